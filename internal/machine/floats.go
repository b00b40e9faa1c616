package machine

import "unsafe"

// Floats returns zeros that start on a cache line, so that no vector straddles
// two. For many of them it asks for huge pages, which take far fewer faults to fill.
func Floats(length int) []float64 {
	const line, hugePage = 8, 2 << 20 / 8 // in float64s
	all := make([]float64, length+line)
	address := uintptr(unsafe.Pointer(&all[0])) / 8
	if first := int(-address % hugePage); first+hugePage <= len(all) {
		preferHugePages(unsafe.Slice((*byte)(unsafe.Pointer(&all[first])), (len(all)-first)/hugePage*hugePage*8))
	}
	skip := int(-address % line)
	return all[skip : skip+length : skip+length]
}
