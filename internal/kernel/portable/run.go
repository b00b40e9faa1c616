package portable

import (
	"math"
	"unsafe"

	"github.com/fnsim/fnsim/internal/kernel/ir"
	"github.com/fnsim/fnsim/internal/kernel/lower"
)

// bases holds where the operands of the current block count from: an offset in
// bytes into each stream, then the scratch space. The sum is formed last, so no
// pointer ever leaves its slice. The length is a power of two, to spare a bounds check.
type bases [16]struct {
	data   unsafe.Pointer
	offset int
}

func (b *bases) at(o operand) unsafe.Pointer {
	base := &b[o.base&15]
	return unsafe.Add(base.data, base.offset+o.offset)
}

// Run does the call's rows.
func (c *Code) Run(call *ir.Call) {
	var b bases
	b[scratch].data = call.Scratch
	for row := call.First; row < call.End; row++ {
		for _, s := range c.streams {
			stream := &call.Streams[s]
			b[s].data, b[s].offset = stream.Data, row*stream.Stride
			if c.indexed[s] {
				b[s].offset = 8 * int(*(*int32)(unsafe.Add(unsafe.Pointer(stream.Starts), 4*row)))
			}
		}
		if c.row(&b) {
			call.End = row
		}
	}
}

func (c *Code) row(b *bases) (stop bool) {
	for i := range c.shared {
		// Most of these are parameters, which are in place from the last row.
		in := &c.shared[i]
		if dst, value := (*uint64)(b.at(in.dst)), *(*uint64)(b.at(in.x)); *dst != value {
			block := unsafe.Slice(dst, c.width)
			for lane := range block {
				block[lane] = value
			}
		}
	}
	if c.width == 1 {
		return c.single(b)
	}
	for lane := c.width; ; lane += c.width {
		stop = c.block(b) || stop
		if lane == c.lanes {
			return stop
		}
		for _, s := range c.streams {
			b[s].offset += 8 * c.width
		}
	}
}

// single runs the body on one lane.
func (c *Code) single(b *bases) (stop bool) {
	for i := range c.body {
		in := &c.body[i]
		dst, x := (*float64)(b.at(in.dst)), (*float64)(b.at(in.x))
		switch in.op {
		case ir.Move:
			*dst = *x
		case ir.Add:
			*dst = *x + b.float(in.y)
		case ir.Sub:
			*dst = *x - b.float(in.y)
		case ir.Mul:
			*dst = *x * b.float(in.y)
		case ir.Div:
			*dst = *x / b.float(in.y)
		case ir.MulAdd:
			*dst = math.FMA(*x, b.float(in.y), b.float(in.z))
		case ir.MulSub:
			*dst = math.FMA(*x, b.float(in.y), -b.float(in.z))
		case ir.NegMulAdd:
			*dst = math.FMA(-*x, b.float(in.y), b.float(in.z))
		case ir.Exp:
			lower.Exp(unsafe.Slice(dst, 1), unsafe.Slice(x, 1))
		case ir.Sigmoid:
			lower.Sigmoid(unsafe.Slice(dst, 1), unsafe.Slice(x, 1))
		case ir.Stop:
			stop = math.Float64bits(*x) != 0
		default:
			bits := in.op.Compute(math.Float64bits(*x), *(*uint64)(b.at(in.y)), *(*uint64)(b.at(in.z)), in.count)
			*dst = math.Float64frombits(bits)
		}
	}
	return stop
}

func (b *bases) float(o operand) float64 { return *(*float64)(b.at(o)) }
