package closure

import (
	"slices"

	"github.com/fnsim/fnsim/internal/graph"
	"github.com/fnsim/fnsim/network/internal/circuit"
)

// inputCurvature returns, for each f_p, the derivatives of ∂f_p/∂input by each
// variable and then by the input. It is nil if they all vanish.
func (e *expansion) inputCurvature(drift []*graph.Node) (curvature [][]*graph.Node) {
	input, curved := e.b.Symbol(circuit.Input), false
	for p := range e.variables {
		gain := e.b.Derivative(e.element(drift, p), input)
		row := append(e.gradient(gain), e.b.Derivative(gain, input))
		curvature, curved = append(curvature, row), curved || slices.ContainsFunc(row, func(n *graph.Node) bool { return !n.Is(0) })
	}
	if !curved {
		return nil
	}
	return curvature
}

// shiftSlopes gives the shift Δ of the mean that the input's own fluctuations
// cause. The closure takes f at the mean input, and so leaves it out:
//
//	dΔ/dt = J Δ + Σ_q ∂²f/∂x_q∂I cov(x_q, I) + ½ ∂²f/∂I² var(I)
//
// Its arguments are those of Slopes.
func (u *Unit) shiftSlopes(inflow []*graph.Node, heard *graph.Node) []*graph.Node {
	b := u.b
	moments, variance := make([]*graph.Node, u.N), heard
	for q, slope := range u.Readout {
		flow, itself := inflow[q], b.Mul(u.Own, b.Dot(u.Readout, u.gamma(q)))
		if u.Depth == OwnBlock {
			own := b.Mul(u.Self, u.Message(q))
			flow, variance = b.Add(flow, own), b.Add(variance, b.Mul(b.Mul(u.Self, slope), own))
		}
		// A neuron does not receive its own output.
		moments[q] = b.Sub(flow, itself)
		variance = b.Sub(variance, b.Mul(b.Mul(u.Own, slope), b.Add(flow, moments[q])))
	}
	moments = append(moments, b.Scale(0.5, variance))
	slopes := u.respond(u.State[u.Shift:], b.Const(0))
	for p := range slopes {
		slopes[p] = b.Add(slopes[p], b.Dot(u.instance(u.curvature[p]...), moments))
	}
	return slopes
}
