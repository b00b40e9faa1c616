package portable

import (
	"unsafe"

	"github.com/fnsim/fnsim/internal/kernel/ir"
	"github.com/fnsim/fnsim/internal/kernel/lower"
)

// eight is the unit that the common operations unroll by hand, since the Go
// compiler does not.
type eight = [8]float64

// block runs the body on one block. A condition is a bit for each lane, in the
// first word of its block.
func (c *Code) block(b *bases) (stop bool) {
	size, body := 8*c.width, c.body
	for i := range body {
		in := &body[i]
		pd, px, py := b.at(in.dst), b.at(in.x), b.at(in.y)
		switch in.op {
		case ir.Move:
			for at := 0; at < size; at += 64 {
				*part(pd, at) = *part(px, at)
			}
		case ir.Add:
			for at := 0; at < size; at += 64 {
				d, x, y := part(pd, at), part(px, at), part(py, at)
				d[0], d[1], d[2], d[3] = x[0]+y[0], x[1]+y[1], x[2]+y[2], x[3]+y[3]
				d[4], d[5], d[6], d[7] = x[4]+y[4], x[5]+y[5], x[6]+y[6], x[7]+y[7]
			}
		case ir.Sub:
			for at := 0; at < size; at += 64 {
				d, x, y := part(pd, at), part(px, at), part(py, at)
				d[0], d[1], d[2], d[3] = x[0]-y[0], x[1]-y[1], x[2]-y[2], x[3]-y[3]
				d[4], d[5], d[6], d[7] = x[4]-y[4], x[5]-y[5], x[6]-y[6], x[7]-y[7]
			}
		case ir.Mul:
			for at := 0; at < size; at += 64 {
				d, x, y := part(pd, at), part(px, at), part(py, at)
				d[0], d[1], d[2], d[3] = x[0]*y[0], x[1]*y[1], x[2]*y[2], x[3]*y[3]
				d[4], d[5], d[6], d[7] = x[4]*y[4], x[5]*y[5], x[6]*y[6], x[7]*y[7]
			}
		case ir.Div:
			for at := 0; at < size; at += 64 {
				d, x, y := part(pd, at), part(px, at), part(py, at)
				d[0], d[1], d[2], d[3] = x[0]/y[0], x[1]/y[1], x[2]/y[2], x[3]/y[3]
				d[4], d[5], d[6], d[7] = x[4]/y[4], x[5]/y[5], x[6]/y[6], x[7]/y[7]
			}
		case mapTwice:
			b.maps(in).twice(pd, px, size)
		case mappedAdd:
			b.maps(in).add(pd, px, py, size)
		case mappedMul:
			b.maps(in).mul(pd, px, py, size)
		case mappedFused:
			b.maps(in).fused(pd, px, py, b.at(in.z), size)
		case scaledFused:
			b.maps(in).scaledFused(pd, py, b.at(in.z), size)
		case ir.Less:
			var lanes uint64
			for at := 0; at < size; at += 64 {
				x, y := part(px, at), part(py, at)
				low := bit(x[0] < y[0]) + 2*bit(x[1] < y[1]) + 4*(bit(x[2] < y[2])+2*bit(x[3] < y[3]))
				high := bit(x[4] < y[4]) + 2*bit(x[5] < y[5]) + 4*(bit(x[6] < y[6])+2*bit(x[7] < y[7]))
				lanes |= (low | high<<4) << (at / 8 & 63)
			}
			*(*uint64)(pd) = lanes
		case ir.Both:
			*(*uint64)(pd) = *(*uint64)(px) & *(*uint64)(py)
		case ir.Either:
			*(*uint64)(pd) = *(*uint64)(px) | *(*uint64)(py)
		case ir.Differ:
			*(*uint64)(pd) = *(*uint64)(px) ^ *(*uint64)(py)
		case ir.Stop:
			stop = *(*uint64)(px) != 0
		case ir.Exp:
			lower.Exp(c.floats(pd), c.floats(px))
		case ir.Sigmoid:
			lower.Sigmoid(c.floats(pd), c.floats(px))
		default:
			c.uncommon(in, c.words(pd), c.words(px), c.words(py), c.words(b.at(in.z)))
		}
	}
	return stop
}

func part(block unsafe.Pointer, at int) *eight { return (*eight)(unsafe.Add(block, at)) }

func (c *Code) floats(block unsafe.Pointer) []float64 {
	return unsafe.Slice((*float64)(block), c.width)
}

func (c *Code) words(block unsafe.Pointer) []uint64 { return unsafe.Slice((*uint64)(block), c.width) }

func bit(holds bool) uint64 {
	if holds {
		return 1
	}
	return 0
}

// uncommon does the remaining operations, a lane at a time.
func (c *Code) uncommon(in *instr, d, x, y, z []uint64) {
	x, y, z = x[:len(d)], y[:len(d)], z[:len(d)]
	switch in.op {
	case ir.LessEq, ir.Equal:
		var lanes uint64
		for i := range d {
			lanes |= in.op.Compute(x[i], y[i], 0, 0) & (1 << i)
		}
		d[0] = lanes
	case ir.Select:
		for i := range d {
			chosen := -(x[0] >> i & 1)
			d[i] = chosen&y[i] | ^chosen&z[i]
		}
	case ir.Patch:
		for i := range d {
			d[i] = c.patch(in, x[0]>>i&1, y[i], z[i])
		}
	case ir.And:
		for i := range d {
			d[i] = x[i] & y[i]
		}
	case ir.Or:
		for i := range d {
			d[i] = x[i] | y[i]
		}
	case ir.Xor:
		for i := range d {
			d[i] = x[i] ^ y[i]
		}
	case ir.ShiftLeft:
		for i := range d {
			d[i] = x[i] << (in.count & 63)
		}
	default:
		for i := range d {
			d[i] = in.op.Compute(x[i], y[i], z[i], int(in.count))
		}
	}
}
