package portable

import (
	"math"
	"unsafe"
)

type affine struct{ scale, shift float64 }

// of converts the product, which stops the compiler from fusing it.
func (a affine) of(x float64) float64 { return float64(x*a.scale) + a.shift }

// maps holds the map of each operand.
type maps struct{ x, y, z affine }

func (b *bases) maps(in *instr) *maps { return (*maps)(unsafe.Add(b[scratch], in.maps)) }

func (m *maps) twice(pd, px unsafe.Pointer, size int) {
	f, g := m.x, m.y
	for at := 0; at < size; at += 64 {
		d, x := part(pd, at), part(px, at)
		d[0] = g.of(f.of(x[0]))
		d[1] = g.of(f.of(x[1]))
		d[2] = g.of(f.of(x[2]))
		d[3] = g.of(f.of(x[3]))
		d[4] = g.of(f.of(x[4]))
		d[5] = g.of(f.of(x[5]))
		d[6] = g.of(f.of(x[6]))
		d[7] = g.of(f.of(x[7]))
	}
}

func (m *maps) add(pd, px, py unsafe.Pointer, size int) {
	f, g := m.x, m.y
	for at := 0; at < size; at += 64 {
		d, x, y := part(pd, at), part(px, at), part(py, at)
		d[0] = f.of(x[0]) + g.of(y[0])
		d[1] = f.of(x[1]) + g.of(y[1])
		d[2] = f.of(x[2]) + g.of(y[2])
		d[3] = f.of(x[3]) + g.of(y[3])
		d[4] = f.of(x[4]) + g.of(y[4])
		d[5] = f.of(x[5]) + g.of(y[5])
		d[6] = f.of(x[6]) + g.of(y[6])
		d[7] = f.of(x[7]) + g.of(y[7])
	}
}

func (m *maps) mul(pd, px, py unsafe.Pointer, size int) {
	f, g := m.x, m.y
	for at := 0; at < size; at += 64 {
		d, x, y := part(pd, at), part(px, at), part(py, at)
		d[0] = f.of(x[0]) * g.of(y[0])
		d[1] = f.of(x[1]) * g.of(y[1])
		d[2] = f.of(x[2]) * g.of(y[2])
		d[3] = f.of(x[3]) * g.of(y[3])
		d[4] = f.of(x[4]) * g.of(y[4])
		d[5] = f.of(x[5]) * g.of(y[5])
		d[6] = f.of(x[6]) * g.of(y[6])
		d[7] = f.of(x[7]) * g.of(y[7])
	}
}

func (m *maps) fused(pd, px, py, pz unsafe.Pointer, size int) {
	f, g, h := m.x, m.y, m.z
	for at := 0; at < size; at += 64 {
		d, x, y, z := part(pd, at), part(px, at), part(py, at), part(pz, at)
		d[0] = math.FMA(f.of(x[0]), g.of(y[0]), h.of(z[0]))
		d[1] = math.FMA(f.of(x[1]), g.of(y[1]), h.of(z[1]))
		d[2] = math.FMA(f.of(x[2]), g.of(y[2]), h.of(z[2]))
		d[3] = math.FMA(f.of(x[3]), g.of(y[3]), h.of(z[3]))
		d[4] = math.FMA(f.of(x[4]), g.of(y[4]), h.of(z[4]))
		d[5] = math.FMA(f.of(x[5]), g.of(y[5]), h.of(z[5]))
		d[6] = math.FMA(f.of(x[6]), g.of(y[6]), h.of(z[6]))
		d[7] = math.FMA(f.of(x[7]), g.of(y[7]), h.of(z[7]))
	}
}

func (m *maps) scaledFused(pd, py, pz unsafe.Pointer, size int) {
	scale, g, h := m.x.scale, m.y, m.z
	for at := 0; at < size; at += 64 {
		d, y, z := part(pd, at), part(py, at), part(pz, at)
		d[0] = math.FMA(scale, g.of(y[0]), h.of(z[0]))
		d[1] = math.FMA(scale, g.of(y[1]), h.of(z[1]))
		d[2] = math.FMA(scale, g.of(y[2]), h.of(z[2]))
		d[3] = math.FMA(scale, g.of(y[3]), h.of(z[3]))
		d[4] = math.FMA(scale, g.of(y[4]), h.of(z[4]))
		d[5] = math.FMA(scale, g.of(y[5]), h.of(z[5]))
		d[6] = math.FMA(scale, g.of(y[6]), h.of(z[6]))
		d[7] = math.FMA(scale, g.of(y[7]), h.of(z[7]))
	}
}
