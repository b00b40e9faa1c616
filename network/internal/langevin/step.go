package langevin

import (
	"context"
	"fmt"
	"math"
	"sync"
	"sync/atomic"

	"github.com/fnsim/fnsim/network/internal/checkpoint"
	"github.com/fnsim/fnsim/network/internal/measure"
	"github.com/fnsim/fnsim/network/internal/timeline"
)

func (b *block) run(ctx context.Context, first, count, threads int, monitor *checkpoint.Monitor) (*Tally, error) {
	b.first, b.active, b.threads, b.tally = first, count, threads, b.newTally(count)
	defer func() { b.tally = nil }()
	b.reset()
	b.recordRow(0)
	walker := b.Line.Walk()
	if err := monitor.Resume(append(b.state(), &walker)...); err != nil {
		return nil, err
	}
	// Look up from the work every few milliseconds.
	breath, steps := int(2e5/(b.Circuit.Neurons()+float64(len(b.Circuit.Links)))), 0
	period := b.Line.CheckPeriod()
	var span timeline.Span
	for walker.Next(&span, period) {
		if span.Fresh && b.outputJumps { // the last step left the outputs from before the edge
			b.clock[clockNext], b.clock[clockMiddle] = span.Start, span.Start+span.H/2
			b.pass(primeKernel)
		}
		for i := range span.Steps {
			err := b.step(span.Time(i), span.H, span.FromGrid)
			if err == nil && breath == 0 {
				err = monitor.Overdue(ctx)
			}
			if err != nil {
				return nil, err
			}
		}
		end := span.Time(span.Steps)
		if span.Row >= 0 {
			b.recordRow(span.Row)
		}
		if span.EndsOn(period) {
			b.checkPace(end)
		}
		if span.EndsOn(measure.FlushPeriod) {
			b.eachBand((*block).flush)
		}
		if steps += span.Steps; steps > breath {
			if err := monitor.Reached(ctx, end/b.Line.Duration); err != nil {
				return nil, err
			}
			steps = 0
		}
	}
	b.finish()
	return b.tally, monitor.Reached(ctx, 1)
}

// state lists what one step leaves for the next.
func (b *block) state() []any {
	parts := []any{b.tally, &b.lastRow, &b.inbox, &b.sums, b.shared.source.State(), &b.shared.rest, &b.shared.sd}
	if b.past != nil {
		parts = append(parts, b.past)
	}
	for _, band := range b.bands {
		parts = append(parts, band.noise.source.State(), &band.noise.rest, &band.noise.sd)
	}
	for m := range b.pools {
		p := &b.pools[m]
		if parts = append(parts, &p.neurons, &p.last, &p.triggers, &p.firings, &p.pace); p.past != nil {
			parts = append(parts, p.past)
		}
	}
	return parts
}

func (b *block) flush(band *band) {
	for _, t := range band.tiles {
		for row := t.first; row < t.first+t.rows; row++ {
			measure.Flush(t.row(row)[:t.code.variables*lanes])
		}
	}
}

// step takes one step. With onGrid, it starts on a multiple of dt.
func (b *block) step(start, h float64, onGrid bool) error {
	b.clock[clockStep], b.clock[clockMiddle] = h, start+h/2
	if onGrid && b.past != nil {
		b.remember()
	}
	b.drawCommonNoise(1 / math.Sqrt(h))
	for stage := range b.Scheme.Stages() {
		b.clock[clockStage], b.clock[clockNext] = start+b.Scheme.Node(stage)*h, start+b.Scheme.Node(stage+1)*h
		b.drive()
		b.pass(stageKernel + stage)
	}
	if !b.sumsAreFinite() {
		if err := b.blame(start + h); err != nil {
			return err
		}
	}
	b.average(true)
	return b.takeSpikes()
}

func (b *block) drawCommonNoise(sd float64) {
	var network []float64
	for m := range b.pools {
		p := &b.pools[m]
		if p.Kind.Global != nil {
			if network == nil {
				network = b.scratch[:copy(b.scratch, b.shared.take(1, sd))]
			}
			copy(p.inbox[inboxNetwork*lanes:], network)
		}
		for _, v := range p.code.common {
			copy(p.inbox[(inboxCommon+v)*lanes:], b.shared.take(1, sd))
		}
	}
}

