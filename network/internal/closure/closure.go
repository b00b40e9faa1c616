// Package closure derives moment equations from any neuron's equations.
//
// Take the neurons of a unit to be Gaussian, with mean μ and covariance γ, and
// expand to second order:
//
//	⟨h⟩ = h(μ) + ½ Σ_pq ∂_p ∂_q h(μ) γ_pq
//
// With A = ⟨∂f/∂x⟩, b = ⟨∂f/∂input⟩ and u = ⟨∂output/∂x⟩, a unit of N neurons in a
// cluster of N_m obeys
//
//	dμ/dt = ⟨f⟩
//	dγ/dt = P + Pᵀ + Q + C,    P = Ã γ + b Σ_n w_mn u_n R_nm,    Ã = A - (w_mm/N_m) b u
//
// where R is the covariance of the units' averages, and Q and C are those of the
// independent and the common noise. A unit is a cluster, or in the method of
// moments one neuron. The methods differ only in how much of R they keep.
//
// A parameter that is drawn for each neuron is one more variable, with no drift.
package closure

import (
	"fmt"
	"slices"

	"github.com/fnsim/fnsim/internal/graph"
	"github.com/fnsim/fnsim/network/internal/circuit"
)

// Depth says which moments are kept.
type Depth uint8

// The depths.
const (
	MeansOnly Depth = iota
	OwnBlock        // γ, and the unit's own block ρ of R
	AllBlocks       // γ; the caller keeps all of R
)

// Closure is the averages that one kind of neuron needs, as graphs in the symbols
// of the kind and of γ. It is immutable.
type Closure struct {
	Layout
	Kind      *circuit.Kind
	Variables []string // the kind's, then its drawn parameters

	// SpreadWeights times γ, by Pair, is the variance of the first variable less
	// the threshold, which differs from γ_00 if the threshold is drawn. They are
	// graphs in the parameters, and Spread evaluates them.
	SpreadWeights []*graph.Node
	Spread        *graph.Formula

	drift    []*graph.Node   // ⟨f⟩
	jacobian [][]*graph.Node // A
	gain     []*graph.Node   // b
	output   *graph.Node     // ⟨output⟩
	readout  []*graph.Node   // u
	noise    []*graph.Node   // the diagonal of Q
	common   []Common        // by variable

	hessian    [][]*graph.Node // ∂_q ∂_r f_p at μ, by p and Pair(q, r)
	noiseSlope [][]*graph.Node // ∂_q (Q + C)_pp at μ
	curvature  [][]*graph.Node // as expansion.inputCurvature
	Outlook
}

// Common describes the strength g of a cluster's common noise on one variable.
type Common struct {
	Square   *graph.Node   // ⟨g²⟩
	Value    *graph.Node   // g(μ)
	Mean     *graph.Node   // ⟨g⟩
	Gradient []*graph.Node // ∂g/∂x
}

// New derives a closure. With listens, a unit of depth OwnBlock also estimates
// the correlations that it drops.
func New(kind *circuit.Kind, depth Depth, stratonovich, listens bool) *Closure {
	c := &Closure{Kind: kind, Variables: slices.Clone(kind.Variables)}
	if depth != MeansOnly {
		for _, p := range kind.Drawn {
			c.Variables = append(c.Variables, kind.Params[p])
		}
	}
	b := graph.NewBuilder()
	e := expansion{b: b}
	for _, name := range c.Variables {
		e.variables = append(e.variables, b.Symbol(name))
	}
	drift := kind.DriftIn(b, stratonovich, false)
	if depth != MeansOnly {
		c.curvature = e.inputCurvature(drift)
	}
	c.Layout = NewLayout(len(c.Variables), depth, listens, c.curvature != nil)
	e.layout = c.Layout
	output := b.Substitute(nil, kind.Output)[0]
	c.output = e.average(output)
	for p := range c.Variables {
		f := e.element(drift, p)
		c.drift = append(c.drift, e.average(f))
		if depth == MeansOnly {
			continue
		}
		c.jacobian = append(c.jacobian, e.averages(e.gradient(f)))
		c.gain = append(c.gain, e.average(b.Derivative(f, b.Symbol(circuit.Input))))
		c.hessian = append(c.hessian, e.hessian(f))
		own, shared := e.element(kind.Noise, p), e.element(kind.Common, p)
		c.noise = append(c.noise, e.average(b.Square(own)))
		c.common = append(c.common, Common{e.average(b.Square(shared)), shared, e.average(shared), e.gradient(shared)})
		c.noiseSlope = append(c.noiseSlope, e.gradient(b.Add(b.Square(own), b.Square(shared))))
	}
	c.readout = e.averages(e.gradient(output))
	if depth != MeansOnly {
		c.Outlook = c.newOutlook(&e, drift, output)
	}
	normal := e.gradient(b.Sub(e.variables[0], e.element([]*graph.Node{kind.Threshold}, 0)))
	for p, q := range c.Pairs() {
		weight := b.Mul(normal[p], normal[q])
		if p != q {
			weight = b.Scale(2, weight)
		}
		c.SpreadWeights = append(c.SpreadWeights, weight)
	}
	c.Spread = graph.NewFormula(kind.Params, c.SpreadWeights...)
	return c
}

