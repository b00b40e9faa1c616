package langevin

import (
	"math"

	"github.com/fnsim/fnsim/network/internal/measure"
)

// pace gathers dt × the fastest rate λ in a cluster's equations, over the checks.
type pace struct {
	sum, checks   float64
	largest, time float64

	rises   [lanes]float64 // of the average in the step of its reported firing, until the next step
	waiting int            // the number of those that are not zero
	step    float64        // the length of that step
	bends   bends
}

// bends describes the reported firings of a cluster's average, over a block's trials.
type bends struct {
	count       float64
	least       float64 // the relative change in the rise, from the step of the firing to the next
	first, last float64 // of the times
}

// fired notes a trial's reported firing, and how far the average rose in that step.
func (p *pace) fired(trial int, time, rise, step float64) {
	if p.bends.count == 0 && p.waiting == 0 {
		p.bends = bends{least: math.Inf(1), first: time, last: time}
	}
	p.bends.first, p.bends.last = min(p.bends.first, time), max(p.bends.last, time)
	p.rises[trial], p.step = rise, step
	p.waiting++
}

// follow takes the step after a firing, given the averages before it and the sums after it.
func (p *pace) follow(before, sums []float64, share, step float64) {
	for trial, sum := range sums {
		if rise := p.rises[trial]; rise != 0 && math.Abs(step-p.step) < 0.01*step { // a cut step cannot be compared
			p.bends.count++
			p.bends.least = min(p.bends.least, math.Abs((float64(sum*share)-before[trial])/rise-1))
		}
	}
	p.rises, p.waiting = [lanes]float64{}, 0
}

// blurs reports whether interpolation spoils the jitter. A firing is timed on the
// chord of its step, whose slope is off by up to half the bend. That averages out if
// the firings spread over several steps. Noise bends a path too, but not in every trial.
func (b bends) blurs(dt, size float64) bool {
	const mostBend, fewestNeurons = 0.2, 8
	return b.count*size >= fewestNeurons && b.least > mostBend && b.last > b.first && b.last-b.first < 2*dt
}

// judge returns the doubt about a cluster's step, if there is one.
func (p *pace) judge(order int, dt, size float64) (measure.Doubt, bool) {
	if p.coarse(order) {
		return measure.Doubt{Cause: measure.CoarseStep, Time: p.time, Size: p.largest}, true
	}
	return measure.Doubt{Cause: measure.CoarseStep, Time: p.bends.first, Size: p.bends.least}, p.bends.blurs(dt, size)
}

// checkPace samples each cluster's first row.
func (b *block) checkPace(time float64) {
	for m := range b.pools {
		p := &b.pools[m]
		t, used := p.tiles[0], b.active
		if b.wide {
			used = t.used
		}
		t.bind(paceKernel, b.scratch).Run(0, 1)
		for _, rate := range b.scratch[:used] {
			if !measure.Finite(rate) { // a root at zero
				continue
			}
			p.pace.sum, p.pace.checks = p.pace.sum+rate*b.Line.Dt, p.pace.checks+1
			if rate*b.Line.Dt > p.pace.largest {
				p.pace.largest, p.pace.time = rate*b.Line.Dt, time
			}
		}
	}
}

// coarse reports whether the step is too large. On dx = -λx dt + dW, the
// stationary variance is wrong by about a tenth at the limit on the mean of λ dt.
// The limit on its largest value is half way to instability, or more.
func (p *pace) coarse(order int) bool {
	mean, largest := 0.2, 1.0
	if order > 1 {
		mean, largest = 0.25*math.Min(float64(order)+0.5, 4), 1+0.25*float64(order)
	}
	return p.sum > mean*p.checks || p.largest > largest
}
