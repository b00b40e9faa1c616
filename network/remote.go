package network

import (
	"context"
	"fmt"
	"slices"

	"github.com/fnsim/fnsim/network/internal/measure"
	"github.com/fnsim/fnsim/network/internal/theory"
	"github.com/fnsim/fnsim/network/internal/wire"
)

// envelope is a job as it is sent. Its layout never changes, so that any build
// can tell that the contents are not for it.
type envelope struct{ Edition, Contents string }

// order is the contents: up to about a second of work, or one longer piece.
type order struct {
	Pieces    []piece
	Questions []question // for the memos to answer
}

// piece asks for one unit.
type piece struct {
	Recipe  *recipe
	Trials  int // of the whole run
	Address address
}

// errand is a piece that is yet to be put in a job.
type errand struct {
	point   *point
	address address
	work    float64
	batched bool // it shares the lanes with its like
}

// send has the points ahead computed elsewhere, if they are worth it, and sets
// sent to the number that it has dealt with.
func (s *sweep) send(ctx context.Context) error {
	errands, covered := s.errands(s.ahead)
	work := totalWork(errands)
	if !s.config.Units.Sends(work/1e9) && covered == len(s.ahead) {
		s.sent = covered
		return nil
	}
	// A point that is delivered shows what the memos must answer.
	const mostProbes = 4
	if !s.probed && s.delivered < mostProbes && slices.ContainsFunc(errands, func(e errand) bool { return e.address.Memo }) {
		s.ahead[covered-1].resetLimit()
		errands, covered = s.errands(s.ahead[:1])
		if s.sent = covered; !s.config.Units.Sends(totalWork(errands) / 1e9) {
			return nil
		}
	}
	s.sent = covered
	// Of a point whose trials take several sendings, this is one part.
	last, before, after := s.ahead[covered-1], 0.0, 1.0
	if last.pending() && last.until > 0 {
		trials := float64(last.plan.options.Trials)
		after = 1 - (1-float64(last.until)/trials)/float64(covered)
		if covered == 1 && last.prefix != nil {
			before = float64(last.prefix.Trials) / trials
		}
	}
	err := s.config.Units.Send(ctx, s.pack(errands), func(fraction float64) {
		s.progress(max(s.shown, s.share(before+fraction*(after-before), covered)))
	})
	s.shown = max(s.shown, s.share(after, covered))
	return err
}

func (p *point) resetLimit() {
	if p.pending() {
		p.until = p.plan.options.Trials
	}
}

func totalWork(errands []errand) (work float64) {
	for _, e := range errands {
		work += e.work
	}
	return work
}

// errands lists the units that the points lack, as far as one sending can take
// them, and returns the number of points that this reaches. The last may have
// only some of its trials sent, which its field until then says.
//
// Units of trials spread best and lose least to a kill, but each is as large as
// a whole result. So as results grow, points come home whole, and then as memos.
func (s *sweep) errands(points []*point) (errands []errand, covered int) {
	missing, count, wholeBytes, splitBytes := make([]bool, len(points)), 0, 0.0, 0.0
	for i, p := range points {
		if missing[i] = p.pending() && !s.isKept(p); missing[i] {
			count, wholeBytes = count+1, wholeBytes+p.plan.recordBytes
			splitBytes += p.plan.recordBytes * float64(s.policy.units(p.plan))
		}
	}
	rules := s.policy
	room, memory := rules.arrayBytes, float64(s.config.Memory)/8 // for the results, and for the jobs
	for i, p := range points {
		if room <= 0 || memory <= 0 {
			return errands, i
		}
		if !missing[i] {
			continue
		}
		e := errand{point: p, address: p.shelf.wholeAddress(), work: p.plan.work()}
		jobBytes := p.plan.heldBytes() - p.plan.recordBytes
		if rules.units(p.plan) > 1 && (splitBytes <= rules.roomyBytes || e.work > rules.splitWork) {
			trials, step, first := p.plan.options.Trials, p.shelf.unitTrials(), p.mergedTrials()
			if prefix := p.shelf.longestPrefix(first); prefix != nil {
				first = prefix.Tally.Trials
			}
			for ; first < trials && room > 0 && memory > 0; first += step {
				if a := (address{First: first, End: min(first+step, trials)}); p.shelf.get(a) == nil {
					errands = append(errands, errand{point: p, address: a, work: e.work * float64(a.End-first) / float64(trials)})
					room, memory = room-p.plan.recordBytes, memory-jobBytes
				}
			}
			p.until = min(first, trials)
			continue
		}
		if e.batched = p.plan.options.Method != Langevin && count > 1 && theory.BatchKey(&p.plan.Request, p.plan.method) != ""; e.batched {
			e.work /= theory.Lanes / 2
		}
		bytes := p.plan.recordBytes
		if !p.lasting && wholeBytes > rules.roomyBytes && count > rules.fewPoints {
			e.address, bytes = p.shelf.memoAddress(), s.draftBytes(p.plan)
		}
		errands, room, memory = append(errands, e), room-bytes, memory-jobBytes
	}
	return errands, len(points)
}

