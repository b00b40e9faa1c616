package lower

import (
	"math"

	"github.com/fnsim/fnsim/internal/kernel/ir"
)

// LargestAngle bounds the arguments of sin, cos and tan: from here on they give
// NaN. Neighbouring float64s are 1/32 of a radian apart there.
const LargestAngle = 0x1p47

// circle writes |x| = kπ/2 + r, with k whole and |r| < 0.8. It returns sin r,
// cos r, and a value with k in its low bits.
func (b *builder) circle(x ir.Value) (sin, cos, quadrant ir.Value) {
	r := b.abs(x)
	r = b.choose(b.below(r, LargestAngle), r, b.constant(math.NaN()))
	quadrant = b.fma(r, b.constant(2/math.Pi), b.constant(rounder))
	k := b.sub(quadrant, b.constant(rounder))
	for _, part := range [...]float64{1.5707963267948966, 6.123233995736766e-17, -1.4973849048591698e-33} {
		r = b.fma(k, b.constant(-part), r)
	}
	z := b.mul(r, r)
	// (sin(r)/r - 1)/z and (cos r - 1 + z/2)/z², interpolated at Chebyshev points to 3e-17.
	sinTail := b.polynomial(z, -0.16666666666666663, 0.008333333333330467, -0.00019841269836043575,
		2.7557315738586845e-06, -2.5051057394492127e-08, 1.5912864224903485e-10)
	cosTail := b.polynomial(z, 0.041666666666666664, -0.0013888888888887096, 2.4801587298318395e-05,
		-2.755731704403567e-07, 2.0876099692314926e-09, -1.1379338585298136e-11)
	sin = b.fma(b.mul(r, z), sinTail, r)
	cos = b.fma(z, b.fma(z, cosTail, b.constant(-0.5)), b.constant(1))
	return sin, cos, quadrant
}

// turn returns sin(kπ/2 + r).
func (b *builder) turn(sin, cos, quadrant ir.Value) ir.Value {
	odd := b.above(b.op(ir.And, b.shift(ir.ShiftLeft, quadrant, 62), b.constant(2)), 0) // 2 is bit 62
	return b.op(ir.Xor, b.choose(odd, cos, sin), b.sign(b.shift(ir.ShiftLeft, quadrant, 62)))
}

func (b *builder) sin(x ir.Value) ir.Value { return b.op(ir.Xor, b.turn(b.circle(x)), b.sign(x)) }

func (b *builder) cos(x ir.Value) ir.Value {
	sin, cos, quadrant := b.circle(x)
	return b.turn(sin, cos, b.op(ir.IntAdd, quadrant, b.bits(1)))
}
