package theory

import (
	"github.com/fnsim/fnsim/internal/graph"
	"github.com/fnsim/fnsim/network/internal/closure"
	"github.com/fnsim/fnsim/network/internal/stimulus"
)

// whole writes out every equation of a system, in the order of a dense placement.
type whole struct {
	*placement
	b *graph.Builder

	// The circuit's numbers.
	param  func(unit, i int) *graph.Node
	size   func(cluster int) *graph.Node
	weight func(link int) *graph.Node
	// define may name a unit's intermediate results; see closure.Setting.
	define func(unit int) func(*graph.Node, string, ...int) *graph.Node
}

// moment is the time of a stage, and each cluster's stimulus then.
type moment struct {
	time, middle *graph.Node
	stimuli      []*graph.Node
}

// slopes returns dy/dt.
func (w *whole) slopes(y []*graph.Node, now moment) []*graph.Node {
	b, units := w.b, w.send(y, now)
	output := w.receive(true, func(i int) *graph.Node { return units[i].Output })
	for i, u := range w.units {
		// The cluster's own term comes last, as w_mm (⟨output⟩ - own output/N_m).
		own := b.Mul(b.Sub(units[i].Self, units[i].Own), units[i].Output)
		if w.PerNeuron {
			pool := w.pool(u.cluster, func(j int) *graph.Node { return units[j].Output })
			own = b.Sub(b.Mul(units[i].Self, pool), b.Mul(units[i].Own, units[i].Output))
		}
		units[i].Receive(b.Sum(now.stimuli[u.cluster], output[u.cluster], own))
	}
	if w.Depth == closure.AllBlocks {
		return w.withMatrix(y, units)
	}
	var slopes []*graph.Node
	inflow, heard := w.messages(units)
	for i, unit := range units {
		slopes = append(slopes, unit.Slopes(inflow[i], heard[i])...)
	}
	return slopes
}

// send starts every unit's equations.
func (w *whole) send(y []*graph.Node, now moment) []*closure.Unit {
	self := w.zeros(len(w.closures))
	for i, link := range w.circuit.Links {
		if link.From == link.To {
			self[link.To] = w.weight(i)
		}
	}
	units := make([]*closure.Unit, len(w.units))
	for i, u := range w.units {
		c := w.closures[u.cluster]
		s := w.setting(w.b, w.sends[u.cluster], w.size(u.cluster), self[u.cluster])
		s.Symbols = map[string]*graph.Node{stimulus.Time: now.time, stimulus.Middle: now.middle}
		for j, name := range c.Kind.Params {
			s.Symbols[name] = w.param(i, j)
		}
		s.State = y[w.base[i]:][:c.Fields]
		if w.Depth != closure.MeansOnly {
			for p, q := range c.Pairs() {
				s.Rho = append(s.Rho, y[w.rho(i, p, q)])
			}
		}
		if w.define != nil {
			s.Define = w.define(i)
		}
		units[i] = c.Apply(w.b, s)
	}
	return units
}

func (w *whole) zeros(count int) []*graph.Node {
	zeros := make([]*graph.Node, count)
	for i := range zeros {
		zeros[i] = w.b.Const(0)
	}
	return zeros
}

// pool averages something over a cluster's units.
func (w *whole) pool(cluster int, of func(unit int) *graph.Node) *graph.Node {
	sum := w.b.Const(0)
	for i := w.firstUnit[cluster]; i < w.firstUnit[cluster+1]; i++ {
		sum = w.b.Add(sum, of(i))
	}
	return w.b.Div(sum, w.b.Const(float64(w.unitsIn(cluster))))
}

// receive returns Σ_n w_mn × the average of what cluster n's units send, for each
// cluster m, with or without n = m.
func (w *whole) receive(othersOnly bool, sent func(unit int) *graph.Node) []*graph.Node {
	sums := w.zeros(len(w.closures))
	for i, link := range w.circuit.Links {
		if !othersOnly || link.From != link.To {
			sums[link.To] = w.b.Add(sums[link.To], w.b.Mul(w.weight(i), w.pool(link.From, sent)))
		}
	}
	return sums
}

