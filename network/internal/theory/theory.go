// Package theory runs the deterministic methods.
//
// A small system is compiled whole: one kernel takes complete steps, and the
// points of a sweep lie side by side in its lanes. A large one is tiled: units of
// one kind lie in the lanes of a shared kernel, and are coupled between its calls,
// so that code does not grow with the network. Which of the two is used depends
// only on the network's structure.
package theory

import (
	"context"
	"fmt"
	"strings"

	"github.com/fnsim/fnsim/internal/kernel"
	"github.com/fnsim/fnsim/network/internal/axpy"
	"github.com/fnsim/fnsim/network/internal/cache"
	"github.com/fnsim/fnsim/network/internal/checkpoint"
	"github.com/fnsim/fnsim/network/internal/circuit"
	"github.com/fnsim/fnsim/network/internal/closure"
	"github.com/fnsim/fnsim/network/internal/delay"
	"github.com/fnsim/fnsim/network/internal/measure"
)

// Lanes is the most runs that go side by side.
const Lanes = 16

// Method is a deterministic method.
type Method struct {
	Depth     closure.Depth
	PerNeuron bool    // each neuron is a unit
	Tolerance float64 // of an adaptive scheme
}

// Compiler keeps what runs have compiled. It is safe for concurrent use.
type Compiler struct {
	backend  kernel.Backend
	closures cache.Cache[*closure.Closure]
	wholes   cache.Cache[*wholeCode]
	tiles    cache.Cache[*tileCode]
	combine  cache.Cache[[2]*kernel.Kernel]
	rows     axpy.Compiler
}

// NewCompiler returns an empty Compiler.
func NewCompiler(backend kernel.Backend) *Compiler {
	return &Compiler{backend: backend, rows: axpy.Compiler{Backend: backend}}
}

// Size describes a system before it is built.
type Size struct {
	Equations float64 // the distinct ones
	Stored    float64 // numbers in one state vector
}

// SizeOf counts the equations of a method.
func SizeOf(c *circuit.Circuit, m Method) Size {
	var size Size
	side := 0.0
	for i := range c.Clusters {
		cluster, units := &c.Clusters[i], 1.0
		n := len(cluster.Kind.Variables)
		if m.Depth != closure.MeansOnly {
			n += len(cluster.Kind.Drawn)
		}
		layout := closure.NewLayout(n, m.Depth, true, false)
		if m.PerNeuron { // a neuron's γ is its block of R
			units = cluster.Size
			size.Equations += units * float64(n)
		} else {
			size.Equations += float64(layout.Moments)
		}
		size.Stored += units * float64(layout.Fields)
		side += units * float64(n)
	}
	if m.Depth == closure.AllBlocks {
		size.Equations += side * (side + 1) / 2
		size.Stored += side * side
	}
	return size
}

// Bytes estimates the memory of a run, without its recorded rows.
func Bytes(r *measure.Request, m Method) float64 {
	numbers := SizeOf(r.Circuit, m).Stored * float64(r.Scheme.Stages()+8)
	if longest := r.Circuit.LongestDelay(); longest > 0 {
		numbers += delay.Slots(longest, r.Line.Duration, r.Line.Dt) * float64(len(r.Circuit.Clusters))
	}
	return 8 * numbers
}

// isWhole reports whether a system is small enough to be compiled whole.
func isWhole(c *circuit.Circuit, m Method) bool {
	const mostStored, mostLinks = 250, 200
	return !m.PerNeuron && len(c.Links) <= mostLinks && c.LongestDelay() == 0 && SizeOf(c, m).Stored <= mostStored
}

// structureKey is equal for small systems that differ only in their numbers.
func structureKey(r *measure.Request, m Method) string {
	var key strings.Builder
	fmt.Fprintln(&key, m.Depth, r.Scheme.Name(), r.Circuit.Stratonovich, len(r.Circuit.Clusters), len(r.Circuit.Links))
	for i := range r.Circuit.Clusters {
		key.WriteString(r.Circuit.Clusters[i].Kind.Key + "\n")
	}
	for _, link := range r.Circuit.Links {
		key.WriteByte(byte(link.To)) // a whole system has fewer than 256 clusters
		key.WriteByte(byte(link.From))
	}
	return key.String()
}

// BatchKey is equal for requests that may run side by side. It is empty for one
// that must run alone.
func BatchKey(r *measure.Request, m Method) string {
	const mostEdges = 1000
	if line := r.Line; !r.Scheme.Adaptive() && len(line.Edges) <= mostEdges && isWhole(r.Circuit, m) {
		key := fmt.Appendln(nil, structureKey(r, m), line.Duration, line.Dt, line.Sample, line.Edges)
		for _, s := range r.Series { // and fewer than 256 variables
			key = append(key, byte(s.Quantity), byte(s.Cluster), byte(s.P), byte(s.Q), byte(s.Other))
		}
		return string(key)
	}
	return ""
}

// Run integrates up to Lanes requests that have the same BatchKey. Each gets a
// record or an error, which does not depend on the others.
func (c *Compiler) Run(ctx context.Context, requests []*measure.Request, m Method, monitor *checkpoint.Monitor) ([]*Record, []error) {
	r := c.newRun(requests, m)
	r.monitor = monitor
	var err error
	if r.scheme.Adaptive() {
		err = r.adapt(ctx)
	} else {
		err = r.march(ctx)
	}
	return r.finish(err)
}
