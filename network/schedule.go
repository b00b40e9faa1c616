package network

import (
	"context"
	"iter"
	"math"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/fnsim/fnsim/network/internal/langevin"
	"github.com/fnsim/fnsim/network/internal/measure"
	"github.com/fnsim/fnsim/network/internal/theory"
)

// task is work for one thread. It reports each further fraction of itself that it has done.
type task struct {
	work float64 // as plan.work
	run  func(ctx context.Context, progress func(float64))
}

// compute runs the points that are pending. Threads take the tasks in
// order, so a task may wait for an earlier one, and never for a later one.
func (e *Engine) compute(ctx context.Context, window []*point, progress func(float64)) {
	points := slices.DeleteFunc(slices.Clone(window), func(p *point) bool { return !p.pending() })
	if len(points) == 0 {
		progress(1)
		return
	}
	total, workers, inner := 0.0, e.config.Threads, 1
	for _, p := range points {
		total += p.plan.work()
		workers = min(workers, max(1, int(float64(e.config.Memory)/(p.plan.stateBytes+(talliesHeld+1)*p.plan.recordBytes))))
		if p.plan.options.Method == Langevin {
			inner = max(inner, min(e.config.Threads, langevin.BlockThreads(p.plan.Circuit)))
		}
	}
	workers = min(workers, e.config.Threads/inner)

	const whole = 1 << 50
	var done atomic.Int64
	queue := make(chan task)
	var group sync.WaitGroup
	for range workers {
		group.Go(func() {
			for t := range queue {
				t.run(ctx, func(fraction float64) {
					progress(math.Min(1, float64(done.Add(int64(fraction*t.work/total*whole)))/whole))
				})
			}
		})
	}
	for t := range e.tasks(points, inner) {
		if ctx.Err() != nil {
			break
		}
		queue <- t
	}
	close(queue)
	group.Wait()
}

// tasks cuts the points into tasks: blocks of trials, and batches of deterministic
// runs that share their structure. A block may use the given number of threads.
func (e *Engine) tasks(points []*point, threads int) iter.Seq[task] {
	return func(yield func(task) bool) {
		for _, batch := range batches(points) {
			if batch[0].plan.options.Method != Langevin {
				if !yield(e.batchTask(batch)) {
					return
				}
				continue
			}
			for t := range e.trialTasks(batch[0], threads) {
				if !yield(t) {
					return
				}
			}
		}
	}
}

// batches groups the points that can run side by side.
func batches(points []*point) [][]*point {
	var groups [][]*point
	open := map[string]int{}
	for _, p := range points {
		key := ""
		if p.plan.options.Method != Langevin && len(points) > 1 {
			key = theory.BatchKey(&p.plan.Request, p.plan.method)
		}
		if i, known := open[key]; known && key != "" && len(groups[i]) < theory.Lanes {
			groups[i] = append(groups[i], p)
		} else {
			open[key], groups = len(groups), append(groups, []*point{p})
		}
	}
	// A few points are quicker alone than in mostly empty lanes.
	const fewest = 3
	var all [][]*point
	for _, group := range groups {
		if len(group) >= fewest {
			all = append(all, group)
		} else {
			all = slices.AppendSeq(all, slices.Chunk(group, 1))
		}
	}
	return all
}

func (e *Engine) batchTask(batch []*point) task {
	var requests []*measure.Request
	work := 0.0
	for _, p := range batch {
		requests, work = append(requests, &p.plan.Request), work+p.plan.work()
	}
	return task{work, func(ctx context.Context, progress func(float64)) {
		monitor := e.newMonitor(batch, address{}, work, progress)
		records, errs := e.theory.Run(ctx, requests, batch[0].plan.method, monitor)
		for i, p := range batch {
			p.outcome, p.err = records[i], errs[i]
			p.finish(ctx)
		}
		if !slices.ContainsFunc(batch, func(p *point) bool { return p.interrupted(ctx) }) {
			monitor.Discard()
		}
	}}
}
