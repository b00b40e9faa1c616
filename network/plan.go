package network

import (
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/fnsim/fnsim/network/internal/closure"
	"github.com/fnsim/fnsim/network/internal/langevin"
	"github.com/fnsim/fnsim/network/internal/measure"
	"github.com/fnsim/fnsim/network/internal/theory"
	"github.com/fnsim/fnsim/network/internal/timeline"
)

// plan is a network and options that have been checked together.
type plan struct {
	measure.Request
	network   *Network
	options   Options
	method    theory.Method // unless it is Langevin
	dimension int
	keys      func() map[string]measure.Series
	doubts    func() []measure.Doubt

	stateBytes  float64 // of one run, or one block of trials
	recordBytes float64 // of what it measures
}

func methodOf(o Options) theory.Method {
	depth := map[string]closure.Depth{DMF: closure.OwnBlock, DMFFull: closure.AllBlocks, Moments: closure.AllBlocks}[o.Method]
	return theory.Method{Depth: depth, PerNeuron: o.Method == Moments, Tolerance: o.Tolerance}
}

// newPlan checks a run, which must fit in the given bytes of memory.
func newPlan(n *Network, o Options, memory float64) (*plan, error) {
	o, scheme, err := o.resolve(n)
	if err != nil {
		return nil, err
	}
	p := &plan{network: n, options: o, method: methodOf(o)}
	p.Circuit, p.Scheme, p.FiringAfter = &n.circuit, scheme, *o.FiringAfter
	p.keys, p.doubts = sync.OnceValue(p.indexKeys), sync.OnceValue(p.findDoubts)
	if err := p.checkMethod(); err != nil {
		return nil, within(err, "method")
	}
	if scheme.Adaptive() && p.Circuit.LongestDelay() > 0 {
		return nil, fieldf("integrator", `%q cannot keep its tolerance through delays, whose past is stored at steps of dt: use "rk4"`, o.Integrator)
	}
	if err := p.layOutTime(); err != nil {
		return nil, err
	}
	if p.Series, err = p.chooseSeries(); err != nil {
		return nil, within(err, "record")
	}
	return p, p.checkSize(memory)
}

// checkMethod refuses a network for which the method's equations do not hold.
func (p *plan) checkMethod() error {
	method, clusters := p.options.Method, p.Circuit.Clusters
	for i := range clusters {
		c := &clusters[i]
		if math.IsInf(c.Size, 1) && (method == Langevin || method == Moments) {
			return fmt.Errorf(`%q follows every neuron, but cluster %q has size = math.huge: give it a finite size, or use "dmf", "dmf-full" or "means"`, method, c.Name)
		}
		if n := len(c.Kind.Variables) + len(c.Kind.Drawn); p.method.Depth != closure.MeansOnly && n > maxTheoryFields {
			return fmt.Errorf(`%q takes up to %d variables and drawn parameters in a neuron, but cluster %q has %d: use "langevin" or "means"`, method, maxTheoryFields, c.Name, n)
		}
	}
	if p.method.Depth == closure.MeansOnly {
		return nil
	}
	for _, link := range p.Circuit.Links {
		from, to := &clusters[link.From], &clusters[link.To]
		if link.Delay > 0 {
			return fmt.Errorf(`%q carries covariances, whose equations do not hold with delays, and the link from %q to %q has one: use "langevin" or "means"`, method, from.Name, to.Name)
		}
		if method == DMF && from.Kind != to.Kind && !slices.Equal(from.Kind.Variables, to.Kind.Variables) {
			return fmt.Errorf(`"dmf" needs linked clusters to have the same variables, but %q has %v and %q has %v: use "dmf-full"`, from.Name, from.Kind.Variables, to.Name, to.Kind.Variables)
		}
	}
	return nil
}

