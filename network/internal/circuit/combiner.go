package circuit

import "github.com/fnsim/fnsim/internal/graph"

// Combiner is the integrators.Space of vectors of graphs, over a step of length H.
type Combiner struct {
	B *graph.Builder
	H *graph.Node
}

// Combine returns y + H Σ_j weights[j] slopes[j]. The earlier slopes are summed
// first, so that only one operation has to wait for the last.
func (c Combiner) Combine(y []*graph.Node, weights []float64, slopes [][]*graph.Node) []*graph.Node {
	b, last := c.B, len(weights)-1
	point := make([]*graph.Node, len(y))
	for i := range point {
		earlier := b.Const(0)
		for j, weight := range weights[:last] {
			earlier = b.Add(earlier, b.Scale(weight, slopes[j][i]))
		}
		point[i] = b.Sum(y[i], b.Mul(c.H, earlier), b.Mul(b.Scale(weights[last], c.H), slopes[last][i]))
	}
	return point
}
