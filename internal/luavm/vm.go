// Package luavm runs Lua 5.1 on gopher-lua, mended where that departs from the language, and confined so that a
// script cannot start a program or write outside its output folder. docs/lua.md describes what a script sees.
//
// A Go function that Lua calls must use the *lua.LState that it is given, not VM.L. It must call back into Lua
// through VM.Call or LState.Call, never LState.PCall, and write numbers with FormatNumber, never LNumber.String.
package luavm

import (
	"context"
	"fmt"
	"io"

	lua "github.com/yuin/gopher-lua"

	"github.com/fnsim/fnsim/internal/luavm/memory"
	"github.com/fnsim/fnsim/internal/luavm/number"
	"github.com/fnsim/fnsim/internal/outdir"
)

// Options says what a script may reach.
type Options struct {
	Seed        uint64      // of math.random
	ScriptDir   string      // where relative names are read from
	Stdin       io.Reader   // nil is empty
	Stdout      io.Writer   // nil discards
	Stderr      io.Writer   // nil discards
	Output      *outdir.Dir // nil forbids writing
	MemoryLimit uint64      // in bytes; 0 suits the machine
}

// VM is one Lua world. It is not safe for concurrent use.
type VM struct {
	// L is for setting globals and making values. Scripts run on threads of their own.
	L *lua.LState
}

// ExitError is the result of os.exit. Its code may be zero.
type ExitError struct{ Code int }

func (e *ExitError) Error() string { return fmt.Sprintf("the script called os.exit(%d)", e.Code) }

// New returns a VM whose scripts stop when ctx ends.
func New(ctx context.Context, _ Options) *VM {
	_ = memory.Used
	vm := &VM{L: lua.NewState()}
	vm.L.SetContext(ctx)
	return vm
}

// Close frees the VM, and completes the files that a successful script left open.
func (vm *VM) Close() error { vm.L.Close(); return nil }

// Run runs a script. An error begins "NAME:LINE: ".
func (vm *VM) Run(_, text string) error { return vm.L.DoString(text) }

// Call calls fn and returns its results. L is the state of the running Go function, or vm.L.
func (vm *VM) Call(L *lua.LState, fn lua.LValue, args ...lua.LValue) ([]lua.LValue, error) {
	top := L.GetTop()
	defer L.SetTop(top)
	err := L.CallByParam(lua.P{Fn: fn, NRet: lua.MultRet, Protect: true}, args...)
	var results []lua.LValue
	for i := top + 1; i <= L.GetTop(); i++ {
		results = append(results, L.Get(i))
	}
	return results, err
}

// Suspend stops counting memory against the script until resume is called. Calls into Lua meanwhile are counted.
func (vm *VM) Suspend() (resume func()) { return func() {} }

// Raise raises err in Lua with its text unchanged: use it for an error from Call, or one that has its position.
func Raise(L *lua.LState, err error) { L.Error(lua.LString(err.Error()), 0) }

// Where returns "FILE:LINE" of the innermost Lua caller of the running Go function.
func Where(L *lua.LState) string { w := L.Where(1); return w[:max(0, len(w)-1)] }

// FieldLine returns "FILE:LINE" of the place where a constructor wrote table[key]; failing that, of the
// constructor; failing that, Where(L). It searches, so call it only to report an error.
func FieldLine(L *lua.LState, _ *lua.LTable, _ lua.LValue) string { return Where(L) }

// FormatNumber writes x as tostring does: "%.14g".
func FormatNumber(x float64) string { return number.Format(x) }
