package network

import (
	"context"
	"errors"
	"math"
	"slices"
	"time"

	"github.com/fnsim/fnsim/network/internal/measure"
	"github.com/fnsim/fnsim/network/internal/theory"
)

// sweep is one call of Run or Sweep. It plans points ahead, computes a window of
// them at a time, and delivers them in order.
type sweep struct {
	*Engine
	points   int
	job      func(i int) (Job, error)
	done     func(i int, r *Result, err error) error
	progress func(float64)
	alone    bool // a Run, whose result is questioned after it is delivered

	delivered int
	ahead     []*point // planned, and not yet delivered
	sent      int      // how many of ahead need no more sending
	shown     float64  // the progress that sending has reached

	needs  []question // that a memo must answer, since one has failed to
	wanted []question // that done is expected to ask
	probed bool       // whether wanted has been learnt from a point
}

func (s *sweep) run(ctx context.Context) error {
	if s.sweeps.Add(1) > 1 || s.config.Progress == nil {
		s.progress = func(float64) {}
	} else {
		s.progress = s.config.Progress
	}
	defer s.sweeps.Add(-1)
	s.unfiled.file()
	remote := s.config.Units != nil && s.config.Units.Sends(math.Inf(1))
	for s.delivered < s.points && ctx.Err() == nil {
		if len(s.ahead) == 0 {
			s.plan(ctx, remote)
		}
		if !remote {
			s.sent = len(s.ahead)
		} else if s.sent == 0 {
			if err := s.send(ctx); err != nil {
				return err
			}
		}
		window := s.window(s.ahead[:s.sent])
		s.recall(window)
		s.compute(ctx, window, func(fraction float64) { s.progress(max(s.shown, s.share(fraction, len(window)))) })
		if err := s.deliver(ctx, window); err != nil {
			return err
		}
	}
	return ctx.Err()
}

// share is the progress of the sweep, given that of its next points.
func (s *sweep) share(fraction float64, points int) float64 {
	return (float64(s.delivered) + fraction*float64(points)) / float64(s.points)
}

// windowLimits gives enough points to fill the lanes of every thread, unless
// they would take more than so many bytes.
func (e *Engine) windowLimits() (points int, bytes float64) {
	return 2 * theory.Lanes * e.config.Threads, min(64e6*float64(e.config.Threads), float64(e.config.Memory)/4)
}

// window returns the first points, to be computed together. There is at least one.
func (e *Engine) window(points []*point) []*point {
	most, room := e.windowLimits()
	count := 0
	for ; count < min(most, len(points)) && room > 0; count++ {
		if p := points[count]; p.err == nil {
			room -= p.plan.heldBytes()
		}
	}
	return points[:count]
}

// plan plans the next window or, if they may be sent, all the points that fit in memory.
func (s *sweep) plan(ctx context.Context, remote bool) {
	const planBytes = 8000 // with what the caller holds for a point
	most, room := s.windowLimits()
	if remote {
		most, room = s.points, float64(s.config.Memory)/4
	}
	for s.ahead = nil; s.delivered+len(s.ahead) < s.points && len(s.ahead) < most && room > 0; {
		p := s.newPoint(s.job(s.delivered + len(s.ahead)))
		if s.ahead = append(s.ahead, p); p.err == nil {
			if room -= p.plan.heldBytes(); remote {
				room += p.plan.recordBytes - planBytes
			}
		}
		if ctx.Err() != nil {
			break
		}
	}
}

func (s *sweep) newPoint(j Job, err error) *point {
	if err == nil && j.Network == nil {
		err = errors.New("there is no network to run")
	}
	if err != nil {
		return &point{err: err}
	}
	p := &point{}
	if p.plan, p.err = newPlan(j.Network, j.Options, float64(s.config.Memory)); p.err != nil {
		return p
	}
	if p.until = p.plan.options.Trials; s.config.Units != nil {
		work := p.plan.work()
		p.shelf = s.newShelf(p.plan)
		p.lasting = s.alone && work >= s.policy.long || p.dense(s.policy)
	}
	return p
}

// dense reports whether a point is long, and all that it records is small beside its work.
func (p *point) dense(rules policy) bool {
	work := p.plan.work()
	return work >= rules.long && !p.plan.options.Spikes && p.plan.recordBytes <= rules.denseRate*work
}

