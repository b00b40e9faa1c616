package theory

import (
	"context"
	"errors"
	"math"

	"github.com/fnsim/fnsim/integrators"
	"github.com/fnsim/fnsim/internal/machine"
	"github.com/fnsim/fnsim/network/internal/checkpoint"
	"github.com/fnsim/fnsim/network/internal/closure"
	"github.com/fnsim/fnsim/network/internal/measure"
	"github.com/fnsim/fnsim/network/internal/timeline"
)

// run is a batch of requests on their way, one in each lane.
type run struct {
	*stepper
	state   *placement
	view    *view
	line    *timeline.Timeline
	lanes   int
	points  []*point
	alive   int
	fused   *fused // one of these two is the stepper's system
	tiled   *tiled
	columns *columns
	cells   []float64 // by row, then column, then point
	monitor *checkpoint.Monitor

	y, previous []float64
	lastSlope   []float64 // of the last stage of the last step
	endSlope    []float64 // at y
	watch       []float64 // by cluster, then watchFields, then lane
	path        path
	seen        [6][]float64 // buffers for the view
}

// point is one request of the batch.
type point struct {
	*measure.Request
	lane     int
	record   *Record
	clusters []watcher
	failure  string // why it has stopped
}

func (c *Compiler) newRun(requests []*measure.Request, m Method) *run {
	first := requests[0]
	s := c.newStructure(first.Circuit, m)
	r := &run{line: first.Line, lanes: 1, alive: len(requests)}
	if len(requests) > 1 {
		r.lanes = Lanes
	}
	var equations system
	if isWhole(first.Circuit, m) {
		r.fused = c.newFused(s, requests, r.lanes)
		r.state, equations = s.dense(r.lanes), r.fused
	} else {
		r.tiled = c.newTiled(s, first)
		r.state, equations = r.tiled.placement, r.tiled
	}
	r.stepper = c.newStepper(first.Scheme, equations, r.state.length)
	r.y, r.previous, r.endSlope = r.vector(), r.vector(), r.vector()
	r.view = c.newView(r.state)
	r.columns = newColumns(first.Series)
	r.columns.locate(r.view)
	r.cells = machine.Floats(r.line.Rows * len(r.columns.sources) * len(requests))
	r.watch = machine.Floats(len(s.closures) * watchFields * r.lanes)
	for lane, request := range requests {
		r.state.start(r.y, request.Circuit, lane)
		p := &point{Request: request, lane: lane, record: r.newRecord(request, lane, len(requests))}
		r.startWatching(p)
		r.points = append(r.points, p)
	}
	return r
}

// march takes the fixed steps of the timeline.
func (r *run) march(ctx context.Context) error {
	if r.fused != nil {
		r.lastSlope = r.vector()
		r.fused.bind(r.y, r.previous, r.lastSlope, r.watch)
	}
	period := r.line.CheckPeriod()
	var span timeline.Span
	walker := r.line.Walk()
	if err := r.resume(&walker); err != nil {
		return err
	}
	for spans := 0; r.alive > 0 && walker.Next(&span, period); spans++ {
		if span.Fresh = span.Fresh || spans == 0; r.fused != nil {
			r.fusedSteps(&span)
		} else if err := r.tiledSteps(ctx, &span); err != nil {
			return err
		}
		end := span.Time(span.Steps)
		check := span.EndsOn(period) || span.Row == r.line.Rows-1
		if check || span.Row >= 0 && r.columns.needSlopes {
			r.system.slope(r.endSlope, r.y, end, end-span.H/2)
		}
		if span.Row >= 0 && len(r.columns.sources) > 0 {
			r.recordRow(span.Row, r.y, r.endSlope)
		}
		if check {
			r.inspect(end, span.H, r.lastSlope)
		}
		if span.EndsOn(measure.FlushPeriod) {
			measure.Flush(r.y)
		}
		if spans%64 == 0 || r.tiled != nil {
			if err := r.report(ctx, end); err != nil {
				return err
			}
		}
	}
	return r.report(ctx, r.line.Duration)
}

// resume goes on from a checkpoint, given the parts of the state that are the stepping's own.
func (r *run) resume(parts ...any) error {
	parts = append(parts, &r.y, &r.watch, &r.cells)
	if r.tiled != nil && r.tiled.past != nil {
		parts = append(parts, r.tiled.past)
	}
	for _, p := range r.points {
		parts = append(parts, &p.clusters, &p.record.Firings, &p.failure)
	}
	err := r.monitor.Resume(parts...)
	for _, p := range r.points {
		if p.failure != "" {
			r.alive--
		}
	}
	return err
}

