package stdlib

import (
	"math"
	"slices"
	"strings"

	lua "github.com/yuin/gopher-lua"
)

func stringFunctions(reserve Reserve) Functions {
	return Functions{
		"byte":    stringByte,
		"char":    stringChar,
		"find":    func(L *lua.LState) int { return reserve.find(L, true) },
		"match":   func(L *lua.LState) int { return reserve.find(L, false) },
		"gmatch":  reserve.gmatch,
		"gfind":   reserve.gmatch,
		"gsub":    reserve.gsub,
		"format":  reserve.format,
		"rep":     reserve.rep,
		"len":     func(L *lua.LState) int { return Return(L, lua.LNumber(len(String(L, 1)))) },
		"lower":   reserve.edit(func(text []byte) { shiftCase(text, 'A', 'a') }),
		"upper":   reserve.edit(func(text []byte) { shiftCase(text, 'a', 'A') }),
		"reverse": reserve.edit(slices.Reverse[[]byte]),
		"sub": func(L *lua.LState) int {
			return Return(L, lua.LString(substring(String(L, 1), Int(L, 2), OptInt(L, 3, -1))))
		},
	}
}

// position turns an index that may count from the end into one that counts from 1.
func position(text string, i int) int {
	if i < 0 {
		return max(0, len(text)+i+1)
	}
	return i
}

func substring(text string, first, last int) string {
	first, last = max(position(text, first), 1), min(position(text, last), len(text))
	if first > last {
		return ""
	}
	return text[first-1 : last]
}

func stringByte(L *lua.LState) int {
	first := OptInt(L, 2, 1)
	text := substring(String(L, 1), first, OptInt(L, 3, first))
	if len(text) > maxResults {
		L.RaiseError("string slice too long")
	}
	for i := range len(text) {
		L.Push(lua.LNumber(text[i]))
	}
	return len(text)
}

func stringChar(L *lua.LState) int {
	text := make([]byte, L.GetTop())
	for i := range text {
		code := Int(L, i+1)
		if code < 0 || code > math.MaxUint8 {
			ArgError(L, i+1, "invalid value")
		}
		text[i] = byte(code)
	}
	return Return(L, lua.LString(text))
}

// rep takes the separator of Lua 5.2 as well.
func (reserve Reserve) rep(L *lua.LState) int {
	text, count, separator := String(L, 1), Int(L, 2), OptString(L, 3, "")
	if count <= 0 {
		return Return(L, lua.LString(""))
	}
	reserve(L, int(min(float64(len(text)+len(separator))*float64(count), 1<<62)))
	all := strings.Repeat(text+separator, count)
	return Return(L, lua.LString(all[:len(all)-len(separator)]))
}

func (reserve Reserve) edit(change func([]byte)) lua.LGFunction {
	return func(L *lua.LState) int {
		reserve(L, len(String(L, 1)))
		text := []byte(String(L, 1))
		change(text)
		return Return(L, lua.LString(text))
	}
}

// shiftCase changes ASCII letters alone, as C does.
func shiftCase(text []byte, from, to byte) {
	for i, c := range text {
		if c-from < 26 {
			text[i] = c - from + to
		}
	}
}
