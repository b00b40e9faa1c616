package lang

import (
	"slices"

	lua "github.com/yuin/gopher-lua"

	"github.com/fnsim/fnsim/internal/suggest"
	"github.com/fnsim/fnsim/lang/internal/unpack"
)

// seeThroughViews lets a library function that only reads a table take a view.
func seeThroughViews(L *lua.LState, library *lua.LTable, name string) {
	original := library.RawGetString(name).(*lua.LFunction).GFunction
	library.RawSetString(name, L.NewFunction(func(L *lua.LState) int {
		if data, ok := L.Get(1).(*lua.LUserData); ok {
			if view, ok := data.Value.(unpack.View); ok {
				L.Replace(1, view.Contents(L))
			}
		}
		return original(L)
	}))
}

// beforeIpairs is the entry of a metatable that ipairs calls, as it uses no metamethod.
const beforeIpairs = "before ipairs"

func announceIpairs(L *lua.LState) {
	original := L.GetGlobal("ipairs").(*lua.LFunction).GFunction
	L.SetGlobal("ipairs", L.NewFunction(func(L *lua.LState) int {
		if notice, ok := L.GetMetaField(L.Get(1), beforeIpairs).(*lua.LFunction); ok {
			L.Push(notice)
			L.Call(0, 0)
		}
		return original(L)
	}))
}

// frozen is a table by name that can be read, and gone through with pairs, but
// not changed. Its values are made when they are first asked for.
type frozen struct {
	kind  string
	names []string
	get   func(name string) lua.LValue
	text  func() string
}

func (f *frozen) Kind() string   { return f.kind }
func (f *frozen) String() string { return f.text() }

// Contents returns a copy.
func (f *frozen) Contents(L *lua.LState) *lua.LTable {
	table := L.CreateTable(0, len(f.names))
	for _, name := range f.names {
		table.RawSetString(name, f.get(name))
	}
	return table
}

// freeze gives f to Lua. The advice is for a script that assigns to it.
func (s *session) freeze(subject, advice string, f *frozen) lua.LValue {
	metatable := s.vm.L.NewTable()
	s.makeImmutable(metatable, subject)
	metatable.RawSetString("__newindex", s.function(subject, func(c *call) lua.LValue {
		c.fail("cannot be changed: %s", advice)
		return nil
	}))
	metatable.RawSetString("__index", s.function(subject, func(c *call) lua.LValue {
		name := c.L.Get(2).String()
		if !slices.Contains(f.names, name) {
			c.fail("there is no %q; %s", name, suggest.Hint(name, f.names))
		}
		return f.get(name)
	}))
	return &lua.LUserData{Value: f, Metatable: metatable, Env: s.vm.L.Env}
}
