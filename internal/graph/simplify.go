package graph

import "math"

// largestMultipliedPower is the largest whole exponent that becomes multiplications.
const largestMultipliedPower = 16

// simplify returns a simpler equal of n, or nil. The rules are local: constants
// fold, identities vanish, and signs and constant factors move outwards, where
// they meet and combine. No rule reorders a sum.
func (b *Builder) simplify(n *Node) *Node {
	x, y := n.Args[0], n.Args[1]
	if x != nil && !n.IsCondition() && allConstant(n.Operands()) {
		var args [3]float64
		for i, arg := range n.Operands() {
			args[i] = arg.Value
		}
		return b.Const(n.Compute(args[0], args[1], args[2]))
	}
	switch n.Op {
	case Add:
		return b.simplifyAdd(x, y)
	case Sub:
		return b.simplifySub(x, y)
	case Mul:
		return b.simplifyMul(x, y)
	case Div:
		return b.simplifyDiv(x, y)
	case Pow:
		return b.simplifyPow(x, y)
	case Neg:
		if x.Op == Neg {
			return x.Args[0]
		}
		if hasConstantFactor(x) {
			return b.Scale(-x.Args[0].Value, x.Args[1])
		}
	case Select:
		if y == n.Args[2] {
			return y
		}
		if allConstant(x.Operands()) {
			if x.Compute(x.Args[0].Value, x.Args[1].Value, 0) != 0 {
				return y
			}
			return n.Args[2]
		}
	}
	return nil
}

func allConstant(nodes []*Node) bool {
	for _, n := range nodes {
		if n.Op != Const {
			return false
		}
	}
	return true
}

func hasConstantFactor(n *Node) bool { return n.Op == Mul && n.Args[0].Op == Const }

func (b *Builder) simplifyAdd(x, y *Node) *Node {
	switch {
	case x.Is(0):
		return y
	case y.Is(0):
		return x
	case x == y:
		return b.Scale(2, x)
	case y.Op == Neg:
		return b.Sub(x, y.Args[0])
	case x.Op == Neg:
		return b.Sub(y, x.Args[0])
	}
	return nil
}

func (b *Builder) simplifySub(x, y *Node) *Node {
	switch {
	case y.Is(0):
		return x
	case x.Is(0):
		return b.Neg(y)
	case y.Op == Neg:
		return b.Add(x, y.Args[0])
	}
	return nil
}

func (b *Builder) simplifyMul(x, y *Node) *Node {
	switch {
	case y.Op == Const:
		return b.Mul(y, x)
	case x.Is(0):
		return b.Const(0)
	case x.Is(1):
		return y
	case x.Is(-1):
		return b.Neg(y)
	case x.Op == Const && y.Op == Neg:
		return b.Scale(-x.Value, y.Args[0])
	case x.Op == Const && hasConstantFactor(y):
		if c := x.Value * y.Args[0].Value; c != 0 && !math.IsInf(c, 0) {
			return b.Scale(c, y.Args[1])
		}
	case x.Op == Neg:
		return b.Neg(b.Mul(x.Args[0], y))
	case y.Op == Neg:
		return b.Neg(b.Mul(x, y.Args[0]))
	}
	return nil
}

func (b *Builder) simplifyDiv(x, y *Node) *Node {
	switch {
	case x.Is(0), y.Is(1):
		return x
	case y.Is(math.Inf(1)):
		return b.Const(0)
	case x.Op == Neg:
		return b.Neg(b.Div(x.Args[0], y))
	case y.Op == Neg:
		return b.Neg(b.Div(x, y.Args[0]))
	}
	return nil
}

func (b *Builder) simplifyPow(x, y *Node) *Node {
	if y.Op != Const {
		return nil
	}
	p := y.Value
	switch {
	case p == 0.5:
		return b.Apply(Sqrt, x)
	case p != math.Trunc(p) || math.Abs(p) > largestMultipliedPower:
		return nil
	case p == 0:
		return b.Const(1)
	case p < 0:
		return b.Div(b.Const(1), b.Apply(Pow, x, b.Const(-p)))
	case math.Mod(p, 2) == 1:
		return b.Mul(b.Apply(Pow, x, b.Const(p-1)), x)
	}
	half := b.Apply(Pow, x, b.Const(p/2))
	return b.Mul(half, half)
}
