package closure

import (
	"slices"

	"github.com/fnsim/fnsim/internal/graph"
	"github.com/fnsim/fnsim/network/internal/circuit"
)

// Outlook is what the form of a kind's equations says about its shadows.
type Outlook struct {
	Noisy int // the first variable that has noise, or else 0

	linear, linearOutput bool          // the drift is linear and Q + C at most quadratic; the output is linear
	bend                 *graph.Node   // ⟨∂f_0/∂x_0⟩ less its value at μ
	correction           []*graph.Node // ⟨f⟩ - f(μ)
}

func (c *Closure) newOutlook(e *expansion, drift []*graph.Node, output *graph.Node) Outlook {
	b := e.b
	vanish := func(list []*graph.Node) bool {
		return !slices.ContainsFunc(list, func(n *graph.Node) bool { return !n.Is(0) })
	}
	o := Outlook{linear: true, linearOutput: vanish(e.hessian(output))}
	o.bend = b.Sub(c.jacobian[0][0], b.Derivative(e.element(drift, 0), e.variables[0]))
	for p, average := range c.drift {
		o.correction = append(o.correction, b.Sub(average, e.element(drift, p)))
	}
	for p := c.N - 1; p >= 0; p-- {
		if !c.noise[p].Is(0) || !c.common[p].Square.Is(0) || p == 0 && c.Kind.Global != nil {
			o.Noisy = p
		}
		o.linear = o.linear && vanish(c.hessian[p]) && !graph.Mentions(circuit.Input, c.gain[p]) && vanish(e.gradient(c.gain[p]))
		for _, slope := range c.noiseSlope[p] {
			o.linear = o.linear && vanish(e.hessian(slope))
		}
	}
	return o
}

// Exact reports whether the moments close by themselves, whatever the shape of
// the distribution. The output counts only if it is sent.
func (o Outlook) Exact(sends bool) bool { return o.linear && (o.linearOutput || !sends) }

// shadowSlopes gives the slopes of the fields from Skew on. Its arguments are
// those of Slopes.
func (u *Unit) shadowSlopes(inflow []*graph.Node, heard *graph.Node) []*graph.Node {
	slopes := append(u.skewSlopes(), u.localNoise(u.Noisy), u.instance(u.bend)[0])
	slopes = append(slopes, u.slipSlopes()...)
	if u.HasShift() {
		slopes = append(slopes, u.shiftSlopes(inflow, heard)...)
	}
	if !u.HasEcho() {
		return slopes
	}
	// The borrowed part of γ obeys the equation of γ, with the inflow as its only source.
	b := u.b
	borrowed := u.lyapunov(func(p, q int) *graph.Node {
		return b.Add(b.Dot(u.Local[p], u.column(u.State[u.Borrowed:], q)), b.Mul(u.Gain[p], inflow[q]))
	}, func(int) *graph.Node { return b.Const(0) })
	return slices.Concat(slopes, u.echoSlopes(heard), borrowed)
}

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

// slipSlopes gives the slip s. A shift in time moves the state along dμ/dt, so an
// exact theory carries that vector as it carries any fluctuation, by J = Ã + w_mm b u.
// The closure's correction c = ⟨f⟩ - f(μ) spoils this, by s + c, with
//
//	ds/dt = J (s + c)
//
// The slip dies away where a stimulus sets the time, and builds up in an oscillator.
func (u *Unit) slipSlopes() []*graph.Node {
	slip := u.instance(u.correction...)
	for p := range slip {
		slip[p] = u.b.Add(u.State[u.Slip+p], slip[p])
	}
	return u.respond(slip, u.b.Const(0))
}

// respond returns J x + b × input: the slope of a small shift x of the unit's average.
func (u *Unit) respond(x []*graph.Node, input *graph.Node) []*graph.Node {
	b := u.b
	drive := b.Add(b.Mul(u.Self, b.Dot(u.Readout, x)), input)
	slopes := make([]*graph.Node, u.N)
	for p := range slopes {
		slopes[p] = b.Add(b.Dot(u.Local[p], x), b.Mul(u.Gain[p], drive))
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
	return u.respond(u.State[u.Echo:], u.b.Apply(graph.Sqrt, u.b.Apply(graph.Abs, heard)))
}