// recall takes what is kept of the points. Those that are finished late in the
// window are to be saved at once, in case they are never delivered. That goes by
// the clock, since the estimate of work knows neither the model nor the machine.
// A large record waits until saving it takes a tenth of the time that it spares.
func (s *sweep) recall(window []*point) {
	now := time.Now()
	for _, p := range window {
		if p.pending() && p.shelf != nil {
			s.recallPoint(p)
			if !p.lasting && p.plan.work() < s.policy.long {
				p.saveFrom = now.Add(time.Duration(max(s.policy.long, 10*p.plan.recordBytes/s.policy.diskRate)))
			}
		}
	}
}

func (s *sweep) recallPoint(p *point) {
	if whole := p.shelf.get(p.shelf.wholeAddress()); whole != nil {
		p.kept = append(p.kept, p.shelf.wholeAddress())
		if p.err = whole.err(); p.err == nil {
			p.outcome = s.outcomeOf(p.plan, whole)
		}
		return
	}
	if u := p.shelf.get(p.shelf.memoAddress()); u != nil {
		p.memo = u.Memo
		p.hollow = s.serves(p.plan, p.memo)
	}
}

func (e *Engine) outcomeOf(p *plan, whole *unit) measure.Outcome {
	if p.options.Method != Langevin {
		return whole.Record
	}
	return e.langevin.Compile(&p.Request, p.options.Trials, p.options.Seed, p.options.Spikes).Outcome(whole.Tally)
}

// serves reports whether a memo is likely to answer what it will be asked.
func (s *sweep) serves(p *plan, m *memo) bool {
	if m == nil || len(s.needs) == 0 {
		return m != nil
	}
	known := indexAnswers(m.Answers)
	return !slices.ContainsFunc(s.needs, func(q question) bool {
		_, found := known.find(q)
		return !found && q.suits(p)
	})
}

// repeat computes a run of which only a memo was kept.
func (e *Engine) repeat(ctx context.Context, s *shelf) (measure.Outcome, error) {
	p := &point{plan: s.plan, until: s.options.Trials}
	e.compute(ctx, []*point{p}, func(float64) {})
	return p.outcome, p.err
}

// deliver hands on the window's points, and stops early if the rest must be looked at again.
func (s *sweep) deliver(ctx context.Context, window []*point) error {
	for _, p := range window {
		if err := ctx.Err(); err != nil {
			return err
		}
		if p.pending() { // more of its trials are to be sent
			p.until, s.sent = p.plan.options.Trials, 0
			return nil
		}
		index := s.delivered
		s.ahead[0] = nil
		s.ahead, s.sent, s.delivered = s.ahead[1:], s.sent-1, index+1
		if p.err != nil || p.shelf == nil {
			var result *Result
			if p.err == nil {
				result = &Result{p.plan, p.outcome}
			}
			if err := s.done(index, result, p.err); err != nil {
				return err
			}
			continue
		}
		if missed, err := s.deliverNoting(ctx, index, p); missed || err != nil {
			return err
		}
	}
	return nil
}

// deliverNoting delivers a point, and then keeps its memo in place of its units.
// If a memo missed a question, those of the later points probably will too, and
// they are better computed together than one by one.
func (s *sweep) deliverNoting(ctx context.Context, index int, p *point) (missed bool, err error) {
	if (p.lasting || s.alone && slices.Contains(p.kept, p.shelf.wholeAddress())) && !p.hollow {
		s.probed = true // it is kept whole, as its like will be
		return false, s.done(index, &Result{p.plan, p.outcome}, nil)
	}
	n := s.newNoting(ctx, p.shelf, p.outcome, p.memo)
	n.watched = !s.probed
	if err := s.done(index, &Result{p.plan, n}, nil); err != nil {
		return false, err
	}
	if !s.alone {
		s.unfiled.file()
	}
	if !n.book.overflowed() || p.plan.work() < s.policy.long {
		p.shelf.drop(p.kept...)
	}
	asked, misses := n.questions()
	s.probed = true
	s.want(asked, len(asked) > mostQuestions)
	if len(misses) == 0 {
		return false, nil
	}
	s.want(misses, true)
	s.needs, s.sent = append(s.needs, misses...), 0
	for _, later := range s.ahead {
		later.hollow = false
	}
	return true, nil
}

// mostQuestions bounds the lists of questions that a sweep learns.
const mostQuestions = 256

// want adds to the questions that are sent with the jobs.
func (s *sweep) want(questions []question, wholeSeries bool) {
	for _, q := range questions {
		if wholeSeries {
			q = q.wholeSeries()
		}
		if !slices.Contains(s.wanted, q) {
			s.wanted = append(s.wanted, q)
		}
	}
}
