package lower

import (
	"math"

	"github.com/fnsim/fnsim/internal/kernel/ir"
)

// π/2 in three parts.
const (
	halfPiHigh   = 1.5707963267948966
	halfPiMiddle = 6.123233995736766e-17
	halfPiLow    = -1.4973849048591698e-33
)

func (b *builder) sin(x ir.Value) ir.Value { return b.trigonometric(sine, x) }
func (b *builder) cos(x ir.Value) ir.Value { return b.trigonometric(cosine, x) }

// trigonometric leaves huge angles to a routine, which runs only if there is one.
func (b *builder) trigonometric(function int, x ir.Value) ir.Value {
	r, quadrant := b.reduceAngle(b.abs(x))
	usual := b.circular(function, x, r, quadrant)
	return b.intern(ir.Instr{Op: ir.Patch, Args: [3]ir.Value{b.isHuge(x), x, usual}, Imm: int64(function)})
}

func (b *builder) isHuge(x ir.Value) ir.Value { return b.above(b.abs(x), 0x1p47) }

// reduceAngle writes an x that is not huge as kπ/2 + r, with k whole and
// |r| < 0.8. It returns r, and a value with k in its low bits.
func (b *builder) reduceAngle(x ir.Value) (r, quadrant ir.Value) {
	quadrant = b.fma(x, b.constant(2/math.Pi), b.constant(rounder))
	k := b.sub(quadrant, b.constant(rounder))
	for _, part := range [...]float64{halfPiHigh, halfPiMiddle, halfPiLow} {
		x = b.fma(k, b.constant(-part), x)
	}
	return x, quadrant
}

// circular returns the sine or the cosine of x, given the reduction of |x|.
func (b *builder) circular(function int, x, r, quadrant ir.Value) ir.Value {
	z := b.mul(r, r)
	// (sin(r)/r - 1)/z and (cos r - 1 + z/2)/z², interpolated at Chebyshev points to 3e-17.
	sinTail := b.polynomial(z, -0.16666666666666663, 0.008333333333330467, -0.00019841269836043575,
		2.7557315738586845e-06, -2.5051057394492127e-08, 1.5912864224903485e-10)
	cosTail := b.polynomial(z, 0.041666666666666664, -0.0013888888888887096, 2.4801587298318395e-05,
		-2.755731704403567e-07, 2.0876099692314926e-09, -1.1379338585298136e-11)
	sin := b.fma(b.mul(r, z), sinTail, r)
	cos := b.fma(z, b.fma(z, cosTail, b.constant(-0.5)), b.constant(1))

	if function == cosine {
		quadrant = b.op(ir.IntAdd, quadrant, b.bits(1))
	}
	top := b.shift(ir.ShiftLeft, quadrant, 62)
	odd := b.above(b.op(ir.And, top, b.constant(2)), 0) // the number 2 is bit 62 alone
	if function == sine {
		top = b.op(ir.Xor, top, x)
	}
	return b.op(ir.Xor, b.choose(odd, cos, sin), b.sign(top))
}
