package theory

import (
	"math"
	"slices"

	"github.com/fnsim/fnsim/network/internal/closure"
	"github.com/fnsim/fnsim/network/internal/measure"
)

// The sizes at which each sign becomes a doubt.
const (
	mostStepError    = 0.03 // the steps' estimated error, over the distance that they cover
	mostNegative     = 0.01 // a negative eigenvalue of a covariance, in units of its largest variances
	mostFiringSkew   = 0.9  // the skewness of the first variable when the mean fires
	mostSkew         = 3    // its third cumulant at any time, in units of its largest variance
	mostFiringEcho   = 0.4  // the echo over √ρ when the mean fires
	mostEcho         = 1    // the echo at any time, over the largest √ρ
	negligibleMotion = 1e-9 // of a moment, relative to its size: less is rounding
)

// signs gathers the evidence on one cluster of one point.
type signs struct {
	steps        []stepError // for each mean, and then the first variance
	local, total definiteness
	skew, echo   extreme
}

// extreme is the largest size that something has had, and when.
type extreme struct{ size, time float64 }

func (e *extreme) see(value, time float64) {
	if size := math.Abs(value); !(size <= e.size) && !math.IsNaN(e.size) {
		*e = extreme{size, time}
	}
}

// stepError compares the last stage's slope with the true one at the step's end.
// Their difference, times the last stage's weight, is the gap between the scheme
// and one of the next order.
type stepError struct {
	defect, motion, size float64 // sums over the checks
	worst                extreme
}

func newSigns(l closure.Layout) signs {
	if l.Depth == closure.MeansOnly {
		return signs{steps: make([]stepError, l.N)}
	}
	return signs{steps: make([]stepError, l.N+1), local: newDefiniteness(l.N), total: newDefiniteness(l.N)}
}

// inspect gathers the signs at the end of a step. If the step was fixed,
// r.endSlope is the slope there, and lastSlope is that of its last stage.
func (r *run) inspect(time, h float64, lastSlope []float64) {
	v := r.view
	now := v.see(&r.seen[0], r.y, nil)
	var slope []float64
	if lastSlope != nil {
		slope, lastSlope = v.see(&r.seen[1], r.y, r.endSlope), v.see(&r.seen[5], r.y, lastSlope)
	}
	for m, c := range v.closures {
		for _, p := range r.points {
			if p.err != nil {
				continue
			}
			s, base, total := &p.clusters[m].signs, v.base[m]+p.lane, 0.0
			for field := range c.Moments {
				total += math.Abs(now[base+field*v.pitch])
			}
			if !measure.Finite(total) {
				r.blowUp(p, time)
				continue
			}
			for field := 0; slope != nil && field < len(s.steps); field++ {
				e, i := &s.steps[field], base+field*v.pitch
				defect := h * math.Abs(slope[i]-lastSlope[i])
				e.defect, e.motion, e.size = e.defect+defect, e.motion+h*math.Abs(slope[i]), e.size+math.Abs(now[i])
				e.worst.see(defect, time)
			}
			if c.Depth != closure.MeansOnly {
				r.inspectClosure(s, now[p.lane:], m, time)
			}
		}
	}
}

func (r *run) inspectClosure(s *signs, now []float64, m int, time float64) {
	v, c, pair := r.view, r.view.closures[m], 0
	for p := range c.N {
		for q := p; q < c.N; q++ {
			s.local.matrix[pair] = now[v.field(m, c.Gamma+pair)]
			if c.Depth == closure.OwnBlock {
				s.total.matrix[pair] = now[v.field(m, c.Rho+pair)]
			} else {
				s.total.matrix[pair] = now[v.rho(m, p, q)]
			}
			pair++
		}
	}
	s.local.see(time)
	s.total.see(time)
	s.skew.see(now[v.field(m, c.Skew)], time)
	if c.HasEcho() {
		s.echo.see(now[v.field(m, c.Echo)], time)
	}
}

// inspectFiring judges the reported firing, at the fraction θ of the path.
func (r *run) inspectFiring(p *point, m int, theta float64) {
	v, c, time := r.view, r.view.closures[m], p.record.Firings[m].Time
	at := func(index int) float64 { return r.path.value(index+p.lane, theta) }
	p.doubt(measure.Skewed, m, time, ratio(at(v.field(m, c.Skew)), math.Pow(at(v.gamma(m, 0, 0)), 1.5)), mostFiringSkew)
	if c.HasEcho() {
		p.doubt(measure.Correlation, m, time, ratio(at(v.field(m, c.Echo)), math.Sqrt(at(v.rho(m, 0, 0)))), mostFiringEcho)
	}
}

// ratio is |a|/b, and 0 if a is.
func ratio(a, b float64) float64 {
	if a == 0 {
		return 0
	}
	return math.Abs(a) / b
}

// judge turns the signs of a whole run into doubts.
func (r *run) judge(p *point, m int) {
	s, c := &p.clusters[m].signs, r.view.closures[m]
	weight := 0.5
	if r.scheme.Order() == 4 {
		weight = 1.0 / 6
	}
	for _, e := range s.steps {
		p.doubt(measure.CoarseStep, m, e.worst.time, ratio(weight*e.defect, e.motion+negligibleMotion*e.size), mostStepError)
	}
	if c.Depth == closure.MeansOnly {
		return
	}
	for _, d := range []*definiteness{&s.local, &s.total} {
		if d.failed() {
			p.doubt(measure.Indefinite, m, d.time, 1, 0)
		}
	}
	if slices.Max(s.local.largest) > 0 && closure.HasKink(c.Kind, r.view.sends[m], r.view.receives[m]) {
		p.doubt(measure.Kink, m, 0, 1, 0)
	}
	p.doubt(measure.Skewed, m, s.skew.time, ratio(s.skew.size, math.Pow(s.local.largest[0], 1.5)), mostSkew)
	p.doubt(measure.Correlation, m, s.echo.time, ratio(s.echo.size, math.Sqrt(s.total.largest[0])), mostEcho)
}

// doubt notes a sign that is over its limit, or is NaN, unless the cluster has
// that doubt already.
func (p *point) doubt(cause measure.Cause, cluster int, time, size, limit float64) {
	w := &p.clusters[cluster]
	if !(size <= limit) && !slices.Contains(w.doubted, cause) {
		w.doubted = append(w.doubted, cause)
		p.record.Doubted = append(p.record.Doubted, measure.Doubt{Cause: cause, Cluster: cluster, Time: time, Size: size})
	}
}
