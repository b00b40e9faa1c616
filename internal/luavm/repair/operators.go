package repair

import (
	"slices"
	"strings"

	lua "github.com/yuin/gopher-lua"

	"github.com/fnsim/fnsim/internal/luavm/number"
)

// ToNumber converts a number or a numeric string.
func ToNumber(v lua.LValue) (float64, bool) {
	switch v := v.(type) {
	case lua.LNumber:
		return float64(v), true
	case lua.LString:
		return number.Parse(string(v))
	}
	return 0, false
}

// ToText converts a string or a number.
func ToText(v lua.LValue) (string, bool) {
	switch v := v.(type) {
	case lua.LString:
		return string(v), true
	case lua.LNumber:
		return number.Format(float64(v)), true
	}
	return "", false
}

// SetStringArithmetic gives the metatable of strings the arithmetic events. They take precedence over gopher-lua's
// own conversion, which reads "010" as 8.
func SetStringArithmetic(L *lua.LState, metatable *lua.LTable) {
	set := func(event string, op func(a, b float64) float64) {
		metatable.RawSetString(event, L.NewFunction(arithmetic(event, op)))
	}
	set("__add", func(a, b float64) float64 { return a + b })
	set("__sub", func(a, b float64) float64 { return a - b })
	set("__mul", func(a, b float64) float64 { return a * b })
	set("__div", func(a, b float64) float64 { return a / b })
	negate := arithmetic("__unm", func(a, _ float64) float64 { return -a })
	metatable.RawSetString("__unm", L.NewFunction(func(L *lua.LState) int {
		L.Push(L.Get(1))
		return negate(L)
	}))
}

func arithmetic(event string, op func(a, b float64) float64) lua.LGFunction {
	return func(L *lua.LState) int {
		left, right := L.Get(1), L.Get(2)
		a, leftOK := ToNumber(left)
		b, rightOK := ToNumber(right)
		if leftOK && rightOK {
			L.Push(lua.LNumber(op(a, b)))
			return 1
		}
		for _, operand := range []lua.LValue{left, right} {
			if operand.Type() != lua.LTString && callEvent(L, operand, event, left, right) {
				return 1
			}
		}
		culprit := 1
		if leftOK {
			culprit = 2
		}
		L.RaiseError("attempt to perform arithmetic on %s", describeArgument(L, culprit, L.Get(culprit)))
		return 0
	}
}

// callEvent calls the owner's metamethod, if it has one, and leaves the result on the stack.
func callEvent(L *lua.LState, owner lua.LValue, event string, left, right lua.LValue) bool {
	handler := L.GetMetaField(owner, event)
	if handler == lua.LNil {
		return false
	}
	L.Push(handler)
	L.Push(left)
	L.Push(right)
	L.Call(2, 1)
	return true
}

// concatenate joins its arguments from the right.
func (o Options) concatenate(L *lua.LState) int {
	for n := L.GetTop(); n > 1; n = L.GetTop() {
		var room [maxOperands]string
		pieces, size := room[:0], 0
		for i := n; i > 0; i-- {
			text, ok := ToText(L.Get(i))
			if !ok {
				break
			}
			pieces, size = append(pieces, text), size+len(text)
		}
		if len(pieces) > 1 {
			o.Reserve(L, size)
			slices.Reverse(pieces)
			L.SetTop(n - len(pieces))
			L.Push(lua.LString(strings.Join(pieces, "")))
			continue
		}
		left, right := L.Get(n-1), L.Get(n)
		if !callEvent(L, left, "__concat", left, right) && !callEvent(L, right, "__concat", left, right) {
			if !lua.LVCanConvToString(left) {
				n--
			}
			L.RaiseError("attempt to concatenate %s", describeArgument(L, n, L.Get(n)))
		}
		L.Replace(n-1, L.Get(-1))
		L.SetTop(n - 1)
	}
	return 1
}

func forNumber(what string) lua.LGFunction {
	return func(L *lua.LState) int {
		x, ok := ToNumber(L.Get(1))
		if !ok {
			L.RaiseError("'for' %s must be a number", what)
		}
		L.Push(lua.LNumber(x))
		return 1
	}
}
