package closure

import "github.com/fnsim/fnsim/internal/graph"

// skewSlopes gives the third cumulants of one neuron, which a Gaussian lacks, to
// leading order. With H_p the Hessian of f_p, and the sum over the three ways to
// single out one index,
//
//	dκ_pqr/dt = Σ [ Ã_ps κ_sqr + (γ H_p γ)_qr + δ_qr ∇(Q + C)_qq · γ_p ]
func (u *Unit) skewSlopes() []*graph.Node {
	b, skew := u.b, u.State[u.Skew:]
	curved := make([][][]*graph.Node, u.N) // curved[p][r] = H_p γ_r
	noiseSlope := make([][]*graph.Node, u.N)
	for p := range curved {
		hessian := u.instance(u.hessian[p]...)
		noiseSlope[p] = u.instance(u.noiseSlope[p]...)
		for r := range u.N {
			column := make([]*graph.Node, u.N)
			for s := range column {
				column[s] = b.Dot(u.column(hessian, s), u.gamma(r))
			}
			curved[p] = append(curved[p], column)
		}
	}
	term := func(p, q, r int) *graph.Node {
		sum := b.Dot(u.gamma(q), curved[p][r])
		for s, a := range u.Local[p] {
			sum = b.Add(sum, b.Mul(a, skew[u.Triple(s, q, r)]))
		}
		if q == r {
			sum = b.Add(sum, b.Dot(noiseSlope[q], u.gamma(p)))
		}
		return sum
	}
	var slopes []*graph.Node
	for p, q := range u.Pairs() {
		for r := q; r < u.N; r++ {
			slopes = append(slopes, b.Sum(term(p, q, r), term(q, p, r), term(r, p, q)))
		}
	}
	return slopes
}

// Loudness is the variance of the unit's average output: u ρ uᵀ, and what its echo adds.
func (u *Unit) Loudness() *graph.Node {
	b := u.b
	variance := b.Const(0)
	for q, slope := range u.Readout {
		variance = b.Add(variance, b.Mul(slope, u.Message(q)))
	}
	if u.HasEcho() {
		echo := b.Dot(u.Readout, u.State[u.Echo:])
		variance = b.Add(variance, b.Mul(echo, echo))
	}
	return variance
}

// echoSlopes gives the echo e: how far the unit's average is moved by the
// fluctuations of the other clusters, which ρ leaves out. They are taken to be
// independent of each other and to keep their sign, as a shift in the time of a
// spike does. With heard = Σ_{n≠m} w_mn² Loudness_n,
//
//	de/dt = (Ã + w_mm b u) e + b √heard
func (u *Unit) echoSlopes(heard *graph.Node) []*graph.Node {
	b, echo := u.b, u.State[u.Echo:]
	drive := b.Add(b.Mul(u.Self, b.Dot(u.Readout, echo)), b.Apply(graph.Sqrt, b.Apply(graph.Abs, heard)))
	slopes := make([]*graph.Node, u.N)
	for p := range slopes {
		slopes[p] = b.Add(b.Dot(u.Local[p], echo), b.Mul(u.Gain[p], drive))
	}
	return slopes
}
