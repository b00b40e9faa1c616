package portable

import (
	"math"
	"unsafe"

	"github.com/fnsim/fnsim/internal/kernel/ir"
	"github.com/fnsim/fnsim/internal/kernel/lower"
)

// bases holds where the operands of the current block count from: the streams,
// then the scratch space. The length is a power of two, to spare a bounds check.
type bases [16]unsafe.Pointer

func (b *bases) at(o operand) unsafe.Pointer { return unsafe.Add(b[o.base&15], o.offset) }

// Run does the call's rows.
func (c *Code) Run(call *ir.Call) {
	var b bases
	b[scratch] = call.Scratch
	for row := call.First; row < call.End; row++ {
		for _, r := range c.reaches {
			stream := &call.Streams[r.Stream]
			start := row * stream.Stride
			if c.indexed[r.Stream] {
				start = 8 * int(*(*int32)(unsafe.Add(unsafe.Pointer(stream.Starts), 4*row)))
			}
			b[r.Stream] = unsafe.Add(stream.Data, start+8*r.Low)
		}
		c.broadcast(&b)
		if c.width == 1 {
			if c.single(&b) {
				call.End = row
			}
			continue
		}
		for lane := c.width; ; lane += c.width {
			if c.block(&b) {
				call.End = row
			}
			if lane == c.lanes {
				break
			}
			for _, r := range c.reaches {
				if c.byLane[r.Stream] {
					b[r.Stream] = unsafe.Add(b[r.Stream], 8*c.width)
				}
			}
		}
	}
}

// broadcast spreads the values that have changed. Most are parameters, which have not.
func (c *Code) broadcast(b *bases) {
	space := b[scratch]
	for i := range c.broadcasts {
		s := &c.broadcasts[i]
		block, value := unsafe.Add(space, s.block.offset), *(*uint64)(b.at(s.from))
		if *(*uint64)(block) == value {
			continue
		}
		words := c.words(block)
		for lane := range words {
			words[lane] = value
		}
		for _, to := range s.copies {
			*(*uint64)(unsafe.Add(space, to.offset)) = value ^ to.sign
		}
	}
}

// single runs the body on one lane.
func (c *Code) single(b *bases) (stop bool) {
	body := c.body
	for i := range body {
		in := &body[i]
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
		case ir.Patch:
			*(*uint64)(b.at(in.dst)) = c.patch(in, math.Float64bits(*x), *(*uint64)(b.at(in.y)), *(*uint64)(b.at(in.z)))
		case ir.Stop:
			stop = math.Float64bits(*x) != 0
		default:
			bits := in.op.Compute(math.Float64bits(*x), *(*uint64)(b.at(in.y)), *(*uint64)(b.at(in.z)), int(in.count))
			*dst = math.Float64frombits(bits)
		}
	}
	return stop
}

func (c *Code) patch(in *instr, condition, y, z uint64) uint64 {
	if condition == 0 {
		return z
	}
	return c.routines[in.count].Compute(y, z)
}

func (b *bases) float(o operand) float64 { return *(*float64)(b.at(o)) }
