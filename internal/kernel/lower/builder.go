package lower

import (
	"math"

	"github.com/fnsim/fnsim/internal/kernel/ir"
)

// builder makes each distinct instruction once, and applies no rule of algebra.
type builder struct {
	code  []ir.Instr
	known map[ir.Instr]ir.Value
}

func (b *builder) push(in ir.Instr) ir.Value {
	b.code = append(b.code, in)
	return ir.Value(len(b.code) - 1)
}

func (b *builder) intern(in ir.Instr) ir.Value {
	v, known := b.known[in]
	if !known {
		v = b.push(in)
		b.known[in] = v
	}
	return v
}

func (b *builder) op(op ir.Op, args ...ir.Value) ir.Value {
	in := ir.Instr{Op: op}
	copy(in.Args[:], args)
	if op.Commutes() && in.Args[0] > in.Args[1] {
		in.Args[0], in.Args[1] = in.Args[1], in.Args[0]
	}
	return b.intern(in)
}

func (b *builder) bits(u uint64) ir.Value      { return b.intern(ir.Instr{Op: ir.Const, Imm: int64(u)}) }
func (b *builder) constant(c float64) ir.Value { return b.bits(math.Float64bits(c)) }

func (b *builder) add(x, y ir.Value) ir.Value       { return b.op(ir.Add, x, y) }
func (b *builder) sub(x, y ir.Value) ir.Value       { return b.op(ir.Sub, x, y) }
func (b *builder) mul(x, y ir.Value) ir.Value       { return b.op(ir.Mul, x, y) }
func (b *builder) div(x, y ir.Value) ir.Value       { return b.op(ir.Div, x, y) }
func (b *builder) fma(x, y, z ir.Value) ir.Value    { return b.op(ir.MulAdd, x, y, z) }
func (b *builder) choose(c, x, y ir.Value) ir.Value { return b.op(ir.Select, c, x, y) }

func (b *builder) neg(x ir.Value) ir.Value  { return b.op(ir.Xor, x, b.bits(ir.SignBit)) }
func (b *builder) abs(x ir.Value) ir.Value  { return b.op(ir.And, x, b.bits(ir.SignBit-1)) }
func (b *builder) sign(x ir.Value) ir.Value { return b.op(ir.And, x, b.bits(ir.SignBit)) }

func (b *builder) atMost(x ir.Value, c float64) ir.Value  { return b.op(ir.AtMost, b.constant(c), x) }
func (b *builder) atLeast(x ir.Value, c float64) ir.Value { return b.op(ir.AtLeast, b.constant(c), x) }
func (b *builder) below(x ir.Value, c float64) ir.Value   { return b.op(ir.Less, x, b.constant(c)) }
func (b *builder) above(x ir.Value, c float64) ir.Value   { return b.op(ir.Less, b.constant(c), x) }
func (b *builder) equals(x ir.Value, c float64) ir.Value  { return b.op(ir.Equal, x, b.constant(c)) }

func (b *builder) not(c ir.Value) ir.Value {
	return b.op(ir.Differ, c, b.equals(b.constant(0), 0))
}

func (b *builder) shift(op ir.Op, x ir.Value, count int) ir.Value {
	switch {
	case count < 0:
		panic("kernel: negative shift")
	case count == 0:
		return x
	case count >= 64:
		return b.bits(0)
	}
	return b.intern(ir.Instr{Op: op, Args: [3]ir.Value{x}, Imm: int64(count)})
}

// horner returns Σ c[i] x^i.
func (b *builder) horner(x ir.Value, c ...float64) ir.Value {
	sum := b.constant(c[len(c)-1])
	for i := len(c) - 2; i >= 0; i-- {
		sum = b.fma(sum, x, b.constant(c[i]))
	}
	return sum
}

// polynomial returns Σ c[i] x^i, with the even and the odd terms side by side
// for half the latency of horner.
func (b *builder) polynomial(x ir.Value, c ...float64) ir.Value {
	var halves [2][]float64
	for i, ci := range c {
		halves[i%2] = append(halves[i%2], ci)
	}
	square := b.mul(x, x)
	return b.fma(b.horner(square, halves[1]...), x, b.horner(square, halves[0]...))
}