func (p *plan) layOutTime() error {
	o, pulses := &p.options, 0.0
	var edges []float64
	for i := range p.Circuit.Clusters {
		c := &p.Circuit.Clusters[i]
		if pulses += c.Stimulus.Pulses(o.Duration); pulses > maxPulses {
			return fieldf("duration", "takes in %.3g pulses, and the limit is %d: shorten it, or give the train of cluster %q a longer period or a count", pulses, maxPulses, c.Name)
		}
		for _, train := range c.Stimulus.Trains {
			if err := checkWidth(train.Width, o.Duration); err != nil {
				return fieldf("duration", "is too long for the train of cluster %q, whose %w", c.Name, err)
			}
		}
		wave := c.Stimulus.Until(o.Duration)
		p.Waves, edges = append(p.Waves, wave), append(wave.AppendEdges(edges), c.SwitchTimes()...)
	}
	p.Line = timeline.New(o.Duration, o.Dt, o.Sample, edges)
	return nil
}

// checkSize counts the equations, and refuses a run that would not fit in memory.
func (p *plan) checkSize(memory float64) error {
	method, equations, copies := p.options.Method, 0.0, 1.0
	values := float64(p.Line.Rows) * float64(len(p.Series))
	if values > maxRecorded {
		return fieldf("record", "%d rows of %d series are %.3g values, and the limit is %.3g: raise sample, or list fewer series in record",
			p.Line.Rows, len(p.Series), values, float64(maxRecorded))
	}
	if method == Langevin {
		for i := range p.Circuit.Clusters {
			equations += p.Circuit.Clusters[i].Size * float64(len(p.Circuit.Clusters[i].Kind.Variables))
		}
		p.stateBytes, p.recordBytes = langevin.Bytes(&p.Request), langevin.TallyBytes(&p.Request)
		if p.options.Trials > langevin.BlockTrials(p.Circuit) {
			copies = talliesHeld + 1
		}
	} else {
		equations = theory.SizeOf(p.Circuit, p.method).Equations
		p.stateBytes, p.recordBytes = theory.Bytes(&p.Request, p.method), 8*values
	}
	cheaper := map[string]string{
		Langevin: `use smaller clusters, or "dmf", whose cost does not depend on their size`,
		Moments:  `use "dmf-full", which gives the same numbers if the neurons of a cluster are alike`,
		DMFFull:  `use "dmf", which drops the covariances between clusters`,
		DMF:      `use "means", or fewer clusters`,
		Means:    "use fewer clusters",
	}[method]
	if p.Circuit.LongestDelay() > 0 {
		cheaper = "raise dt, since delays keep the past at every step, or use a smaller network"
	}
	// Kernels index the state with 32 bits.
	const mostStateBytes = 64e9
	switch limit := min(memory, mostStateBytes); {
	case method == Langevin && p.Circuit.Neurons() > maxNeurons:
		return fieldf("method", "%q would simulate %.3g neurons, and the limit is %g: %s", method, p.Circuit.Neurons(), maxNeurons, cheaper)
	case p.stateBytes > limit:
		return fieldf("method", "%q makes %.4g equations of this network, which need %s, but only %s of memory can be used: %s",
			method, equations, gigabytes(p.stateBytes), gigabytes(limit), cheaper)
	case p.stateBytes+copies*p.recordBytes > memory:
		return fieldf("record", "%d rows of %d series need %s, but only %s of memory can be used: raise sample, or list fewer series in record",
			p.Line.Rows, len(p.Series), gigabytes(copies*p.recordBytes), gigabytes(memory-p.stateBytes))
	}
	p.dimension = int(equations)
	return nil
}

func gigabytes(bytes float64) string { return fmt.Sprintf("%.3g GB", bytes/1e9) }

// heldBytes estimates what a plan and its outcome hold until they are delivered.
func (p *plan) heldBytes() float64 {
	return p.recordBytes + 1000*float64(len(p.Circuit.Clusters)) + 32*float64(len(p.Circuit.Links)+len(p.Line.Edges))
}

// work estimates a run's cost, in about the nanoseconds of one thread.
func (p *plan) work() float64 {
	slopes := float64(p.Line.Steps() * p.Scheme.Stages())
	links := float64(len(p.Circuit.Links))
	if p.options.Method == Langevin {
		return slopes * float64(p.options.Trials) * (0.5*float64(p.dimension) + 3*float64(len(p.Circuit.Clusters)) + 0.2*links)
	}
	return slopes * (2*theory.SizeOf(p.Circuit, p.method).Stored + 2*links)
}
