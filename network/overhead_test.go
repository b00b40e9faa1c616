package network

import (
	"testing"

	"github.com/fnsim/fnsim/network/internal/checkpoint"
	"github.com/fnsim/fnsim/network/internal/wire"
)

// BenchmarkOverhead times what is done for a unit besides computing it, for the
// paper's cluster with the default series.
func BenchmarkOverhead(b *testing.B) {
	e := must(NewEngine(Config{Units: newMemoryUnits()}))
	j := Job{must(New(paper(100, 0.01, 0.1))), Options{Method: Langevin, Duration: 200, Trials: 16}}
	s := e.newShelf(must(newPlan(j.Network, j.Options, 1e9)))
	simulation := e.langevin.Compile(&s.Request, s.options.Trials, 0, false)
	tally := must(simulation.Block(b.Context(), 0, 16, 1, &checkpoint.Monitor{Progress: func(float64) {}}))
	s.put(s.wholeAddress(), &unit{Tally: tally})

	b.Run("task", func(b *testing.B) { // read the job, and encode the tally
		job := wire.Encode(&piece{s.recipe(), 16, s.wholeAddress()})
		for b.Loop() {
			p := must(e.pointOf(*wire.Decode[piece](job), map[string]*Model{}))
			e.langevin.Compile(&p.plan.Request, s.options.Trials, 0, false)
			e.newShelf(p.plan).put(s.wholeAddress(), &unit{Tally: tally})
		}
	})
	b.Run("merge", func(b *testing.B) {
		whole := s.get(s.wholeAddress()).Tally
		for b.Loop() {
			whole = must(simulation.Merge(whole, s.get(s.wholeAddress()).Tally))
		}
	})
	b.Run("memo", func(b *testing.B) { // look for a point, and keep one answer
		outcome := simulation.Outcome(tally)
		for b.Loop() {
			p := &point{plan: s.plan, shelf: e.newShelf(s.plan)}
			p.shelf.get(address{End: 1})
			p.shelf.get(address{End: 2})
			(&Result{s.plan, e.newNoting(b.Context(), p.shelf, outcome, nil)}).values(s.Series[0], 10, 12)
			e.unfiled.file()
		}
	})
}
