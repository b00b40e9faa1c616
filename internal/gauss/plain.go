package gauss

import (
	"math"
	"math/bits"
)

// words is the state of one generator.
type words struct{ a, b, c, d uint64 }

func (s *state) get(lane int) words {
	return words{
		math.Float64bits(s[lane]), math.Float64bits(s[Lanes+lane]),
		math.Float64bits(s[2*Lanes+lane]), math.Float64bits(s[3*Lanes+lane]),
	}
}

func (s *state) set(lane int, w words) {
	s[lane], s[Lanes+lane] = math.Float64frombits(w.a), math.Float64frombits(w.b)
	s[2*Lanes+lane], s[3*Lanes+lane] = math.Float64frombits(w.c), math.Float64frombits(w.d)
}

func (w words) next() (words, uint64) {
	even, odd := w.c^w.a, w.d^w.b
	return words{w.a ^ odd, w.b ^ even, even ^ w.b<<17, bits.RotateLeft64(odd, 45)}, bits.RotateLeft64(w.a+w.d, 23) + w.a
}

// fill gives the bits of the kernel. Its short loops let the processor overlap
// many lanes, and its conversions to float64 stop the compiler from fusing.
func (s *state) fill(dst []float64, sd float64) {
	var first, second [Lanes]uint64
	for ; len(dst) > 0; dst = dst[2*Lanes:] {
		for lane := range Lanes {
			w := s.get(lane)
			w, first[lane] = w.next()
			w, second[lane] = w.next()
			s.set(lane, w)
		}
		transform((*[2 * Lanes]float64)(dst), &first, &second, sd)
	}
}

func transform(dst *[2 * Lanes]float64, first, second *[Lanes]uint64, sd float64) {
	var ratio, radius [Lanes]float64
	for lane, word := range first {
		u := math.Float64frombits(word>>12|oneBits) - (1 - 0x1p-53)
		carried := math.Float64bits(u) + (oneBits - rootHalfBits)
		m := math.Float64frombits(carried&mantissaBits + rootHalfBits)
		ratio[lane] = (1 - m) / (1 + m)
		radius[lane] = float64(int64(carried>>52)-1023) * -math.Ln2
	}
	for lane, s := range &ratio {
		z := float64(s * s)
		high := math.FMA(math.FMA(math.FMA(log7, z, log6), z, log5), z, log4)
		series := math.FMA(math.FMA(math.FMA(math.FMA(high, z, log3), z, log2), z, log1), z, 2)
		radius[lane] = math.Sqrt(math.FMA(s, series, radius[lane])) * sd
	}
	for lane, word := range second {
		t := math.Float64frombits(word&mantissaBits|oneBits) - 1.5
		z := float64(t * t)
		sinc, cos := math.FMA(math.FMA(math.FMA(sin6, z, sin5), z, sin4), z, sin3), math.FMA(math.FMA(math.FMA(cos6, z, cos5), z, cos4), z, cos3)
		sinc, cos = math.FMA(math.FMA(math.FMA(sinc, z, sin2), z, sin1), z, sin0), math.FMA(math.FMA(math.FMA(cos, z, cos2), z, cos1), z, 1)
		dst[lane] = radius[lane] * withSign(math.FMA(t, sinc, cos), word)
		dst[Lanes+lane] = radius[lane] * withSign(math.FMA(-t, sinc, cos), word<<1)
	}
}

func withSign(x float64, word uint64) float64 {
	return math.Float64frombits(math.Float64bits(x) ^ word&signBit)
}
