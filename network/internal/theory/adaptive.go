package theory

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/fnsim/fnsim/integrators"
	"github.com/fnsim/fnsim/network/internal/measure"
	"github.com/fnsim/fnsim/network/internal/timeline"
)

// looksPerStep is the number of pieces in which an adaptive step is searched for firings.
const looksPerStep = 8

// adapter takes adaptive steps, for a run of one point.
type adapter struct {
	*run
	zero, next []float64
	// A step's error is judged against the largest size that each moment has had.
	// Means and covariances differ by orders of magnitude, so each class has its
	// own floor, a millionth of its largest member.
	classes [2][]int
	sizes   []float64
	row     int
	skews   []int // the third cumulants
}

// adapt integrates from edge to edge, so that no step straddles one.
func (r *run) adapt(ctx context.Context) error {
	a := &adapter{run: r, zero: r.vector(), next: r.vector(), sizes: r.vector(), row: 1}
	r.moments(func(index, _, _, q int) {
		class := min(q+1, 1)
		a.classes[class] = append(a.classes[class], index)
	})
	for i, u := range r.state.units {
		c := r.state.closures[u.cluster]
		for field := c.Skew; field < c.Stirred; field++ {
			a.skews = append(a.skews, r.state.field(i, field))
		}
	}
	longest, h, now, attempts := a.longestStep(), r.line.Dt, 0.0, 0.0
	for _, stop := range append(slices.Clip(r.line.Edges), r.line.Duration) {
		known := 0 // slopes: the last of one step is the first of the next, but not across an edge
		for ; now < stop && r.alive > 0; attempts++ {
			r.start, r.h = now, min(h, longest)
			arrives := now+1.01*r.h >= stop
			if arrives {
				r.h = stop - now
			}
			ratio := a.try(known)
			if known = 1; !arrives || !(ratio <= 1) {
				h = r.scheme.Resize(r.h, ratio)
			}
			if ratio <= 1 {
				if now += r.h; arrives {
					now = stop
				}
				a.accept(now)
			}
			if h < 1e-14*now || h < 1e-200 || attempts > 1e6+1000*now/r.line.Dt {
				a.giveUp(now, h)
			}
			if int(attempts)%measure.FlushPeriod == 0 {
				measure.Flush(r.y)
			}
			if err := r.report(ctx, now); err != nil {
				return err
			}
		}
	}
	return nil
}

// longestStep bounds the step where time enters a formula, which might hide a
// bump that has no edge.
func (a *adapter) longestStep() float64 {
	longest := math.Inf(1)
	for m, c := range a.state.closures {
		stimulus := &a.state.circuit.Clusters[m].Stimulus
		if longest = min(longest, stimulus.ShortestPeriod()/4); len(stimulus.Expressions) > 0 || (m == 0 || c != a.state.closures[m-1]) && c.Kind.Timed() {
			longest = min(longest, 10*a.line.Dt)
		}
	}
	return longest
}

// try takes a step into a.next, and returns its error as a multiple of the tolerance.
func (a *adapter) try(known int) float64 {
	next, slopes := integrators.Step(a.scheme, a.stepper, a.y, append(a.taken[:0], a.slopes[:known]...))
	a.next, a.spare = next, a.next
	errs := integrators.Estimate(a.scheme, a.stepper, a.zero, slopes)
	ratio, floor := 0.0, 0.0
	for _, class := range a.classes {
		floor = 1e-24
		for _, i := range class {
			a.sizes[i] = max(a.sizes[i], math.Abs(a.y[i]))
			floor = max(floor, a.sizes[i], math.Abs(a.next[i]))
		}
		if !measure.Finite(floor) {
			return math.NaN()
		}
		for _, i := range class {
			ratio = max(ratio, math.Abs(errs[i])/max(a.sizes[i], math.Abs(a.next[i]), 1e-6*floor))
		}
	}
	return max(ratio/a.state.Tolerance, a.skewError(errs, floor))
}

// skewError keeps the third cumulants stable, with a loose tolerance of their own.
// They decay faster than the moments, so a step that suits those can let them explode.
func (a *adapter) skewError(errs []float64, largestVariance float64) float64 {
	const tolerance = 1e-3
	worst, largest := 0.0, 1e-6*largestVariance*math.Sqrt(largestVariance)
	for _, i := range a.skews {
		a.sizes[i] = max(a.sizes[i], math.Abs(a.y[i]))
		worst, largest = max(worst, math.Abs(errs[i])), max(largest, a.sizes[i], math.Abs(a.next[i]))
	}
	if !measure.Finite(worst + largest) { // a shadow must never stop a run
		return 0
	}
	return worst / largest / tolerance
}

// accept measures along the step that try took, and moves to its end.
func (a *adapter) accept(end float64) {
	last := len(a.slopes) - 1
	if a.start == 0 {
		a.recordRow(0, a.y, a.slopes[0])
	}
	a.y, a.previous, a.next = a.next, a.y, a.previous
	a.trace(a.start, a.h, a.slopes[0], a.slopes[last], integrators.Bulge(a.scheme, a.stepper, a.zero, a.slopes))
	p := a.points[0]
	for m := range p.clusters {
		mean := a.path.arc(a.view.field(m, 0))
		for look, before := 0, mean.From; look < looksPerStep; look++ {
			from, to := float64(look)/looksPerStep, float64(look+1)/looksPerStep
			after, _ := mean.At(to)
			spread, _ := a.path.at(p.clusters[m].spread, to)
			a.raisePeak(p, m, after, spread)
			if p.clusters[m].trigger.Crosses(before, after) {
				a.cross(p, m, from, to, after, spread)
			}
			before = after
		}
	}
	for ; a.row < a.line.Rows && (a.line.RowTime(a.row) <= end || timeline.Same(a.line.RowTime(a.row), end)); a.row++ {
		a.recordAlong(a.row, min(1, (a.line.RowTime(a.row)-a.start)/a.h))
	}
	a.inspect(end, a.h, nil)
	a.slopes[0], a.slopes[last] = a.slopes[last], a.slopes[0]
}

// giveUp fails the run when its steps have shrunk to nothing.
func (a *adapter) giveUp(now, h float64) {
	if a.alive == 0 {
		return
	}
	a.blame(a.points[0], func(index int) float64 {
		if !measure.Finite(a.slopes[0][index]) {
			return math.Inf(1)
		}
		return math.Abs(a.slopes[0][index])
	}, func(cluster, what string) error {
		return fmt.Errorf("the run blew up or is too stiff for %s: in cluster %q, %s needs a step below %.2g at t = %.4g;"+
			` check the equations, or use integrator = "rk4" if they have jumps`, a.scheme.Name(), cluster, what, h, now)
	})
}
