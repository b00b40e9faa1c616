package closure

import (
	"maps"

	"github.com/fnsim/fnsim/internal/graph"
	"github.com/fnsim/fnsim/network/internal/circuit"
)

// Setting is what a Closure is applied to.
type Setting struct {
	Symbols map[string]*graph.Node // the kind's parameters, and the time
	State   []*graph.Node          // by Layout
	Rho     []*graph.Node          // the unit's own block of R, by Pair
	Sends   bool                   // whether any link reads the output

	Share *graph.Node // 1/N, for the unit's N
	Self  *graph.Node // w_mm
	Own   *graph.Node // w_mm/N_m, the part of it that a neuron does not receive

	// Define may put a symbol in place of an intermediate result, for printing.
	// It is told the result's letter and its indices.
	Define func(value *graph.Node, letter string, variables ...int) *graph.Node
}

// Unit builds one unit's equations. First it sends: Output, Readout and Message
// need only its state. Then it receives, and after that gives its slopes.
type Unit struct {
	*Closure
	Setting
	b *graph.Builder

	Output  *graph.Node   // ⟨output⟩
	Readout []*graph.Node // u

	Local [][]*graph.Node // Ã
	Gain  []*graph.Node   // b
}

// Apply starts a unit's equations in b.
func (c *Closure) Apply(b *graph.Builder, s Setting) *Unit {
	s.Symbols = maps.Clone(s.Symbols)
	for p, name := range c.Variables {
		s.Symbols[name] = s.State[p]
	}
	for pair, gamma := range s.State[c.Gamma:c.Rho] {
		s.Symbols[gammaSymbol(pair)] = gamma
	}
	if s.Define == nil {
		s.Define = func(value *graph.Node, _ string, _ ...int) *graph.Node { return value }
	}
	u := &Unit{Closure: c, Setting: s, b: b, Output: b.Const(0), Readout: make([]*graph.Node, c.N)}
	if s.Sends {
		u.Output = s.Define(u.instance(c.output)[0], "U")
	}
	for p := range u.Readout {
		if u.Readout[p] = b.Const(0); s.Sends && c.Depth != MeansOnly {
			u.Readout[p] = s.Define(u.instance(c.readout[p])[0], "u", p)
		}
	}
	return u
}

func (u *Unit) instance(roots ...*graph.Node) []*graph.Node {
	return u.b.Substitute(u.Symbols, roots...)
}

// column returns column q of a symmetric matrix.
func (u *Unit) column(matrix []*graph.Node, q int) []*graph.Node {
	column := make([]*graph.Node, u.N)
	for p := range column {
		column[p] = matrix[u.Pair(p, q)]
	}
	return column
}

func (u *Unit) gamma(q int) []*graph.Node { return u.column(u.State[u.Gamma:], q) }
func (u *Unit) rho(q int) []*graph.Node   { return u.column(u.Rho, q) }

// Message returns (u ρ)_q: the covariance of the unit's average output with its
// average of variable q.
func (u *Unit) Message(q int) *graph.Node { return u.b.Dot(u.Readout, u.rho(q)) }

// Receive gives the unit its mean input.
func (u *Unit) Receive(input *graph.Node) {
	b := u.b
	u.Symbols[circuit.Input] = u.Define(input, "I")
	for p := range u.jacobian {
		gain, row := u.Define(u.instance(u.gain[p])[0], "B", p), u.instance(u.jacobian[p]...)
		for q := range row {
			row[q] = b.Sub(u.Define(row[q], "A", p, q), b.Mul(b.Mul(u.Own, gain), u.Readout[q]))
		}
		u.Gain, u.Local = append(u.Gain, gain), append(u.Local, row)
	}
}

// Slopes returns the slopes of the unit's fields. inflow[q] is the covariance of
// the input with the unit's average of variable q, Σ_n w_mn u_n R_nm. At depth
// OwnBlock it leaves out n = m, and heard is as echoSlopes says. At depth
// AllBlocks heard is the variance of Σ_n w_mn × the average output of n, and
// only a unit that HasShift reads it.
func (u *Unit) Slopes(inflow []*graph.Node, heard *graph.Node) []*graph.Node {
	b := u.b
	slopes := u.instance(u.drift...)
	if u.Depth == MeansOnly {
		return slopes
	}
	own := make([]*graph.Node, u.N) // the inflow from the unit's own cluster
	for q := range own {
		if own[q] = b.Const(0); u.Depth == OwnBlock {
			own[q] = b.Mul(u.Self, u.Message(q))
		}
	}
	slopes = append(slopes, u.lyapunov(func(p, q int) *graph.Node {
		return b.Add(b.Dot(u.Local[p], u.gamma(q)), b.Mul(u.Gain[p], b.Add(own[q], inflow[q])))
	}, u.localNoise)...)
	if u.Depth == OwnBlock {
		slopes = append(slopes, u.lyapunov(func(p, q int) *graph.Node {
			return b.Add(b.Dot(u.Local[p], u.rho(q)), b.Mul(u.Gain[p], own[q]))
		}, u.AverageNoise)...)
	}
	return append(slopes, u.shadowSlopes(inflow, heard)...)
}

// lyapunov returns P + Pᵀ + diag(noise), by Pair.
func (u *Unit) lyapunov(product func(p, q int) *graph.Node, noise func(p int) *graph.Node) []*graph.Node {
	var slopes []*graph.Node
	for p, q := range u.Pairs() {
		slope := u.b.Add(product(p, q), product(q, p))
		if p == q {
			slope = u.b.Add(slope, noise(p))
		}
		slopes = append(slopes, slope)
	}
	return slopes
}
