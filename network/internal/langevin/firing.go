package langevin

import (
	"fmt"

	"github.com/fnsim/fnsim/network/internal/circuit"
	"github.com/fnsim/fnsim/network/internal/measure"
)

// mostSpikes is the most that a run keeps.
const mostSpikes = 50_000_000

func tooManySpikes() error {
	return fmt.Errorf("spikes = true would keep more than %d spikes: use fewer trials or a shorter duration for the raster", mostSpikes)
}

// event is a neuron's firing.
type event struct {
	measure.Spike // its Trial counts within the block
	cluster       int
	reported      bool // it is the neuron's first after FiringAfter
}

// trialFiring is the firings of one cluster in one trial.
type trialFiring struct {
	local, global spread      // of the reported firings: the neurons', and the average's
	counts        [2][2]int32 // local and global firings, in the bins of the last row and the next
}

// follow takes a trigger through the step on the clock, from before to after,
// which crosses its level. It returns whether and when that is a firing.
func (b *block) follow(trigger *circuit.Trigger, rule circuit.FiringRule, before, after float64) (time float64, fired bool) {
	if after < trigger.Level {
		trigger.Fall(rule)
		return 0, false
	}
	time = b.clock[clockNext] - float64(b.clock[clockStep]*((after-trigger.Level)/(after-before)))
	return time, measure.Finite(time) && trigger.Rise(rule, time)
}

// crossings finds the neurons that made the kernel stop after a row.
func (b *block) crossings(band *band, t *tile, row int, before []float64) {
	fields, used := t.row(row), b.active
	if b.wide {
		used = t.used
	}
	levels, lasts := fields[t.code.level*lanes:], t.last[row*lanes:]
	for lane, after := range fields[:used] {
		trigger := circuit.Trigger{Level: levels[lane], Last: lasts[lane]}
		if !trigger.Crosses(before[lane], after) {
			continue
		}
		if time, fired := b.follow(&trigger, t.ruleOf(fields, lane), before[lane], after); fired {
			spike := measure.Spike{Trial: int32(lane % b.width), Neuron: int32(b.neuron(row, lane)), Time: time}
			band.spikes = append(band.spikes, event{spike, t.cluster, time >= b.FiringAfter && lasts[lane] < b.FiringAfter})
		}
		levels[lane], lasts[lane] = trigger.Level, trigger.Last
	}
}

// takeSpikes counts a step's firings, in an order that threads do not change.
func (b *block) takeSpikes() error {
	for _, band := range b.bands {
		for _, e := range band.spikes {
			f := &b.pools[e.cluster].firings[e.Trial]
			if f.counts[0][b.bin(e.Time)]++; e.reported {
				f.local.add(e.Time)
			}
			if b.keepSpikes {
				e.Trial += int32(b.first)
				b.tally.Fired[e.cluster] = append(b.tally.Fired[e.cluster], e.Spike)
				if b.tally.SpikeCount++; b.tally.SpikeCount > mostSpikes {
					return tooManySpikes()
				}
			}
		}
		band.spikes = band.spikes[:0]
	}
	return nil
}

// bin is 0 if a time is nearer to the last recorded row than to the next, else 1.
func (b *block) bin(time float64) int {
	if 2*time < b.Line.RowTime(b.lastRow)+b.Line.RowTime(b.lastRow+1) {
		return 0
	}
	return 1
}

// average updates the clusters' averages from the sums. After a step, they fire
// by the same rule as a neuron.
func (b *block) average(stepped bool) {
	for m := range b.pools {
		p := &b.pools[m]
		averages, share := p.averages(0), 1/p.Size
		if p.pace.waiting > 0 {
			p.pace.follow(averages, p.sums[sumVariable*lanes:][:b.active], share, b.clock[clockStep])
		}
		for trial, sum := range p.sums[sumVariable*lanes:][:b.active] {
			before, after, trigger := averages[trial], sum*share, &p.triggers[trial]
			if averages[trial] = after; !stepped || !trigger.Crosses(before, after) {
				continue
			}
			if time, fired := b.follow(trigger, p.rule, before, after); fired {
				f := &p.firings[trial]
				if f.counts[1][b.bin(time)]++; time >= b.FiringAfter && f.global.count == 0 {
					f.global.add(time)
					p.pace.fired(trial, time, after-before, b.clock[clockStep])
				}
			}
		}
		for v := 1; v < p.code.variables; v++ {
			averages = p.averages(v)
			for trial, sum := range p.sums[(sumVariable+v)*lanes:][:b.active] {
				averages[trial] = sum * share
			}
		}
	}
}
