// Package unpack turns the arguments of a Lua call into Go values.
//
// A Value knows the way from the call to itself, so a fault in it is reported as
//
//	FILE:LINE: fn.network: clusters[2].size: must be a number, not the string "ten"
//
// on the line where the field was written. A fault unwinds to the nearest Try,
// which keeps the code that reads arguments free of error checks. Reading a
// value that was left out gives Go's zero: what is required is checked first,
// from the documentation.
package unpack

import (
	"fmt"
	"strconv"

	lua "github.com/yuin/gopher-lua"

	"github.com/fnsim/fnsim/internal/luavm"
)

// Object is what a userdata of the API holds.
type Object interface {
	Kind() string // with its article: "a network"
}

// View is an Object that can be read as a table.
type View interface {
	Contents(L *lua.LState) *lua.LTable
}

// Value is a Lua value, and the way to it.
type Value struct {
	Raw lua.LValue

	state    *lua.LState
	function string
	parent   *Value
	key      lua.LValue // in the parent; without one, the argument's name
}

// New returns an argument of the named function. Its own name may be empty.
func New(L *lua.LState, function, name string, raw lua.LValue) Value {
	return Value{Raw: raw, state: L, function: function, key: lua.LString(name)}
}

type fault struct{ err error }

// Throw passes err to the nearest Try, unless it is nil.
func Throw(err error) {
	if err != nil {
		panic(fault{err})
	}
}

// Try calls f, and returns what it throws.
func Try(f func()) (err error) {
	defer func() {
		switch thrown := recover().(type) {
		case nil:
		case fault:
			err = thrown.err
		default:
			panic(thrown)
		}
	}()
	f()
	return nil
}

// Fail throws an error about the value.
func (v Value) Fail(format string, args ...any) { v.FailAt(v.Where(), format, args...) }

// FailAt is Fail at another "FILE:LINE".
func (v Value) FailAt(where, format string, args ...any) {
	subject := v.function
	if path := v.path(); path != "" {
		subject += ": " + path
	}
	Throw(fmt.Errorf("%s: %s: %w", where, subject, fmt.Errorf(format, args...)))
}

// Want fails, because the value is not what is described.
func (v Value) Want(what string) { v.Fail("must be %s, not %s", what, v.Describe()) }

// Where returns "FILE:LINE" of the value, or of the nearest table around it whose place is known.
func (v Value) Where() string {
	call := luavm.Where(v.state)
	for ; v.parent != nil; v = *v.parent {
		if table, ok := v.parent.Raw.(*lua.LTable); ok {
			if where := luavm.FieldLine(v.state, table, v.key); where != call {
				return where
			}
		}
	}
	return call
}

func (v Value) path() string {
	if v.parent == nil {
		return v.key.String()
	}
	path := v.parent.path()
	if index, ok := v.key.(lua.LNumber); ok {
		return path + "[" + luavm.FormatNumber(float64(index)) + "]"
	}
	if path != "" {
		path += "."
	}
	return path + v.key.String()
}

// Describe names the value in an error.
func (v Value) Describe() string {
	switch raw := v.Raw.(type) {
	case lua.LNumber:
		return luavm.FormatNumber(float64(raw))
	case lua.LString:
		if text := []rune(string(raw)); len(text) > 40 {
			return "the string " + strconv.Quote(string(text[:40])+"...")
		}
		return "the string " + strconv.Quote(string(raw))
	case lua.LBool, *lua.LNilType:
		return raw.String()
	}
	if object, ok := As[Object](v); ok {
		return object.Kind()
	}
	return "a " + v.Raw.Type().String()
}

// As returns the Go value inside a userdata, if it is a T.
func As[T any](v Value) (T, bool) {
	if data, ok := v.Raw.(*lua.LUserData); ok {
		inside, ok := data.Value.(T)
		return inside, ok
	}
	var none T
	return none, false
}

// The returns the T inside a userdata, or fails.
func The[T Object](v Value) T {
	inside, ok := As[T](v)
	if !ok {
		v.Want(inside.Kind())
	}
	return inside
}
