package luavm

import (
	"context"
	"errors"
	"io"
	"runtime"
	"strings"
	"testing"
	"time"

	lua "github.com/yuin/gopher-lua"

	"github.com/fnsim/fnsim/internal/luavm/memory"
)

// newVM returns a VM with some Go functions as globals.
func newVM(ctx context.Context, t *testing.T, o Options, functions map[string]func(*VM, *lua.LState) int) *VM {
	vm := New(ctx, o)
	t.Cleanup(func() { vm.Close() })
	for name, fn := range functions {
		vm.L.Register(name, func(L *lua.LState) int { return fn(vm, L) })
	}
	return vm
}

func TestCancellationCannotBeCaught(t *testing.T) {
	stdin, _ := io.Pipe()
	defer stdin.Close()
	for _, loop := range []string{
		"while true do end",
		"while true do pcall(function() while true do end end) end",
		"return xpcall(function() repeat until false end, function() while true do end end)",
		"return coroutine.resume(coroutine.create(function() while true do end end))",
		"local function f() return f() end f()",
		`string.find(("a"):rep(99), ("a*"):rep(30) .. "b")`,
		"table.insert({}, -1e15, 1)",
		"io.read()",
	} {
		ctx, cancel := context.WithCancel(t.Context())
		vm := newVM(ctx, t, Options{Stdin: stdin}, map[string]func(*VM, *lua.LState) int{
			"soon": func(*VM, *lua.LState) int { time.AfterFunc(10*time.Millisecond, cancel); return 0 },
		})
		if err := vm.Run("s.lua", "soon() "+loop); !errors.Is(err, context.Canceled) || err.Error() != "s.lua:1: interrupted" {
			t.Errorf("%s: %v", loop, err)
		}
	}
}

func TestExit(t *testing.T) {
	for argument, code := range map[string]int{"": 0, "3": 3, "true": 0, "false": 1} {
		out, err := run(t, Options{}, "pcall(function() os.exit("+argument+") end) print('after')")
		if exit, ok := errors.AsType[*ExitError](err); !ok || exit.Code != code || out != "" {
			t.Errorf("os.exit(%s): %v, and printed %q", argument, err, out)
		}
	}
}

var runaways = []string{
	"local t = {} while true do t[#t + 1] = {} end",
	"local t = {} for i = 1, 1e12 do t[i] = i end",
	"local s = 'x' while true do s = s .. s end",
	"while true do pcall(string.rep, 'x', 1e12) end",
	"string.rep('xx', 1e300)",
	"local t, i = {}, 6e7 t[i] = 1",
	"local t = {[6e7] = 1}",
	"rawset({}, 6e7, 1)",
	"table.insert({}, 6e7, 1)",
	"return loadstring(('x = 1 '):rep(2e6))",
	"local s, t = ('x'):rep(1e7), {} for i = 1, 1e4 do t[i] = s end table.concat(t)",
	"local s = ('x'):rep(1e6) s:gsub('.', s)",
	"local s = 'x' while true do s = ('%s%s'):format(s, s) end",
	"local t = {} while true do t[#t + 1] = coroutine.wrap(function() coroutine.yield() end) t[#t]() end",
}

func TestRunawayMemory(t *testing.T) {
	for _, script := range runaways {
		runtime.GC()
		_, err := run(t, Options{MemoryLimit: 32 << 20}, script)
		if _, ok := errors.AsType[*memory.Error](err); !ok || !strings.HasPrefix(err.Error(), "s.lua:1: not enough memory") {
			t.Errorf("%s: %v", script, err)
		}
	}
}

func TestGarbageIsNotCounted(t *testing.T) {
	mustRun(t, Options{MemoryLimit: 48 << 20}, `for i = 1, 100 do local s = ("x"):rep(1e7) end
		for i = 1, 1e5 do local t = {size = i} end
		for i = 1, 3000 do coroutine.wrap(coroutine.yield)() end`)
}

func TestSuspendExemptsGoButNotCallbacks(t *testing.T) {
	var result []byte
	vm := newVM(t.Context(), t, Options{MemoryLimit: 32 << 20}, map[string]func(*VM, *lua.LState) int{
		"simulate": func(vm *VM, L *lua.LState) int {
			defer vm.Suspend()()
			result = make([]byte, 100<<20)
			if _, err := vm.Call(L, L.Get(1)); err != nil {
				Raise(L, err)
			}
			return 0
		},
	})
	if err := vm.Run("s.lua", `local function f() return ("x"):rep(1e7) end simulate(f) f()`); err != nil {
		t.Fatal(err)
	}
	err := vm.Run("s.lua", `simulate(function() return ("x"):rep(2e8) end)`)
	if _, ok := errors.AsType[*memory.Error](err); !ok {
		t.Errorf("got %v", err)
	}
	runtime.KeepAlive(result)
}

func TestCallFromGo(t *testing.T) {
	vm := newVM(t.Context(), t, Options{}, map[string]func(*VM, *lua.LState) int{
		"attempt": func(vm *VM, L *lua.LState) int {
			results, err := vm.Call(L, L.Get(1), lua.LNumber(2))
			if err != nil {
				results = []lua.LValue{lua.LString(err.Error())}
			}
			L.Push(results[len(results)-1])
			return 1
		},
		"crash": func(*VM, *lua.LState) int { panic("fault") },
	})
	err := vm.Run("s.lua", `local n = 0
		local function count(by) n = n + by; return nil, n end
		assert(attempt(function() error("bad") end) == "s.lua:3: bad")
		assert(attempt(count) == 2 and n == 2)
		assert(attempt(crash) == "s.lua:5: internal error, please report it: fault")
		assert(coroutine.wrap(function() return attempt(coroutine.yield) end)():find("attempt to yield across"))`)
	if err != nil {
		t.Error(err)
	}
}

func TestPositions(t *testing.T) {
	vm := newVM(t.Context(), t, Options{}, map[string]func(*VM, *lua.LState) int{
		"where": func(_ *VM, L *lua.LState) int { L.Push(lua.LString(Where(L))); return 1 },
		"field": func(_ *VM, L *lua.LState) int { L.Push(lua.LString(FieldLine(L, L.CheckTable(1), L.Get(2)))); return 1 },
	})
	err := vm.Run("s.lua", `local function at(line, got) assert(got == "s.lua:" .. line, got) end
		at(2, where{
			1 })
		at(4, select(2, pcall(where)))
		at(5, loadstring("return (where())")())
		local function cluster() return {
			size = 1,
			"item",
		} end
		local first, second = cluster(), cluster()
		at(7, field(first, "size")) at(8, field(second, 1)) at(6, field(first, "absent"))
		at(12, field({}, "size"))`)
	if err != nil {
		t.Error(err)
	}
}