func (s *sweep) isKept(p *point) bool {
	if u := p.shelf.get(p.shelf.memoAddress()); u != nil {
		if s.serves(p.plan, u.Memo) {
			return true
		}
		p.shelf.drop(p.shelf.memoAddress()) // or it might hide the one that is to come
	}
	return p.shelf.get(p.shelf.wholeAddress()) != nil
}

// draftBytes estimates the size of a memo that answers the wanted questions.
func (s *sweep) draftBytes(p *plan) float64 {
	bytes := 65*float64(len(p.Circuit.Clusters)) + 28*float64(min(len(p.Series), mostQuestions))
	for _, q := range s.wanted {
		if q.Topic != askMax && (q.End == 0 || s.affords(p)) {
			bytes += 8 * float64(p.Line.Rows)
		}
	}
	return bytes
}

// affords reports whether a whole series is small beside a run's work.
func (e *Engine) affords(p *plan) bool { return 8*float64(p.Line.Rows) <= e.policy.answerRate*p.work() }

// pack groups the errands into jobs: enough of them for many cores, but none so
// short that its overhead matters.
func (s *sweep) pack(errands []errand) (jobs [][]byte) {
	target := min(max(totalWork(errands)/4000, s.policy.long/20), s.policy.long)
	o, work := order{Questions: s.wanted}, 0.0
	var latest *recipe
	for i, e := range errands {
		if i == 0 || e.point != errands[i-1].point {
			latest = e.point.shelf.recipe()
		}
		o.Pieces, work = append(o.Pieces, piece{latest, e.point.plan.options.Trials, e.address}), work+e.work
		if i == len(errands)-1 || work >= target && (!e.batched || len(o.Pieces)%theory.Lanes == 0) {
			jobs = append(jobs, wire.Encode(&envelope{s.edition, string(wire.Encode(&o))}))
			o.Pieces, work = nil, 0
		}
	}
	return jobs
}

// Compute does a job that another Engine gave to Units.Send, and passes each
// unit that it makes to keep. A run that fails is such a unit, and no error.
func (e *Engine) Compute(ctx context.Context, job []byte, keep func(key [32]byte, unit []byte)) error {
	sent := wire.Decode[envelope](job)
	if sent == nil {
		return errMalformed
	}
	if sent.Edition != e.edition {
		return fmt.Errorf("the job is for a build of fnsim with %s, but this one has %s: was the program replaced while the job waited?", sent.Edition, e.edition)
	}
	o := wire.Decode[order]([]byte(sent.Contents))
	if o == nil {
		return errMalformed
	}
	points, models := make([]*point, len(o.Pieces)), map[string]*Model{}
	for i, piece := range o.Pieces {
		var err error
		if points[i], err = e.pointOf(piece, models); err != nil {
			return err
		}
	}
	for done := 0; done < len(points); {
		window := e.window(points[done:])
		if e.compute(ctx, window, func(float64) {}); ctx.Err() != nil {
			return ctx.Err()
		}
		for _, p := range window {
			a, made := o.Pieces[done].Address, p.asUnit()
			if a.Memo && p.err == nil {
				made = &unit{Memo: e.draft(p.plan, p.outcome, o.Questions)}
			} else if a.Memo {
				a.Memo = false // a failure is the whole result
			}
			// The key is that of what was computed here, so a recipe that was
			// misread could only be missed by the sender, and never mistaken.
			keep(e.newShelf(p.plan).key(a), wire.Encode(made))
			points[done], done = nil, done+1
		}
	}
	return nil
}

func (e *Engine) pointOf(piece piece, models map[string]*Model) (*point, error) {
	a := piece.Address
	if piece.Recipe == nil {
		return nil, errMalformed
	}
	n, err := piece.Recipe.network(models)
	if err != nil {
		return nil, err
	}
	options := piece.Recipe.Options
	options.Trials = piece.Trials
	p, err := newPlan(n, options, float64(e.config.Memory))
	if err != nil {
		return nil, err
	}
	if options.Method == Langevin && (a.First < 0 || a.First >= a.End || a.End > p.options.Trials || a.First%e.policy.unitTrials(p) != 0) {
		return nil, errMalformed
	}
	return &point{plan: p, from: a.First, until: a.End}, nil
}

// draft answers the questions, and the cheap ones that other points may be asked:
// the largest value of each series, and a series at any time.
func (e *Engine) draft(p *plan, o measure.Outcome, questions []question) *memo {
	m, known := summarise(p, o), map[question]bool{}
	add := func(q question) {
		if !known[q] && q.Series.Quantity != measure.Stimulus {
			known[q], m.Answers = true, append(m.Answers, answer{q, q.ask(p, o)})
		}
	}
	roomy := e.affords(p)
	for _, q := range questions {
		if roomy {
			q = q.wholeSeries()
		}
		if q.suits(p) {
			add(q)
		}
	}
	if roomy && len(p.Series) <= mostQuestions {
		for _, s := range p.Series {
			add(question{Topic: askMax, Series: s})
		}
	}
	m.Draft = true
	return m
}
