package theory

import (
	"slices"

	"github.com/fnsim/fnsim/internal/machine"
	"github.com/fnsim/fnsim/network/internal/axpy"
)

// matrix gives dR/dt = J R + (J R)ᵀ + noise for a tiled system, without forming J.
//
// J is block diagonal but for the coupling, which has rank one for each cluster.
// So J R is made of whole rows of R, in four sparse products:
//
//	pool_n   = the average over cluster n's units of u R_unit
//	inflow_m = Σ_n w_mn pool_n
//	(J R)_unit = Ã R_unit + b inflow_m
//
// A slope costs about (links + units) × units.
type matrix struct {
	*tiled
	start, pitch int // of R, in the state vector

	work                     []float64 // rows: J R, the pools, the inflows
	pool, links, local, gain product
	heard                    []float64 // by cluster
}

// product is a sparse product whose weights come from the mail, or are fixed.
type product struct {
	terms   axpy.Terms
	runner  axpy.Runner
	sources []int
	scales  []float64
	weights []float64
}

func (p *product) apply(dst, src, mail []float64) {
	for i, source := range p.sources {
		p.weights[i] = p.scales[i] * mail[source]
	}
	p.runner.Apply(dst, src, p.weights)
}

func newMatrix(t *tiled, compiler *axpy.Compiler) *matrix {
	x := &matrix{tiled: t, start: t.length, pitch: (t.side + 7) / 8 * 8, heard: make([]float64, len(t.closures))}
	t.length += t.side * x.pitch
	t.placement.matrix = func(i, j int) int { return x.start + i*x.pitch + j }
	x.work = machine.Floats((t.side + 2*len(t.closures)) * x.pitch)
	for i, u := range t.units {
		code, n := t.codes[u.cluster], t.closures[u.cluster].N
		add := func(p *product, to, from, field int, scale float64) {
			if !code.zero[field] {
				p.terms.Add(to, from)
				p.sources, p.scales = append(p.sources, t.mailBase[i]+field*Lanes), append(p.scales, scale)
			}
		}
		for p := range n {
			row := (u.row + p) * x.pitch
			add(&x.pool, x.poolRow(u.cluster), row, code.mail.message+p, 1/float64(t.unitsIn(u.cluster)))
			add(&x.gain, row, x.inflowRow(u.cluster), code.mail.gain+p, 1)
			for q := range n {
				add(&x.local, row, (u.row+q)*x.pitch, code.mail.local+p*n+q, 1)
			}
		}
	}
	for _, link := range t.circuit.Links {
		x.links.terms.Add(x.inflowRow(link.To), x.poolRow(link.From))
		x.links.scales = append(x.links.scales, link.Weight)
	}
	for _, p := range []*product{&x.pool, &x.links, &x.local, &x.gain} {
		p.runner, p.weights = compiler.Compile(p.terms, x.pitch).NewRunner(), slices.Clone(p.scales)
	}
	return x
}

func (x *matrix) poolRow(cluster int) int   { return (x.side + cluster) * x.pitch }
func (x *matrix) inflowRow(cluster int) int { return (x.side + len(x.closures) + cluster) * x.pitch }

// deliver gives each unit its inflow and its own block of R.
func (x *matrix) deliver(y []float64) {
	r := y[x.start:]
	clear(x.work)
	x.pool.apply(x.work, r, x.mail)
	x.links.apply(x.work, x.work, nil)
	x.hear()
	for i, u := range x.units {
		box, mail, n := &x.codes[u.cluster].mail, x.mail[x.mailBase[i]:], x.closures[u.cluster].N
		mail[box.heard*Lanes] = x.heard[u.cluster]
		pair := box.rho
		for p := range n {
			mail[(box.inflow+p)*Lanes] = x.work[x.inflowRow(u.cluster)+u.row+p]
			for q := p; q < n; q++ {
				mail[pair*Lanes] = r[(u.row+p)*x.pitch+u.row+q]
				pair++
			}
		}
	}
}

// hear finds the variance of the coupling to each cluster that needs it: the
// inflow's row, pooled and weighted as the rows of R were.
func (x *matrix) hear() {
	clear(x.heard)
	for _, link := range x.circuit.Links {
		if !x.closures[link.To].HasShift() {
			continue
		}
		inflow, message, sum := x.work[x.inflowRow(link.To):], x.codes[link.From].mail.message, 0.0
		for i := x.firstUnit[link.From]; i < x.firstUnit[link.From+1]; i++ {
			for q := range x.closures[link.From].N {
				sum += x.mail[x.mailBase[i]+(message+q)*Lanes] * inflow[x.units[i].row+q]
			}
		}
		x.heard[link.To] += link.Weight * sum / float64(x.unitsIn(link.From))
	}
}

// slope writes dR/dt, once the units have given their slopes.
func (x *matrix) slope(dst, y []float64) {
	r, dr := y[x.start:], dst[x.start:]
	x.local.apply(x.work, r, x.mail)
	x.gain.apply(x.work, x.work, x.mail)
	addTranspose(dr, x.work, x.side, x.pitch)
	for i, u := range x.units {
		code, mail := x.codes[u.cluster], x.mail[x.mailBase[i]:]
		for p := range x.closures[u.cluster].N {
			dr[(u.row+p)*(x.pitch+1)] += mail[(code.mail.noise+p)*Lanes]
			if x.PerNeuron {
				x.addCommonNoise(dr, r, i, p)
			}
		}
		if code.zero[code.mail.network] {
			continue
		}
		for j, v := range x.units {
			if j != i {
				dr[u.row*x.pitch+v.row] += mail[code.mail.network*Lanes]
			}
		}
	}
}

// addCommonNoise adds the cluster's common noise on variable p, between unit i
// and the later units of its cluster; see closure.Common.Between.
func (x *matrix) addCommonNoise(dr, r []float64, i, p int) {
	u := x.units[i]
	code, n := x.codes[u.cluster], x.closures[u.cluster].N
	first := code.mail.common + p*(n+2)
	if code.zero[first] {
		return
	}
	const value, mean, gradient = 0, Lanes, 2 * Lanes
	varies := slices.Contains(code.zero[first+2:][:n], false)
	g := x.mail[x.mailBase[i]+first*Lanes:]
	for j := i + 1; j < x.firstUnit[u.cluster+1]; j++ {
		h, row := x.mail[x.mailBase[j]+first*Lanes:], x.units[j].row
		rate := float64(g[value]*h[mean]) + float64((g[mean]-g[value])*h[value])
		for a := 0; varies && a < n; a++ {
			for b := range n {
				rate += float64(g[gradient+a*Lanes] * r[(u.row+a)*x.pitch+row+b] * h[gradient+b*Lanes])
			}
		}
		dr[(u.row+p)*x.pitch+row+p] += rate
		dr[(row+p)*x.pitch+u.row+p] += rate
	}
}

// addTranspose sets dst to a + aᵀ, in blocks that use whole cache lines both ways.
func addTranspose(dst, a []float64, side, pitch int) {
	const block = 8
	for left := 0; left < side; left += block {
		width := min(block, side-left)
		for i := range left + width {
			from, to := a[i*pitch+left:][:width], dst[i*pitch+left:][:width]
			mirror := left*pitch + i
			for j, v := range from {
				v += a[mirror]
				to[j], dst[mirror] = v, v
				mirror += pitch
			}
		}
	}
}
