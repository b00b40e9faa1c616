package machine

import (
	"slices"
	"testing"
	"unsafe"
)

func TestFloatsAreAlignedZeros(t *testing.T) {
	for _, length := range []int{1, 3, 17, 1000, 1 << 20} {
		f := Floats(length)
		if len(f) != length || cap(f) != length || uintptr(unsafe.Pointer(&f[0]))%64 != 0 || slices.Max(f) != 0 {
			t.Errorf("%d floats: length %d, capacity %d, at %p", length, len(f), cap(f), f)
		}
	}
}