func (r *run) report(ctx context.Context, time float64) error {
	return r.monitor.Reached(ctx, time/r.line.Duration)
}

// recordStart records the first row, given the middle of the first step.
func (r *run) recordStart(middle float64) {
	r.system.slope(r.endSlope, r.y, 0, middle)
	r.recordRow(0, r.y, r.endSlope)
}

func (r *run) fusedSteps(span *timeline.Span) {
	r.fused.prepare(span)
	if span.Start == 0 {
		r.recordStart(span.H / 2)
	}
	for i := 0; i < span.Steps; i++ {
		if i = r.fused.stepFrame.Run(i, span.Steps); i < span.Steps {
			r.watchStep(span.Time(i), span.H)
		}
	}
}

func (r *run) tiledSteps(ctx context.Context, span *timeline.Span) error {
	for i := 0; i < span.Steps && r.alive > 0; i++ {
		r.tiled.remember = span.FromGrid
		r.start, r.h = span.Time(i), span.H
		slopes := append(r.taken[:0], r.Slope(0, r.y))
		if r.start == 0 {
			r.recordRow(0, r.y, slopes[0])
		}
		next, slopes := integrators.Step(r.scheme, r.stepper, r.y, slopes)
		r.y, r.previous, r.spare = next, r.y, r.previous
		r.lastSlope = slopes[len(slopes)-1]
		r.watchStep(r.start, r.h)
		if err := r.monitor.Overdue(ctx); err != nil {
			return err
		}
	}
	return nil
}

// finish closes each point's record. A cause that is not nil has stopped them all.
func (r *run) finish(cause error) ([]*Record, []error) {
	records, errs := make([]*Record, len(r.points)), make([]error, len(r.points))
	for i, p := range r.points {
		if errs[i] = cause; p.failure != "" {
			errs[i] = errors.New(p.failure)
		}
		if errs[i] != nil {
			continue
		}
		for m := range p.clusters {
			r.endSpike(p, m)
			r.judge(p, m)
		}
		records[i] = p.record
	}
	return records, errs
}

// moments calls visit for each moment in the state, shadows aside, with its
// cluster and its variables. q is -1 for a mean.
func (r *run) moments(visit func(index, cluster, p, q int)) {
	s := r.state
	for i, u := range s.units {
		c := s.closures[u.cluster]
		for p := range c.N {
			visit(s.field(i, p), u.cluster, p, -1)
			for q := p; q < c.N && s.Depth != closure.MeansOnly; q++ {
				visit(s.field(i, c.Gamma+c.Pair(p, q)), u.cluster, p, q)
				visit(s.rho(i, p, q), u.cluster, p, q)
			}
		}
	}
}

// blame fails a point, naming the moment that has the highest score.
func (r *run) blame(p *point, score func(index int) float64, fail func(cluster, what string) error) {
	highest := math.Inf(-1)
	r.moments(func(index, cluster, i, j int) {
		s := score(index + p.lane)
		if s <= highest && p.failure != "" {
			return
		}
		names := r.state.closures[cluster].Variables
		what := "the mean of " + names[i]
		if j == i {
			what = "the variance of " + names[i]
		} else if j >= 0 {
			what = "the covariance of " + names[i] + " and " + names[j]
		}
		highest, p.failure = s, fail(p.Circuit.Clusters[cluster].Name, what).Error()
	})
	r.alive--
	for m := range p.clusters {
		*r.watched(p, m, watchAlive) = 0
	}
}

// blowUp fails a point whose state is not finite. It blames, of the moments
// that are not, the one that was largest before the step.
func (r *run) blowUp(p *point, time float64) {
	r.blame(p, func(index int) float64 {
		switch {
		case measure.Finite(r.y[index]):
			return -1
		case !measure.Finite(r.previous[index]):
			return math.Inf(1)
		}
		return math.Abs(r.previous[index])
	}, func(cluster, what string) error {
		remedy := "check the equations and the weights, or try a smaller dt"
		if r.state.Depth != closure.MeansOnly {
			remedy += `; if method = "langevin" runs, it is the closure that has failed`
		}
		return measure.BlowUp(cluster, what, time, remedy)
	})
}
