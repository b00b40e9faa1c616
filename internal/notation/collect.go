package notation

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/fnsim/fnsim/internal/graph"
)

// expr is an expression in the shape in which it is printed. A sum (graph.Add)
// is Σ weight × part. A product (graph.Mul) is Π part^weight, and with no parts
// it is 1, so a number is a sum of one term. Equal expressions are equal pointers.
type expr struct {
	op    graph.Op
	name  string // of a symbol, as shown
	order int    // of an exprel
	parts []part
	id    int
	size  int // the leaves and calls in its printed form
}

type part struct {
	*expr
	weight float64
}

const (
	// largestRepeated is the size up to which a shared expression is written out at each use.
	largestRepeated     = 8
	largestRepeatedCall = 2
	// largestExponent keeps repeated squaring from overflowing an exponent.
	largestExponent = 1 << 20
)

// intern returns the one expression equal to e. The order of terms and of factors does not count.
func (l *layout) intern(e expr) *expr {
	parts := slices.Clone(e.parts)
	if e.op == graph.Add || e.op == graph.Mul {
		slices.SortFunc(parts, func(p, q part) int { return p.id - q.id })
	}
	var key strings.Builder
	fmt.Fprintf(&key, "%d %d %q", e.op, e.order, e.name)
	e.size = 0
	for _, p := range parts {
		fmt.Fprintf(&key, " %d %x", p.id, math.Float64bits(p.weight))
		e.size += p.size
	}
	if len(parts) == 0 || e.op != graph.Add && e.op != graph.Mul {
		e.size++
	}
	if l.interned[key.String()] == nil {
		e.id = len(l.interned)
		l.interned[key.String()] = &e
	}
	return l.interned[key.String()]
}

func (e *expr) isOne() bool { return e.op == graph.Mul && len(e.parts) == 0 }

// asTerm returns e as one weighted part.
func (e *expr) asTerm() part {
	if e.op == graph.Add && len(e.parts) == 1 {
		return e.parts[0]
	}
	return part{e, 1}
}

func (e *expr) isNumber() bool { return e.asTerm().isOne() }

func (e *expr) is(value float64) bool { return e.isNumber() && e.asTerm().weight == value }

// isIndicator reports whether e is a condition taken as a number, 1 or 0.
func (e *expr) isIndicator() bool {
	return e.op == graph.Select && e.parts[1].is(1) && e.parts[2].is(0)
}

func (l *layout) number(value float64) *expr {
	return l.gather(graph.Add, []part{{l.gather(graph.Mul, nil), value}})
}

// gather returns a sum or product in which like parts are combined.
func (l *layout) gather(op graph.Op, parts []part) *expr {
	var combined []part
	place := map[*expr]int{}
	for _, p := range parts {
		if i, met := place[p.expr]; met {
			combined[i].weight += p.weight
		} else {
			place[p.expr], combined = len(combined), append(combined, p)
		}
	}
	combined = slices.DeleteFunc(combined, func(p part) bool { return p.weight == 0 })
	switch {
	case len(combined) == 1 && combined[0].weight == 1:
		return combined[0].expr
	case len(combined) == 0 && op == graph.Add:
		combined = []part{{l.gather(graph.Mul, nil), 0}}
	}
	return l.intern(expr{op: op, parts: combined})
}

// collect returns the expression of a node, or its name if it is large and shared.
func (l *layout) collect(n *graph.Node) *expr {
	if e := l.collected[n]; e != nil {
		return e
	}
	var e *expr
	switch n.Op {
	case graph.Const:
		e = l.number(n.Value)
	case graph.Symbol:
		e = l.intern(expr{op: graph.Symbol, name: l.names[n.Name]})
	case graph.Add, graph.Sub, graph.Neg:
		e = l.gather(graph.Add, l.summands(nil, n, 1))
	case graph.Mul, graph.Div:
		p := product{coefficient: 1}
		l.multiply(&p, n, 1)
		e = l.scaled(p)
	default:
		parts := make([]part, len(n.Operands()))
		for i, arg := range n.Operands() {
			parts[i] = part{l.collect(arg), 1}
		}
		e = l.intern(expr{op: n.Op, order: int(n.Value), parts: parts})
	}
	isElementary := e.op >= graph.Exp
	if l.users[n] > 1 && (e.size > largestRepeated || isElementary && e.size > largestRepeatedCall) {
		e = l.named(e)
	}
	l.collected[n] = e
	return e
}

// isPrivate reports whether n may be taken apart for its only user.
func (l *layout) isPrivate(n *graph.Node, ops ...graph.Op) bool {
	return l.users[n] == 1 && slices.Contains(ops, n.Op)
}

// summands appends the terms of sign × n, where n is a sum, difference or negation.
func (l *layout) summands(terms []part, n *graph.Node, sign float64) []part {
	for i, arg := range n.Operands() {
		if n.Op == graph.Neg || n.Op == graph.Sub && i == 1 {
			sign = -sign
		}
		if l.isPrivate(arg, graph.Add, graph.Sub, graph.Neg) {
			terms = l.summands(terms, arg, sign)
		} else if e := l.collect(arg); e.op == graph.Add {
			for _, p := range e.parts {
				terms = append(terms, part{p.expr, sign * p.weight})
			}
		} else {
			terms = append(terms, part{e, sign})
		}
	}
	return terms
}

type product struct {
	coefficient float64
	factors     []part
}

// multiply multiplies p by n^exponent, where n is a product or quotient.
func (l *layout) multiply(p *product, n *graph.Node, exponent float64) {
	for i, arg := range n.Operands() {
		if n.Op == graph.Div && i == 1 {
			exponent = -exponent
		}
		if l.isPrivate(arg, graph.Mul, graph.Div) && arg != n.Args[1-i] {
			l.multiply(p, arg, exponent)
		} else {
			p.include(l.collect(arg), exponent)
		}
	}
}

// include multiplies p by e^±1. It keeps e whole if its number or its exponents would overflow.
func (p *product) include(e *expr, exponent float64) {
	if e.is(0) && exponent > 0 { // terms have cancelled
		p.coefficient = 0
		return
	}
	term := e.asTerm()
	coefficient := p.coefficient * term.weight
	if exponent < 0 {
		coefficient = p.coefficient / term.weight
	}
	huge := func(f part) bool { return math.Abs(f.weight) > largestExponent }
	if !(math.Abs(coefficient) > 1e-300 && math.Abs(coefficient) < 1e300) || term.op == graph.Mul && slices.ContainsFunc(term.parts, huge) {
		p.factors = append(p.factors, part{e, exponent})
		return
	}
	p.coefficient = coefficient
	if term.op != graph.Mul {
		p.factors = append(p.factors, part{term.expr, exponent})
		return
	}
	for _, f := range term.parts {
		p.factors = append(p.factors, part{f.expr, f.weight * exponent})
	}
}

// scaled returns the product with its symbols first, as one writes a*x*(1 - x).
func (l *layout) scaled(p product) *expr {
	rank := func(f part) int { return min(len(f.parts), 1) }
	slices.SortStableFunc(p.factors, func(f, g part) int { return rank(f) - rank(g) })
	return l.gather(graph.Add, []part{{l.gather(graph.Mul, p.factors), p.coefficient}})
}
