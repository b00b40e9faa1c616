package theory

import (
	"math"

	"github.com/fnsim/fnsim/integrators"
	"github.com/fnsim/fnsim/network/internal/circuit"
	"github.com/fnsim/fnsim/network/internal/closure"
	"github.com/fnsim/fnsim/network/internal/measure"
)

// The fields of run.watch, which the step kernel shares.
const (
	watchLevel = iota
	watchThreshold
	watchPeak  // the largest z|z| since the firing, for z = (μ - θ)/σ
	watchAlive // 1, or 0 in a lane that has failed or is unused
	watchFields
)

// watcher follows one cluster of one point.
type watcher struct {
	rule    circuit.FiringRule
	trigger circuit.Trigger
	mean    float64     // after the last step
	spread  combination // the variance of the first variable less its threshold
	inSpike bool        // that of the reported firing
	signs   signs
}

// combination is a weighted sum of elements of the view.
type combination []term

type term struct {
	index  int
	weight float64
}

func (c combination) of(vector []float64) float64 {
	sum := 0.0
	for _, t := range c {
		sum += t.weight * vector[t.index]
	}
	return sum
}

// path is the last step, in the view.
type path struct {
	start, h                             float64
	from, to, fromSlope, toSlope, bulges []float64
}

func (p *path) arc(i int) integrators.Arc {
	arc := integrators.Arc{H: p.h, From: p.from[i], To: p.to[i], FromSlope: p.fromSlope[i], ToSlope: p.toSlope[i]}
	if p.bulges != nil {
		arc.Bulge = p.bulges[i]
	}
	return arc
}

// value returns an element at the fraction θ of the step.
func (p *path) value(i int, theta float64) float64 {
	value, _ := p.arc(i).At(theta)
	return value
}

func (p *path) at(c combination, theta float64) (value, slope float64) {
	for _, t := range c {
		v, s := p.arc(t.index).At(theta)
		value, slope = value+t.weight*v, slope+t.weight*s
	}
	return value, slope
}

// trace sets the path to the step from r.previous to r.y.
func (r *run) trace(start, h float64, fromSlope, toSlope, bulges []float64) {
	see := func(buffer int, y, direction []float64) []float64 { return r.view.see(&r.seen[buffer], y, direction) }
	r.path = path{start, h, see(2, r.previous, nil), see(0, r.y, nil), see(3, r.previous, fromSlope), see(1, r.y, toSlope), nil}
	if bulges != nil {
		r.path.bulges = see(4, r.y, bulges)
	}
}

func (r *run) watched(p *point, cluster, field int) *float64 {
	return &r.watch[(cluster*watchFields+field)*r.lanes+p.lane]
}

func (r *run) startWatching(p *point) {
	p.clusters = make([]watcher, len(p.Circuit.Clusters))
	for m, c := range r.view.closures {
		w, cluster := &p.clusters[m], &p.Circuit.Clusters[m]
		w.rule, w.mean = c.Kind.FiringRule(cluster.Params), cluster.Init[0]
		w.trigger = w.rule.Armed()
		*r.watched(p, m, watchLevel), *r.watched(p, m, watchThreshold), *r.watched(p, m, watchAlive) = w.trigger.Level, w.rule.Threshold, 1
		w.signs = newSigns(c.Layout, r.scheme.Order(), w.mean)
		if c.Depth == closure.MeansOnly {
			continue
		}
		weights := make([]float64, c.Spread.Len())
		c.Spread.Evaluate(weights, cluster.Params)
		for pair, weight := range weights {
			if weight != 0 {
				w.spread = append(w.spread, term{r.view.field(m, c.Gamma+pair) + p.lane, weight})
			}
		}
	}
}

// watchStep looks for firings and blow-ups in the fixed step that has just ended.
func (r *run) watchStep(start, h float64) {
	now, traced := r.view.see(&r.seen[0], r.y, nil), false
	for _, p := range r.points {
		for m := 0; m < len(p.clusters) && p.failure == ""; m++ {
			w, at := &p.clusters[m], r.view.field(m, 0)+p.lane
			before, mean, spread := w.mean, now[at], w.spread.of(now)
			if w.mean = mean; !measure.Finite(math.Abs(mean) + math.Abs(spread)) {
				r.blowUp(p, start+h)
				break
			}
			if r.fused != nil { // its kernel keeps the peak, and stops only for events
				before = r.previous[at]
			} else if w.inSpike {
				r.raisePeak(p, m, mean, spread)
			}
			if !w.trigger.Crosses(before, mean) {
				continue
			}
			if !traced {
				fromSlope := r.slopes[0]
				if r.fused != nil {
					r.system.slope(fromSlope, r.previous, start, start+h/2)
				}
				r.system.slope(r.endSlope, r.y, start+h, start+h/2)
				r.trace(start, h, fromSlope, r.endSlope, nil)
				traced = true
			}
			r.cross(p, m, 0, 1, mean, spread)
		}
	}
}

func (r *run) raisePeak(p *point, m int, mean, spread float64) {
	gap, peak := mean-p.clusters[m].rule.Threshold, r.watched(p, m, watchPeak)
	if height := gap * math.Abs(gap) / math.Abs(spread); height > *peak {
		*peak = height
	}
}

// cross handles a cluster's mean crossing its trigger's level, between two
// fractions of the path. At the second it has the given mean and spread.
func (r *run) cross(p *point, m int, from, to, mean, spread float64) {
	w := &p.clusters[m]
	defer func() { *r.watched(p, m, watchLevel) = w.trigger.Level }()
	if mean < w.trigger.Level {
		w.trigger.Fall(w.rule)
		r.endSpike(p, m)
		return
	}
	arc := r.path.arc(r.view.field(m, 0) + p.lane)
	to = bisect(from, to, func(theta float64) bool { value, _ := arc.At(theta); return value < w.trigger.Level })
	time, firing := r.path.start+to*r.path.h, &p.record.Firings[m]
	if !w.trigger.Rise(w.rule, time) {
		return
	}
	if r.inspectSpike(p, m, time, to); firing.Fired || time < p.FiringAfter {
		return
	}
	*firing = measure.Firing{Fired: true, Timing: measure.Timing{Time: time, JitterLocal: math.NaN(), JitterGlobal: math.NaN(), Fraction: 1}}
	if r.state.Depth == closure.MeansOnly {
		return
	}
	// A jitter is the spread of the variable over its speed: δt = σ / (dμ/dt).
	_, speed := arc.At(to)
	variance, _ := r.path.at(w.spread, to)
	firing.JitterLocal = math.Sqrt(variance) / speed
	firing.JitterGlobal = math.Sqrt(r.path.value(r.view.rho(m, 0, 0)+p.lane, to)) / speed
	w.inSpike, *r.watched(p, m, watchPeak) = true, 0
	r.raisePeak(p, m, mean, spread)
	r.inspectFiring(p, m, to)
}

// bisect returns the fraction of a step, from one to another, at which early stops holding.
func bisect(from, to float64, early func(float64) bool) float64 {
	for range 52 {
		if middle := (from + to) / 2; early(middle) {
			from = middle
		} else {
			to = middle
		}
	}
	return to
}

// endSpike takes the fraction that fired from the peak of W in the reported spike.
func (r *run) endSpike(p *point, m int) {
	if w := &p.clusters[m]; w.inSpike {
		w.inSpike = false
		p.record.Firings[m].Fraction = normalBelow(math.Sqrt(*r.watched(p, m, watchPeak)))
	}
}

// normalBelow is the standard normal distribution function.
func normalBelow(z float64) float64 { return 0.5 * math.Erfc(-z/math.Sqrt2) }
