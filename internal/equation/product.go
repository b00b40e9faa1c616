package equation

import (
	"math"
	"slices"

	"github.com/fnsim/fnsim/internal/graph"
)

// mostFactors is the number of pieces into which a product is taken apart.
const mostFactors = 48

// product is the number above/below times its factors. Its methods return copies.
type product struct {
	above, below float64
	factors      []factor
}

type factor struct {
	node  *graph.Node
	below bool // it divides
}

// factorise takes n apart through products, quotients and signs.
func factorise(n *graph.Node) product {
	p, room := product{above: 1, below: 1}, mostFactors
	var visit func(n *graph.Node, below bool)
	visit = func(n *graph.Node, below bool) {
		switch {
		case n.Op == graph.Const && below:
			p.below *= n.Value
		case n.Op == graph.Const:
			p.above *= n.Value
		case n.Op == graph.Neg:
			p.above = -p.above
			visit(n.Args[0], below)
		case (n.Op == graph.Mul || n.Op == graph.Div) && room > 1:
			room--
			visit(n.Args[0], below)
			visit(n.Args[1], below != (n.Op == graph.Div))
		default:
			p.factors = append(p.factors, factor{n, below})
		}
	}
	visit(n, false)
	return p
}

// times returns p × q, or p/q if it is to divide.
func (p product) times(q product, divide bool) product {
	if divide {
		q.above, q.below = q.below, q.above
	}
	result := product{p.above * q.above, p.below * q.below, slices.Clone(p.factors)}
	for _, f := range q.factors {
		result.factors = append(result.factors, factor{f.node, f.below != divide})
	}
	return result
}

func (p product) without(indices ...int) product {
	result := product{above: p.above, below: p.below}
	for i, f := range p.factors {
		if !slices.Contains(indices, i) {
			result.factors = append(result.factors, f)
		}
	}
	return result
}

// reduced drops the factors that stand both above and below.
func (p product) reduced() product {
	var kept []factor
	for _, f := range p.factors {
		if i := slices.Index(kept, factor{f.node, !f.below}); i >= 0 {
			kept = slices.Delete(kept, i, i+1)
		} else {
			kept = append(kept, f)
		}
	}
	return product{p.above, p.below, kept}
}

func (p product) count(op graph.Op) int {
	count := 0
	for _, f := range p.factors {
		if f.node.Op == op {
			count++
		}
	}
	return count
}

// isOrdinary reports whether gathering the numbers kept them far from overflow and underflow.
func (p product) isOrdinary() bool { return ordinary(p.above) && ordinary(p.below) }

func ordinary(x float64) bool { return math.Abs(x) > 1e-100 && math.Abs(x) < 1e100 }

func (p product) node(b *graph.Builder) *graph.Node {
	above, below := b.Const(p.above/p.below), b.Const(1)
	for _, f := range p.factors {
		if f.below {
			below = b.Mul(below, f.node)
		} else {
			above = b.Mul(above, f.node)
		}
	}
	return b.Div(above, below)
}