// expansion takes Gaussian averages.
type expansion struct {
	b         *graph.Builder
	layout    Layout
	variables []*graph.Node
}

func gammaSymbol(pair int) string { return fmt.Sprint("gamma:", pair) }

// element carries list[p] into the builder; it is zero where the list has none.
func (e *expansion) element(list []*graph.Node, p int) *graph.Node {
	if p >= len(list) || list[p] == nil {
		return e.b.Const(0)
	}
	return e.b.Substitute(nil, list[p])[0]
}

func (e *expansion) gradient(h *graph.Node) []*graph.Node {
	gradient := make([]*graph.Node, len(e.variables))
	for p, x := range e.variables {
		gradient[p] = e.b.Derivative(h, x)
	}
	return gradient
}

// hessian returns ∂_p ∂_q h, by Pair(p, q).
func (e *expansion) hessian(h *graph.Node) []*graph.Node {
	var hessian []*graph.Node
	for p, first := range e.gradient(h) {
		for _, x := range e.variables[p:] {
			hessian = append(hessian, e.b.Derivative(first, x))
		}
	}
	return hessian
}

// average returns ⟨h⟩.
func (e *expansion) average(h *graph.Node) *graph.Node {
	if e.layout.Depth == MeansOnly {
		return h
	}
	b, hessian := e.b, e.hessian(h)
	hasRoot := slices.ContainsFunc(graph.Sorted(hessian...), func(n *graph.Node) bool { return n.Op == graph.Pow || n.Op == graph.Sqrt })
	for p, q := range e.layout.Pairs() {
		pair := e.layout.Pair(p, q)
		gamma := b.Symbol(gammaSymbol(pair))
		if p == q {
			gamma = b.Scale(0.5, gamma)
		}
		term := b.Mul(hessian[pair], gamma)
		if hasRoot { // whose derivatives are infinite at zero, where the variance often is zero too
			term = b.Select(b.Apply(graph.Equal, gamma, b.Const(0)), b.Const(0), term)
		}
		h = b.Add(h, term)
	}
	return h
}

func (e *expansion) averages(list []*graph.Node) []*graph.Node {
	for i, h := range list {
		list[i] = e.average(h)
	}
	return list
}

// HasKink reports whether the kind's equations hold abs, min, max or a condition
// on something that fluctuates. The output counts only if it is sent, and the
// input only if the neuron receives from others.
func HasKink(kind *circuit.Kind, sends, receives bool) bool {
	roots := slices.Concat(kind.Drift, kind.Noise, kind.Common)
	if sends {
		roots = append(roots, kind.Output)
	}
	for n := range graph.Dependents(func(n *graph.Node) bool {
		return n.Op == graph.Symbol && (slices.Contains(kind.Variables, n.Name) || receives && n.Name == circuit.Input ||
			slices.Contains(kind.Drawn, slices.Index(kind.Params, n.Name)))
	}, roots...) {
		if n.IsCondition() || n.Op == graph.Abs || n.Op == graph.Min || n.Op == graph.Max {
			return true
		}
	}
	return false
}
