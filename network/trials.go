package network

import (
	"context"
	"iter"
	"sync/atomic"

	"github.com/fnsim/fnsim/network/internal/langevin"
)

// talliesHeld is the number of tallies that a run holds, besides each thread's own.
const talliesHeld = 2

// unitTrials is the number of trials in a unit of a direct simulation: a power of
// two of blocks, that takes about a second. Blocks are merged in order into their
// unit, and units in order into the whole. It does not depend on the number of
// trials, so a unit is the same wherever and whenever it is computed.
func (p *plan) unitTrials() int {
	const unitWork = 1e9
	trials, each := langevin.BlockTrials(p.Circuit), p.work()/float64(p.options.Trials)
	for 2*float64(trials)*each <= unitWork && trials < 1<<20 {
		trials *= 2
	}
	return trials
}

// trialTasks makes a task of each block of a direct simulation. Each waits for
// the one before to merge first, so the result does not depend on the threads,
// and neither does the error if trials fail.
func (e *Engine) trialTasks(p *point, threads int) iter.Seq[task] {
	return func(yield func(task) bool) {
		o := p.plan.options
		simulation := e.langevin.Compile(&p.plan.Request, o.Seed, o.Spikes)
		blockTrials, unitTrials, work := langevin.BlockTrials(p.plan.Circuit), p.plan.unitTrials(), p.plan.work()
		var unit, whole *langevin.Tally
		merge := func(block *langevin.Tally, end int) (err error) {
			if unit, err = simulation.Merge(unit, block); err != nil || end%unitTrials != 0 && end != o.Trials {
				return err
			}
			if whole, err = simulation.Merge(whole, unit); end == o.Trials {
				p.outcome = simulation.Outcome(whole)
			}
			unit = nil
			return err
		}
		var failed atomic.Bool
		turn := make(chan struct{})
		close(turn)
		for first := 0; first < o.Trials && !failed.Load(); first += blockTrials {
			count, mine, next := min(blockTrials, o.Trials-first), turn, make(chan struct{})
			turn = next
			if !yield(task{work * float64(count) / float64(o.Trials), func(ctx context.Context, progress func(float64)) {
				defer close(next)
				tally, err := simulation.Block(ctx, first, count, threads, progress)
				if <-mine; p.err != nil {
					return
				}
				if err == nil {
					err = merge(tally, first+count)
				}
				p.err = err
				failed.Store(err != nil)
			}}) {
				return
			}
		}
	}
}
