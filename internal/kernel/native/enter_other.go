//go:build !amd64 && !arm64

package native

import (
	"unsafe"

	"github.com/fnsim/fnsim/internal/kernel/ir"
)

func enter(unsafe.Pointer, *ir.Call) { panic("native: no machine code for this processor") }
