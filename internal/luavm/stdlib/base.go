package stdlib

import (
	"math"
	"strconv"
	"strings"

	lua "github.com/yuin/gopher-lua"

	"github.com/fnsim/fnsim/internal/luavm/repair"
)

// maxResults bounds what unpack and string.byte put on the stack.
const maxResults = 1 << 18

func baseFunctions(L *lua.LState, reserve Reserve) Functions {
	nextField, nextItem := L.NewFunction(next), L.NewFunction(func(L *lua.LState) int {
		i := Int(L, 2) + 1
		if v := item(Arg[*lua.LTable](L, 1), i); v != lua.LNil {
			return Return(L, lua.LNumber(i), v)
		}
		return 0
	})
	return Functions{
		"assert": func(L *lua.LState) int {
			if lua.LVIsFalse(Any(L, 1)) {
				L.RaiseError("%s", OptString(L, 2, "assertion failed!"))
			}
			return L.GetTop()
		},
		"getmetatable": func(L *lua.LState) int { return Return(L, L.GetMetatable(Any(L, 1))) },
		"setmetatable": setMetatable,
		"next":         next,
		"pairs":        func(L *lua.LState) int { return Return(L, nextField, Arg[*lua.LTable](L, 1), lua.LNil) },
		"ipairs":       func(L *lua.LState) int { return Return(L, nextItem, Arg[*lua.LTable](L, 1), lua.LNumber(0)) },
		"rawequal":     func(L *lua.LState) int { return Return(L, lua.LBool(L.RawEqual(Any(L, 1), Any(L, 2)))) },
		"rawget":       func(L *lua.LState) int { return Return(L, Arg[*lua.LTable](L, 1).RawGet(Any(L, 2))) },
		"rawset": func(L *lua.LState) int {
			reserve.slot(L)
			L.RawSet(Arg[*lua.LTable](L, 1), Any(L, 2), Any(L, 3))
			return Return(L, L.Get(1))
		},
		"select":   selectArguments,
		"tonumber": toNumber,
		"tostring": func(L *lua.LState) int { return Return(L, ToString(L, Any(L, 1))) },
		"type":     func(L *lua.LState) int { return Return(L, lua.LString(Any(L, 1).Type().String())) },
		"unpack":   unpack,
	}
}

// ToString is tostring. Only a __tostring metamethod can make its result other than a string.
func ToString(L *lua.LState, v lua.LValue) lua.LValue {
	if handler := L.GetMetaField(v, "__tostring"); handler != lua.LNil {
		return invoke(L, handler, v)
	}
	if text, ok := repair.ToText(v); ok {
		return lua.LString(text)
	}
	return lua.LString(v.String())
}

func setMetatable(L *lua.LState) int {
	table, metatable := Arg[*lua.LTable](L, 1), L.Get(2)
	if L.GetTop() < 2 || metatable != lua.LNil && metatable.Type() != lua.LTTable {
		ArgError(L, 2, "nil or table expected")
	}
	if L.GetMetaField(table, "__metatable") != lua.LNil {
		L.RaiseError("cannot change a protected metatable")
	}
	table.Metatable = metatable
	return Return(L, table)
}

func next(L *lua.LState) int {
	key, value := after(Arg[*lua.LTable](L, 1), L.Get(2))
	if key == lua.LNil {
		return Return(L, lua.LNil)
	}
	return Return(L, key, value)
}

// after is LTable.Next, which skips a field if the list has shrunk to below the key.
func after(table *lua.LTable, key lua.LValue) (lua.LValue, lua.LValue) {
	n, ok := key.(lua.LNumber)
	if x := float64(n); ok && x >= 1 && x < float64(lua.MaxArrayIndex) && x == math.Trunc(x) && table.RawGet(key) == lua.LNil {
		if length := table.Len(); length == 0 {
			key = lua.LNil
		} else if length < int(x) {
			key = lua.LNumber(length)
		}
	}
	return table.Next(key)
}

func selectArguments(L *lua.LState) int {
	count := L.GetTop() - 1
	if text, ok := L.Get(1).(lua.LString); ok && strings.HasPrefix(string(text), "#") {
		return Return(L, lua.LNumber(count))
	}
	i := Int(L, 1)
	if i < 0 {
		i += count + 1
	}
	if i < 1 {
		ArgError(L, 1, "index out of range")
	}
	return max(0, count-i+1)
}

func toNumber(L *lua.LState) int {
	base := OptInt(L, 2, 10)
	if base == 10 {
		if x, ok := repair.ToNumber(Any(L, 1)); ok {
			return Return(L, lua.LNumber(x))
		}
		return Return(L, lua.LNil)
	}
	digits := strings.ToLower(strings.TrimSpace(String(L, 1)))
	if base < 2 || base > 36 {
		ArgError(L, 2, "base out of range")
	}
	if base == 16 {
		digits = strings.TrimPrefix(digits, "0x")
	}
	if n, err := strconv.ParseUint(digits, base, 64); err == nil {
		return Return(L, lua.LNumber(n))
	}
	if n, err := strconv.ParseInt(digits, base, 64); err == nil {
		return Return(L, lua.LNumber(n))
	}
	return Return(L, lua.LNil)
}

func unpack(L *lua.LState) int {
	table := Arg[*lua.LTable](L, 1)
	first, last := OptInt(L, 2, 1), OptInt(L, 3, table.Len())
	if last-first >= maxResults {
		L.RaiseError("too many results to unpack")
	}
	for i := first; i <= last; i++ {
		L.Push(item(table, i))
	}
	return max(0, last-first+1)
}
