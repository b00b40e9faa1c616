package unpack

import (
	"math"
	"slices"

	lua "github.com/yuin/gopher-lua"

	"github.com/fnsim/fnsim/internal/luavm"
	"github.com/fnsim/fnsim/internal/suggest"
)

// MaxWhole is the largest whole number up to which Lua holds them all.
const MaxWhole = 1 << 53

// Given reports whether the value is not nil.
func (v Value) Given() bool { return v.Raw != lua.LNil }

// IsNumber reports whether the value is a number.
func (v Value) IsNumber() bool { return v.Raw.Type() == lua.LTNumber }

// IsText reports whether the value is a string.
func (v Value) IsText() bool { return v.Raw.Type() == lua.LTString }

// IsFunction reports whether the value is a function.
func (v Value) IsFunction() bool { return v.Raw.Type() == lua.LTFunction }

// Or puts a number in place of a value that was left out.
func (v Value) Or(fallback float64) Value {
	if !v.Given() {
		v.Raw = lua.LNumber(fallback)
	}
	return v
}

func typed[T lua.LValue](v Value, what string) T {
	raw, ok := v.Raw.(T)
	if !ok && v.Given() {
		v.Want(what)
	}
	return raw
}

// Number returns any number, NaN too.
func (v Value) Number() float64 { return float64(typed[lua.LNumber](v, "a number")) }

// Bool returns true or false.
func (v Value) Bool() bool { return bool(typed[lua.LBool](v, "true or false")) }

// Function returns a function.
func (v Value) Function() *lua.LFunction { return typed[*lua.LFunction](v, "a function") }

// Text returns a string that is not empty, as Go would take that for one left out.
func (v Value) Text() string {
	if v.Raw == lua.LString("") {
		v.Fail("must not be an empty string")
	}
	return string(typed[lua.LString](v, "a string"))
}

// Label returns any string, or a number as text.
func (v Value) Label() string {
	if v.IsNumber() {
		return luavm.FormatNumber(v.Number())
	}
	return string(typed[lua.LString](v, "a string"))
}

// Finite returns a number that is neither NaN nor infinite.
func (v Value) Finite() float64 {
	x := v.Number()
	if math.IsNaN(x) || math.IsInf(x, 0) {
		v.Want("a finite number")
	}
	return x
}

// NotNegative returns a finite number, zero or more.
func (v Value) NotNegative() float64 {
	if v.Finite() < 0 {
		v.Want("zero or more")
	}
	return v.Number()
}

// Positive returns a finite number above zero. So a zero that the script wrote
// is never taken for a value that it left out.
func (v Value) Positive() float64 {
	if v.Given() && v.Finite() <= 0 {
		v.Want("above zero")
	}
	return v.Number()
}

// Whole returns a whole number within the bounds.
func (v Value) Whole(least, most int) int {
	x := v.Number()
	switch {
	case !v.Given():
	case x != math.Trunc(x) && luavm.FormatNumber(x) == luavm.FormatNumber(math.Round(x)) && !math.IsNaN(x):
		v.Fail("must be a whole number, not %v: round it with math.floor(x + 0.5)", x)
	case x != math.Trunc(x):
		v.Want("a whole number")
	case x < float64(least):
		v.Fail("must be at least %d, not %s", least, v.Describe())
	case x > float64(most):
		v.Fail("must be at most %d, not %s", most, v.Describe())
	}
	return int(x)
}

// Choice returns one of the known words.
func Choice[T ~string](v Value, known []T) T {
	word := T(v.Text())
	if v.Given() && !slices.Contains(known, word) {
		words := make([]string, len(known))
		for i, k := range known {
			words[i] = string(k)
		}
		v.Fail("cannot be %q; %s", word, suggest.Hint(string(word), words))
	}
	return word
}
