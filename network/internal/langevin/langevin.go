// Package langevin simulates every neuron of a network, trial by trial.
//
// A cluster's neurons are rows of lanes, and one kernel call takes them through
// one stage of a step. It also sums their outputs, so coupling costs one term a
// link, not one a pair of neurons. In a small network the lanes hold 16 trials,
// which advance together as a block. In a large one, called wide, they hold
// neurons, and a block is one trial. The choice depends only on the network, so
// a trial's noise depends on the seed and its number alone.
//
// A block gives a Tally, of a size that does not grow with trials or steps.
package langevin

import (
	"context"
	"strconv"
	"sync"

	"github.com/fnsim/fnsim/internal/gauss"
	"github.com/fnsim/fnsim/internal/kernel"
	"github.com/fnsim/fnsim/network/internal/axpy"
	"github.com/fnsim/fnsim/network/internal/cache"
	"github.com/fnsim/fnsim/network/internal/checkpoint"
	"github.com/fnsim/fnsim/network/internal/circuit"
	"github.com/fnsim/fnsim/network/internal/delay"
	"github.com/fnsim/fnsim/network/internal/measure"
)

const lanes = gauss.Lanes

// Compiler keeps what runs have compiled. It is safe for concurrent use.
type Compiler struct {
	backend    kernel.Backend
	generators cache.Cache[*gauss.Generator]
	codes      cache.Cache[*code]
	rows       axpy.Compiler
}

// NewCompiler returns an empty Compiler.
func NewCompiler(backend kernel.Backend) *Compiler {
	return &Compiler{backend: backend, rows: axpy.Compiler{Backend: backend}}
}

// isWide reports whether the lanes hold neurons: when 16 trials would not stay
// in cache, and the clusters are large enough to fill the lanes.
func isWide(c *circuit.Circuit) bool {
	neurons := c.Neurons()
	return neurons >= 4096 && neurons >= 12*float64(len(c.Clusters))
}

// BlockTrials is the number of trials that advance together.
func BlockTrials(c *circuit.Circuit) int {
	if isWide(c) {
		return 1
	}
	return lanes
}

// liveLanes is the number of lanes that the kernels compute. A run of few trials
// keeps the layout of 16, and so their bits, but leaves the empty lanes alone.
func liveLanes(c *circuit.Circuit, trials int) int {
	switch {
	case isWide(c) || trials > lanes/2:
		return lanes
	case trials > 1:
		return lanes / 2
	}
	return 1
}

// BlockThreads is the most threads that one block can keep busy.
func BlockThreads(c *circuit.Circuit) int {
	const bandsEach = 4
	if !isWide(c) {
		return 1
	}
	return max(1, int(c.Neurons()/(bandsEach*bandRows*lanes)))
}

// Bytes estimates the memory of one block, without its Tally.
func Bytes(r *measure.Request) float64 {
	c, line, width := r.Circuit, r.Line, float64(BlockTrials(r.Circuit))
	pool := newPoolLayout(c)
	numbers := float64(len(c.Clusters)) * float64(200+pool.inbox+pool.sums)
	if longest := c.LongestDelay(); longest > 0 {
		numbers += delay.Slots(longest, line.Duration, line.Dt) * float64(len(c.Clusters)) * width
	}
	for m, role := range rolesOf(r) {
		cluster := &c.Clusters[m]
		row := newRow(cluster.Kind, role, r.Scheme.Stages())
		fields := float64(row.fields + 1)
		if role.echoes {
			fields += delay.Slots(c.LongestDelay(), line.Duration, line.Dt)
		}
		numbers += fields*(cluster.Size*width+lanes) + float64(row.survey*lanes)*(1+cluster.Size/(tileRows*lanes))
	}
	return 8 * numbers
}

// Simulation is a compiled request. It is safe for concurrent use.
type Simulation struct {
	*measure.Request
	seed        uint64
	keepSpikes  bool
	generator   *gauss.Generator
	wide        bool
	width       int  // trials in a block
	outputJumps bool // at an edge

	codes  []*code     // by cluster
	fixed  [][]float64 // by cluster: the values of code.fixed
	layout *tallyLayout
	pool   poolLayout

	links   *axpy.List // those without delay
	weights []float64  // w_mn/N_n of each
	delayed []circuit.Link

	mutex sync.Mutex
	idle  []*block

	spareCells chan []float64 // of merged tallies
}

// Compile prepares a request, for so many trials in all.
func (c *Compiler) Compile(r *measure.Request, trials int, seed uint64, keepSpikes bool) *Simulation {
	network, live := r.Circuit, liveLanes(r.Circuit, trials)
	generator := c.generators.Get(strconv.Itoa(live), func() *gauss.Generator { return gauss.NewGenerator(c.backend, live) })
	s := &Simulation{
		Request: r, seed: seed, keepSpikes: keepSpikes, generator: generator,
		wide: isWide(network), width: BlockTrials(network), layout: newTallyLayout(r), pool: newPoolLayout(network),
		spareCells: make(chan []float64, 2),
	}
	self := network.SelfWeights()
	for m, role := range rolesOf(r) {
		cluster := &network.Clusters[m]
		code := c.compile(cluster.Kind, role, r.Scheme, network.Stratonovich, s.wide, live)
		fixed := make([]float64, code.fixed.Len())
		code.fixed.Evaluate(fixed, append([]float64{cluster.Size, self[m]}, cluster.Params...))
		s.outputJumps = s.outputJumps || code.outputJumps
		s.codes, s.fixed = append(s.codes, code), append(s.fixed, fixed)
	}
	var terms axpy.Terms
	for _, link := range network.Links {
		if link.Weight /= network.Clusters[link.From].Size; link.Delay > 0 {
			s.delayed = append(s.delayed, link)
			continue
		}
		terms.Add(link.To*s.pool.inbox+inboxDrive*lanes, link.From*s.pool.sums+sumOutput*lanes)
		s.weights = append(s.weights, link.Weight)
	}
	s.links = c.rows.Compile(terms, s.width)
	return s
}

// Block simulates count trials from first, which is a multiple of BlockTrials.
// It uses up to the given number of threads.
func (s *Simulation) Block(ctx context.Context, first, count, threads int, monitor *checkpoint.Monitor) (*Tally, error) {
	s.mutex.Lock()
	var b *block
	if last := len(s.idle) - 1; last >= 0 {
		b, s.idle = s.idle[last], s.idle[:last]
	}
	s.mutex.Unlock()
	if b == nil {
		b = s.newBlock()
	}
	tally, err := b.run(ctx, first, count, threads, monitor)
	s.mutex.Lock()
	s.idle = append(s.idle, b)
	s.mutex.Unlock()
	return tally, err
}
