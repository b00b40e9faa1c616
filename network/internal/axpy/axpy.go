// Package axpy adds multiples of some rows of numbers to others: a sparse matrix
// times a dense one.
package axpy

import (
	"fmt"

	"github.com/fnsim/fnsim/internal/graph"
	"github.com/fnsim/fnsim/internal/kernel"
	"github.com/fnsim/fnsim/network/internal/cache"
)

const (
	dstStream = iota
	srcStream
	weightStream
)

// Compiler keeps a kernel for each length of row.
type Compiler struct {
	Backend kernel.Backend
	kernels cache.Cache[*kernel.Kernel]
}

// Terms lists the terms dst[To[i]:] += weight[i] × src[From[i]:], in order.
type Terms struct{ To, From []int32 }

// Add appends a term.
func (t *Terms) Add(to, from int) {
	t.To, t.From = append(t.To, int32(to)), append(t.From, int32(from))
}

// List is Terms with their kernel. It is immutable.
type List struct {
	kernel   *kernel.Kernel
	to, from kernel.Index
	length   int
}

// Compile takes over the terms, whose rows are 1 or a multiple of 8 long.
func (c *Compiler) Compile(terms Terms, lanes int) *List {
	k := c.kernels.Get(fmt.Sprint(lanes), func() *kernel.Kernel {
		b := graph.NewBuilder()
		sum := b.Add(b.Load(dstStream, 0), b.Mul(b.Broadcast(weightStream, 0), b.Load(srcStream, 0)))
		return kernel.Compile(kernel.Program{
			Lanes: lanes, Indexed: []int{dstStream, srcStream},
			Stores: []kernel.Store{{Place: graph.Place{Stream: dstStream}, Value: sum}},
		}, c.Backend)
	})
	return &List{k, kernel.NewIndex(terms.To), kernel.NewIndex(terms.From), len(terms.To)}
}

// Runner applies a List, on one goroutine.
type Runner struct {
	*List
	frame *kernel.Frame
}

// NewRunner returns a Runner for the list.
func (l *List) NewRunner() Runner { return Runner{l, l.kernel.NewFrame()} }

// Apply adds the terms. No row may be both read and written.
func (r Runner) Apply(dst, src, weights []float64) {
	if r.length == 0 {
		return
	}
	r.frame.BindIndexed(dstStream, dst, r.to)
	r.frame.BindIndexed(srcStream, src, r.from)
	r.frame.Bind(weightStream, weights, 1)
	r.frame.Run(0, r.length)
}
