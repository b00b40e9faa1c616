package stimulus

import (
	"math"

	"github.com/fnsim/fnsim/internal/graph"
)

// Graph returns the stimulus up to the given time, less its Constant, as a
// formula in Time.
func (p *Parts) Graph(b *graph.Builder, duration float64) *graph.Node {
	t, sum := b.Symbol(Time), b.Const(0)
	between := func(start, end float64, value *graph.Node) {
		on := b.Apply(graph.LessEq, b.Const(start), t)
		if !math.IsInf(end, 1) {
			on = b.Apply(graph.Both, on, b.Apply(graph.Less, t, b.Const(end)))
		}
		sum = b.Add(sum, b.Select(on, value, b.Const(0)))
	}
	for _, box := range p.boxes(duration) {
		between(box.Start, box.End, b.Const(box.Amplitude))
	}
	for _, s := range p.Sines {
		sum = b.Add(sum, b.Scale(s.Amplitude, b.Apply(graph.Sin, b.Add(b.Scale(2*math.Pi/s.Period, t), b.Const(s.Phase)))))
	}
	for _, s := range p.Samples {
		for i, end := range s.Times[1:] {
			slope := (s.Values[i+1] - s.Values[i]) / (end - s.Times[i])
			between(s.Times[i], end, b.Add(b.Const(s.Values[i]), b.Scale(slope, b.Sub(t, b.Const(s.Times[i])))))
		}
	}
	for _, e := range p.Expressions {
		sum = b.Add(sum, b.Substitute(nil, e.Graph)[0])
	}
	return sum
}