// drive sets each cluster's stimulus and coupling, for the stage on the clock.
func (b *block) drive() {
	now := b.clock[clockStage]
	for m, value := range b.stimuli.At(now, b.clock[clockMiddle]) {
		four := [4]float64{value, value, value, value}
		drive := (*[lanes]float64)(b.inbox[m*b.pool.inbox+inboxDrive*lanes:])
		for i := 0; i < lanes; i += 4 {
			*(*[4]float64)(drive[i:]) = four
		}
	}
	b.carrier.Apply(b.inbox, b.sums, b.weights)
	if b.past != nil {
		b.driveDelayed(now)
	}
}

// pass runs a kernel over every neuron, and leaves the sums with the clusters.
func (b *block) pass(which int) {
	if which != surveyKernel {
		clear(b.sums)
	}
	b.kernel = which
	b.eachBand((*block).passBand)
	for m := 0; b.wide && m < len(b.pools); m++ {
		p := &b.pools[m]
		sums := p.sumsOf(which)
		for _, t := range p.tiles {
			for i := 0; i < len(sums); i += lanes {
				sums[i] += t.own[i]
			}
		}
	}
}

func (p *pool) sumsOf(which int) []float64 {
	if which == surveyKernel {
		return p.survey
	}
	return p.sums
}

func (b *block) passBand(band *band) {
	which := b.kernel
	for _, t := range band.tiles {
		if which == surveyKernel && !t.code.surveyed {
			continue
		}
		sums := t.sumsOf(which)
		if b.wide {
			sums = t.own[:len(sums)]
			clear(sums)
		}
		frame := t.bind(which, sums)
		if sources := len(t.code.noisy); which == stageKernel && sources > 0 {
			frame.Bind(noiseStream, band.noise.take(t.rows*sources, 1/math.Sqrt(b.clock[clockStep])), sources*lanes)
		}
		for row := 0; row < t.rows; row++ {
			if row = frame.Run(row, t.rows); row < t.rows {
				b.crossings(band, t, t.first+row, sums[sumBefore*lanes:])
			}
		}
		for i := 0; b.wide && i < len(sums); i += lanes {
			total := 0.0
			for _, v := range sums[i:][:t.used] {
				total += v
			}
			sums[i] = total
		}
	}
}

// eachBand spreads the bands over the block's threads.
func (b *block) eachBand(do func(*block, *band)) {
	if b.threads == 1 {
		for _, band := range b.bands {
			do(b, band)
		}
		return
	}
	var next atomic.Int64
	var group sync.WaitGroup
	work := func() {
		for i := next.Add(1) - 1; i < int64(len(b.bands)); i = next.Add(1) - 1 {
			do(b, b.bands[i])
		}
	}
	for range min(b.threads, len(b.bands)) - 1 {
		group.Go(work)
	}
	work()
	group.Wait()
}

// sumsAreFinite is a quick test, which may be fooled into false by unused lanes.
func (b *block) sumsAreFinite() bool {
	var w, x, y, z float64
	for sums := b.sums; len(sums) >= 4; sums = sums[4:] {
		w, x, y, z = w+sums[0], x+sums[1], y+sums[2], z+sums[3]
	}
	return measure.Finite(w + x + y + z)
}

// blame fails the block if a variable's sum is not finite. Of those that are
// not, it names the one that was largest before the step.
func (b *block) blame(time float64) (err error) {
	largest := -1.0
	for m := range b.pools {
		p := &b.pools[m]
		for v, name := range p.Kind.Variables {
			for trial, sum := range p.sums[(sumVariable+v)*lanes:][:b.active] {
				if measure.Finite(sum) {
					continue
				}
				if size := math.Abs(p.averages(v)[trial]); !(size <= largest) {
					largest, err = size, measure.BlowUp(p.Name, fmt.Sprintf("%s (trial %d)", name, b.first+trial+1), time,
						"check the equations and the weights, or try a smaller dt")
				}
			}
		}
	}
	return err
}
