package graph

import (
	"hash/maphash"
	"math"
)

// Builder makes nodes. It is not safe for concurrent use.
//
// Its named methods simplify as they go, by the rules of algebra: x*0 is 0 even
// though an infinite x would give NaN. Raw applies no rule.
type Builder struct {
	seed        maphash.Seed
	nodes       map[uint64]*Node // by the hash of the identity, or the next free number after it
	derivatives map[[2]*Node]*Node
	squares     map[*Node]*Node
}

// identity holds the value as bits, so that NaN equals itself and -0 is not 0.
type identity struct {
	op    Op
	args  [3]*Node
	bits  uint64
	name  string
	place Place
}

// NewBuilder returns an empty Builder.
func NewBuilder() *Builder {
	return &Builder{seed: maphash.MakeSeed(), nodes: map[uint64]*Node{}, derivatives: map[[2]*Node]*Node{}, squares: map[*Node]*Node{}}
}

// Len is the number of nodes made so far.
func (b *Builder) Len() int { return len(b.nodes) }

// Raw returns the one node equal to n, without simplifying it.
func (b *Builder) Raw(n Node) *Node {
	id := identityOf(&n)
	known, free := b.find(id)
	if known == nil && (n.Op == Add || n.Op == Mul) {
		id.args[0], id.args[1] = id.args[1], id.args[0]
		known, _ = b.find(id)
	}
	if known == nil {
		known = new(n)
		b.nodes[free] = known
	}
	return known
}

func identityOf(n *Node) identity {
	return identity{n.Op, n.Args, math.Float64bits(n.Value), n.Name, n.Place}
}

// find returns the node of an identity, or else the key at which to store it.
// Keying by the identity itself would make the map five times as large.
func (b *Builder) find(id identity) (*Node, uint64) {
	key := maphash.Comparable(b.seed, id)
	for n := b.nodes[key]; n != nil; n = b.nodes[key] {
		if identityOf(n) == id {
			return n, key
		}
		key++
	}
	return nil, key
}

// Const returns a constant.
func (b *Builder) Const(v float64) *Node { return b.Raw(Node{Op: Const, Value: v}) }

// Symbol returns a named unknown.
func (b *Builder) Symbol(name string) *Node { return b.Raw(Node{Op: Symbol, Name: name}) }

// Load returns a kernel input that has one value a lane.
func (b *Builder) Load(stream, offset int) *Node {
	return b.Raw(Node{Op: Load, Place: Place{stream, offset}})
}

// Broadcast returns a kernel input that all lanes share.
func (b *Builder) Broadcast(stream, offset int) *Node {
	return b.Raw(Node{Op: Broadcast, Place: Place{stream, offset}})
}

// Apply returns op on the arguments, simplified.
func (b *Builder) Apply(op Op, args ...*Node) *Node {
	n := Node{Op: op}
	copy(n.Args[:], args)
	return b.Make(n)
}

// Make returns n, simplified.
func (b *Builder) Make(n Node) *Node {
	if simpler := b.simplify(&n); simpler != nil {
		return simpler
	}
	return b.Raw(n)
}

// Add returns x + y.
func (b *Builder) Add(x, y *Node) *Node { return b.Apply(Add, x, y) }

// Sub returns x - y.
func (b *Builder) Sub(x, y *Node) *Node { return b.Apply(Sub, x, y) }

// Mul returns x * y.
func (b *Builder) Mul(x, y *Node) *Node { return b.Apply(Mul, x, y) }

// Div returns x / y.
func (b *Builder) Div(x, y *Node) *Node { return b.Apply(Div, x, y) }

// Neg returns -x.
func (b *Builder) Neg(x *Node) *Node { return b.Apply(Neg, x) }

// Scale returns c * x.
func (b *Builder) Scale(c float64, x *Node) *Node { return b.Mul(b.Const(c), x) }

// Select returns condition ? x : y.
func (b *Builder) Select(condition, x, y *Node) *Node { return b.Apply(Select, condition, x, y) }

// Sum adds the terms from left to right.
func (b *Builder) Sum(terms ...*Node) *Node {
	sum := b.Const(0)
	for _, term := range terms {
		sum = b.Add(sum, term)
	}
	return sum
}

// Dot returns Σ x[i] y[i].
func (b *Builder) Dot(x, y []*Node) *Node {
	sum := b.Const(0)
	for i := range x {
		sum = b.Add(sum, b.Mul(x[i], y[i]))
	}
	return sum
}

// Square returns x², cancelling square roots, so that the square of √u and its
// derivatives stay finite at u = 0.
func (b *Builder) Square(x *Node) *Node {
	switch x.Op {
	case Sqrt:
		return x.Args[0]
	case Neg, Abs:
		return b.Square(x.Args[0])
	case Mul, Div:
		if x.Args[0] != x.Args[1] {
			if b.squares[x] == nil {
				b.squares[x] = b.Apply(x.Op, b.Square(x.Args[0]), b.Square(x.Args[1]))
			}
			return b.squares[x]
		}
	}
	return b.Mul(x, x)
}
