package network

import (
	"context"
	"iter"
	"sync/atomic"
	"time"

	"github.com/fnsim/fnsim/network/internal/checkpoint"
	"github.com/fnsim/fnsim/network/internal/langevin"
)

// talliesHeld is the number of tallies that a run holds, besides each thread's own.
const talliesHeld = 2

// unitTrials is the number of trials in a unit of a direct simulation: a power of
// two of blocks, that takes about a second. Blocks are merged in order into their
// unit, and units in order into the whole. It does not depend on the number of
// trials, so a unit is the same wherever and whenever it is computed.
func (r *policy) unitTrials(p *plan) int {
	one := *p
	one.options.Trials = 1
	trials, each := langevin.BlockTrials(p.Circuit), one.work()
	for 2*float64(trials)*each <= r.unitWork && trials < 1<<20 {
		trials *= 2
	}
	return trials
}

// units is the number of units in a run.
func (r *policy) units(p *plan) int {
	if p.options.Method != Langevin {
		return 1
	}
	return (p.options.Trials-1)/r.unitTrials(p) + 1
}

// mergedTrials is where the trials that a point still lacks begin.
func (p *point) mergedTrials() int {
	if p.prefix == nil {
		return p.from
	}
	return p.from + p.prefix.Trials
}

// trialTasks makes a task of each block of a direct simulation, or of each unit
// that is kept. Each waits for the one before to merge first, so the result does
// not depend on the threads, and neither does the error if trials fail.
func (e *Engine) trialTasks(p *point, threads int) iter.Seq[task] {
	return func(yield func(task) bool) {
		o := p.plan.options
		m := &merger{point: p, simulation: e.langevin.Compile(&p.plan.Request, o.Trials, o.Seed, o.Spikes), unitTrials: e.policy.unitTrials(p.plan)}
		blockTrials, work := langevin.BlockTrials(p.plan.Circuit), p.plan.work()/float64(o.Trials)
		m.resume(e.policy)
		var failed atomic.Bool
		turn := make(chan struct{})
		close(turn)
		add := func(first, end int, tally func(context.Context, *checkpoint.Monitor) (*langevin.Tally, error), kept bool) bool {
			mine, next := turn, make(chan struct{})
			turn = next
			return yield(task{work * float64(end-first), func(ctx context.Context, progress func(float64)) {
				defer close(next)
				a := address{First: first, End: end}
				monitor := e.newMonitor([]*point{p}, a, work*float64(max(end-first, blockTrials)), progress)
				made, err := tally(ctx, monitor)
				if <-mine; p.err == nil {
					m.take(ctx, a, made, err, kept)
					failed.Store(p.err != nil)
				}
				if !p.interrupted(ctx) {
					monitor.Discard()
				}
			}})
		}
		first, until := p.mergedTrials(), p.until
		if first > p.from && !yield(task{work * float64(first), func(_ context.Context, progress func(float64)) { progress(1) }}) {
			return
		}
		for more := true; more && first < until && !failed.Load(); {
			start, end := first, min(first+m.unitTrials, until)
			if u := m.keptUnit(start, end); u != nil {
				more = add(start, end, func(_ context.Context, monitor *checkpoint.Monitor) (*langevin.Tally, error) {
					monitor.Progress(1)
					return u.Tally, u.err()
				}, true)
			} else {
				end = min(start+blockTrials, until)
				more = add(start, end, func(ctx context.Context, monitor *checkpoint.Monitor) (*langevin.Tally, error) {
					return m.simulation.Block(ctx, start, end-start, threads, monitor)
				}, false)
			}
			first = end
		}
	}
}

// merger merges the trials of a point, and from time to time keeps all that it
// has merged in place of what it kept before.
type merger struct {
	*point
	simulation *langevin.Simulation
	unitTrials int
	unit       *langevin.Tally // the blocks so far of the next unit

	pause time.Duration // the least between savings
	due   time.Time     // of the next
	saved int           // the trials in the prefix that was last kept
}

// resume starts from the longest prefix that is kept.
func (m *merger) resume(rules policy) {
	if m.shelf == nil {
		return
	}
	if prefix := m.shelf.longestPrefix(m.mergedTrials()); prefix != nil {
		if m.prefix, m.saved = prefix.Tally, prefix.Tally.Trials; prefix.Interim {
			m.kept = append(m.kept, address{End: m.saved})
		}
	}
	if m.until <= m.mergedTrials() { // another process is further on
		m.until = m.plan.options.Trials
	}
	m.pause = time.Duration(rules.long / 2)
	m.due = time.Now().Add(m.pause)
}

func (m *merger) keptUnit(first, end int) *unit {
	if m.shelf == nil || first%m.unitTrials != 0 {
		return nil
	}
	return m.shelf.get(address{First: first, End: end})
}

// take merges the next block, or the next unit if it was kept.
func (m *merger) take(ctx context.Context, a address, tally *langevin.Tally, err error, kept bool) {
	if err == nil {
		m.unit, err = m.simulation.Merge(m.unit, tally)
	}
	if err == nil && a.End%m.unitTrials != 0 && a.End != m.until {
		return
	}
	// What is merged so far is saved before a stop, and before a last short unit,
	// which a run of more trials could not use.
	if stopped := err != nil && ctx.Err() != nil; stopped || err == nil && m.lasting && a.End%m.unitTrials != 0 {
		m.savePrefix()
	}
	if kept {
		m.kept = append(m.kept, a)
	}
	if err == nil {
		m.prefix, err = m.simulation.Merge(m.prefix, m.unit)
	}
	switch m.unit, m.err = nil, err; {
	case err == nil && a.End != m.plan.options.Trials:
		if a.End == m.until || !time.Now().Before(m.due) {
			m.savePrefix()
		}
	case err == nil:
		m.outcome = m.simulation.Outcome(m.prefix)
		if m.lasting && a.End%m.unitTrials != 0 {
			m.spare(address{End: m.saved})
		}
		fallthrough
	default:
		m.finish(ctx)
	}
}

func (m *merger) savePrefix() {
	if m.shelf == nil || m.prefix == nil || m.prefix.Trials == m.saved {
		return
	}
	// A large tally is saved less often, so that the disk keeps up.
	const bytesPerSecond = 20e6
	size := m.replace(address{End: m.prefix.Trials}, &unit{Tally: m.prefix, Interim: true})
	m.saved = m.prefix.Trials
	if m.pause > 0 {
		m.due = time.Now().Add(max(m.pause, time.Duration(float64(size)/bytesPerSecond*float64(time.Second))))
	}
}
