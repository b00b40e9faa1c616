package langevin

import (
	"math"
	"slices"

	"github.com/fnsim/fnsim/network/internal/circuit"
)

// The streams of a trial. A band's lane l has the stream bandStreams + 16 band + l.
const (
	commonStream = iota
	bandStreams
)

// reset seeds the streams, and puts every neuron in its initial state.
func (b *block) reset() {
	for lane := range lanes {
		b.shared.source.Seed(lane, b.seed, uint64(b.first+lane), commonStream)
		for i, band := range b.bands {
			if b.wide {
				band.noise.source.Seed(lane, b.seed, uint64(b.first), uint64(bandStreams+i*lanes+lane))
			} else {
				band.noise.source.Seed(lane, b.seed, uint64(b.first+lane), bandStreams)
			}
		}
	}
	b.shared.rest = nil
	clear(b.inbox)
	if b.past != nil {
		b.past.Reset()
	}
	for m := range b.pools {
		p := &b.pools[m]
		for trial := range p.triggers {
			p.triggers[trial], p.firings[trial] = p.rule.Armed(), trialFiring{}
		}
		if p.pace = (pace{}); p.past != nil {
			p.past.Reset()
		}
	}
	b.eachBand(func(b *block, band *band) {
		band.noise.rest, band.spikes = nil, nil
		for _, t := range band.tiles {
			for row := t.first; row < t.first+t.rows; row++ {
				b.resetRow(t.pool, row, &band.noise)
			}
		}
	})
	b.clock = [clockFields]float64{}
	b.pass(primeKernel)
	b.average(false)
}

func (b *block) resetRow(p *pool, row int, draws *noise) {
	fields, code := p.row(row), p.code
	fill := func(field int, mean, sd float64) {
		values := fields[field*lanes:][:lanes]
		for lane := range values {
			values[lane] = mean
		}
		if sd > 0 {
			for lane, z := range draws.take(1, 1) {
				values[lane] += float64(sd * z)
			}
		}
	}
	for v, mean := range p.Init {
		fill(v, mean, p.InitSD[v])
	}
	for i, param := range p.Kind.Drawn {
		fill(code.params+i, p.Params[param], p.ParamSD[i])
	}
	for lane := range lanes {
		if p.Kind.HasList {
			fields[(code.params+len(p.Kind.Drawn))*lanes+lane] = p.NoiseList[min(b.neuron(row, lane), len(p.NoiseList)-1)]
		}
		if p.last != nil {
			fields[code.level*lanes+lane], p.last[row*lanes+lane] = p.ruleOf(fields, lane).Threshold, math.Inf(-1)
		}
	}
}

// ruleOf returns the firing rule of the neuron in a lane of a row.
func (p *pool) ruleOf(fields []float64, lane int) circuit.FiringRule {
	if len(p.Kind.Drawn) == 0 {
		return p.rule
	}
	params := slices.Clone(p.Params)
	for i, param := range p.Kind.Drawn {
		params[param] = fields[(p.code.params+i)*lanes+lane]
	}
	return p.Kind.FiringRule(params)
}