// messages returns what each cluster takes from the others when ρ_n stands in for R_nm.
func (w *whole) messages(units []*closure.Unit) (inflow [][]*graph.Node, heard []*graph.Node) {
	b := w.b
	heard = w.zeros(len(units))
	for _, unit := range units {
		inflow = append(inflow, w.zeros(unit.N))
	}
	for i, link := range w.circuit.Links {
		if link.From == link.To || w.Depth == closure.MeansOnly {
			continue
		}
		source, weight := units[link.From], w.weight(i)
		for q := range source.Kind.Variables {
			inflow[link.To][q] = b.Add(inflow[link.To][q], b.Mul(weight, source.Message(q)))
		}
		heard[link.To] = b.Add(heard[link.To], b.Mul(b.Mul(weight, weight), source.Loudness()))
	}
	return inflow, heard
}

// withMatrix returns the units' slopes, and then dR/dt = J R + R Jᵀ + noise.
func (w *whole) withMatrix(y []*graph.Node, units []*closure.Unit) []*graph.Node {
	b := w.b
	// rows returns the part of R's column j that belongs to a unit.
	rows := func(unit, j int) []*graph.Node {
		column := make([]*graph.Node, units[unit].N)
		for q := range column {
			column[q] = y[w.matrix(w.units[unit].row+q, j)]
		}
		return column
	}
	type variable struct{ unit, p int }
	var variables []variable
	var slopes []*graph.Node
	var inflow [][]*graph.Node // by column of R, then by cluster
	var owns [][]*graph.Node   // by unit: the inflow to its own columns
	for i, u := range w.units {
		var own []*graph.Node
		for p := range units[i].N {
			variables = append(variables, variable{i, p})
			inflow = append(inflow, w.receive(false, func(n int) *graph.Node { return b.Dot(units[n].Readout, rows(n, u.row+p)) }))
			own = append(own, inflow[u.row+p][u.cluster])
		}
		owns = append(owns, own)
	}
	for i, u := range w.units {
		heard := b.Const(0)
		if units[i].HasShift() {
			heard = w.receive(false, func(n int) *graph.Node {
				sum := b.Const(0)
				for q, slope := range units[n].Readout {
					sum = b.Add(sum, b.Mul(slope, inflow[w.units[n].row+q][u.cluster]))
				}
				return sum
			})[u.cluster]
		}
		slopes = append(slopes, units[i].Slopes(owns[i], heard)...)
	}
	product := func(v variable, j int) *graph.Node {
		unit := units[v.unit]
		return b.Add(b.Dot(unit.Local[v.p], rows(v.unit, j)), b.Mul(unit.Gain[v.p], inflow[j][w.units[v.unit].cluster]))
	}
	noise := func(u, v variable) *graph.Node {
		sum := b.Const(0)
		switch {
		case u.p != v.p:
			return sum
		case u == v:
			return units[u.unit].AverageNoise(u.p)
		case w.units[u.unit].cluster == w.units[v.unit].cluster:
			g, h := units[u.unit].CommonNoise(u.p), units[v.unit].CommonNoise(u.p)
			sum = g.Between(b, h)
			for q, slope := range h.Gradient {
				sum = b.Add(sum, b.Mul(slope, b.Dot(g.Gradient, rows(u.unit, w.units[v.unit].row+q))))
			}
		}
		if u.p == 0 {
			sum = b.Add(sum, units[u.unit].NetworkNoise())
		}
		return sum
	}
	for i, u := range variables {
		for j := i; j < len(variables); j++ {
			slopes = append(slopes, b.Sum(product(u, j), product(variables[j], i), noise(u, variables[j])))
		}
	}
	return slopes
}
