//go:build amd64 || arm64

package native

import (
	"unsafe"

	"github.com/fnsim/fnsim/internal/kernel/ir"
)

// enter jumps to the code, which returns straight to the caller.
//
//go:noescape
func enter(code unsafe.Pointer, call *ir.Call)
