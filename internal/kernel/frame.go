package kernel

import (
	"fmt"
	"math/bits"
	"unsafe"

	"github.com/fnsim/fnsim/internal/kernel/ir"
)

// Index lists where each row of a stream starts, in float64s.
type Index struct {
	starts          []int32
	least, greatest int
}

// NewIndex takes over starts, which must not be negative.
func NewIndex(starts []int32) Index {
	if len(starts) == 0 {
		return Index{}
	}
	least, greatest := starts[0], starts[0]
	for _, start := range starts {
		least, greatest = min(least, start), max(greatest, start)
	}
	if least < 0 {
		panic(fmt.Sprintf("kernel: a row starts at %d", least))
	}
	return Index{starts, int(least), int(greatest)}
}

// Frame holds one goroutine's bindings and scratch space for a Kernel.
type Frame struct {
	kernel  *Kernel
	call    ir.Call
	lengths [MaxStreams]int
	indexes [MaxStreams]Index
}

// NewFrame returns a Frame with no stream bound.
func (k *Kernel) NewFrame() *Frame {
	return &Frame{kernel: k, call: ir.Call{Scratch: k.newScratch()}}
}

// Bind makes row r of a stream start at data[r*stride]. Binding a stream that
// the program does not use is allowed. The stride must not be negative.
func (f *Frame) Bind(stream int, data []float64, stride int) {
	if f.kernel.indexed[stream] || uint(stride) >= 1<<(bits.UintSize-4) {
		panic("kernel: Bind needs a stream that is not indexed, and a stride that is not negative")
	}
	s := &f.call.Streams[stream]
	s.Data, s.Stride, f.lengths[stream] = unsafe.Pointer(unsafe.SliceData(data)), 8*stride, len(data)
}

// BindIndexed makes row r of a stream start where the index says. The stream
// must be one of Program.Indexed.
func (f *Frame) BindIndexed(stream int, data []float64, index Index) {
	if !f.kernel.indexed[stream] {
		panic("kernel: BindIndexed needs one of the program's indexed streams")
	}
	s := &f.call.Streams[stream]
	s.Data, s.Starts = unsafe.Pointer(unsafe.SliceData(data)), unsafe.SliceData(index.starts)
	f.lengths[stream], f.indexes[stream] = len(data), index
}

// Run does the rows from first up to end. If a row meets the program's Stop, it
// finishes that row and returns its number; otherwise it returns end. It panics
// rather than touch memory outside the bound slices.
func (f *Frame) Run(first, end int) int {
	if first >= end {
		return end
	}
	k := f.kernel
	for i := range k.reaches {
		if r := &k.reaches[i]; !f.fits(r, first, end) {
			f.checkIndexed(r, first, end)
		}
	}
	for first < end {
		pause := first + min(end-first, k.rowsPerCall)
		f.call.First, f.call.End = first, pause
		if k.native != nil {
			k.native.Run(&f.call)
		} else {
			k.interpreted.Run(&f.call)
		}
		if f.call.End < pause {
			return f.call.End
		}
		first = pause
	}
	return end
}

// fits reports whether a stream has a stride, and holds the rows.
func (f *Frame) fits(r *ir.Reach, first, end int) bool {
	s := r.Stream % MaxStreams
	stride, room := f.call.Streams[s].Stride>>3, f.lengths[s]-r.High
	overflow, last := bits.Mul(uint(end-1), uint(stride))
	return int(overflow) == 0 && room|first >= 0 && last <= uint(room) && first*stride+r.Low >= 0 && !f.kernel.indexed[s]
}

// checkIndexed panics unless a stream has an index, and holds the rows.
func (f *Frame) checkIndexed(r *ir.Reach, first, end int) {
	index, length := &f.indexes[r.Stream], f.lengths[r.Stream]
	holds := func(i *Index) bool { return i.least+r.Low >= 0 && i.greatest+r.High <= length }
	if first >= 0 && end <= len(index.starts) {
		if holds(index) {
			return
		}
		if used := NewIndex(index.starts[first:end]); holds(&used) {
			return
		}
	}
	panic(fmt.Sprintf("kernel: rows %d to %d, offsets %d to %d, are not all in stream %d, of length %d",
		first, end-1, r.Low, r.High-1, r.Stream, length))
}
