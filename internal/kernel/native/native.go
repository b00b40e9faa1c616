// Package native runs machine code that was made at run time. Its pages are
// first writable, then executable, never both.
package native

import (
	"runtime"
	"unsafe"

	"github.com/fnsim/fnsim/internal/kernel/ir"
)

// Code is a function in executable memory, which is released with it.
type Code struct{ entry unsafe.Pointer }

// Load copies a function to executable memory, if the system allows it.
func Load(code []byte) (*Code, error) {
	pages, err := mapExecutable(code)
	if err != nil {
		return nil, err
	}
	c := &Code{unsafe.Pointer(&pages[0])}
	runtime.AddCleanup(c, unmap, pages)
	return c, nil
}

// Run calls the function. The goroutine cannot be preempted meanwhile, but it
// can on entry, which is why this is not inlined.
//
//go:noinline
func (c *Code) Run(call *ir.Call) {
	enter(c.entry, call)
	runtime.KeepAlive(c)
}
