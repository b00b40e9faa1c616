package langevin

import (
	"cmp"
	"slices"

	"github.com/fnsim/fnsim/network/internal/closure"
	"github.com/fnsim/fnsim/network/internal/measure"
)

// recordRow records the present state, and closes the last row's bin of firings.
func (b *block) recordRow(row int) {
	l := b.layout
	if row > 0 {
		b.closeBin()
	}
	if b.lastRow = row; slices.ContainsFunc(b.codes, func(c *code) bool { return c.surveyed }) {
		for m := range b.pools {
			clear(b.pools[m].survey)
		}
		b.pass(surveyKernel)
	}
	c, values := l.row(b.tally, row), b.scratch[:b.active]
	for i, s := range l.variables {
		p := &b.pools[s.Cluster]
		p.within(values, s.P, s.P)
		c.variable(i).fill(p.averages(s.P)[:b.active], values)
	}
	for i, product := range l.products {
		s, sum := product.series, 0.0
		x, y := b.pools[s.Cluster].averages(s.P), b.pools[s.Other].averages(s.Q)
		mx, my := c.variable(product.first)[meanX], c.variable(product.second)[meanX]
		for trial := range b.active {
			sum += (x[trial] - mx) * (y[trial] - my)
		}
		*c.product(i) = sum
	}
	for i, s := range l.scalars {
		switch p := &b.pools[s.Cluster]; s.Quantity {
		case measure.Gamma:
			p.within(values, s.P, s.Q)
		case measure.AboveLocal:
			for trial := range values {
				values[trial] = p.survey[surveyAbove*lanes+trial] / p.Size
			}
		case measure.AboveGlobal:
			for trial, average := range p.averages(0)[:b.active] {
				if values[trial] = 0; average >= p.rule.Threshold {
					values[trial] = 1
				}
			}
		default:
			continue
		}
		c.scalar(i).fill(values)
	}
}

// within writes each trial's covariance of two variables over the cluster's neurons.
func (p *pool) within(dst []float64, i, j int) {
	if !p.code.surveyed { // then nothing recorded depends on it
		clear(dst)
		return
	}
	n := p.code.variables
	x, y := p.survey[(surveyOffset+i)*lanes:], p.survey[(surveyOffset+j)*lanes:]
	xy := p.survey[(surveyOffset+n+closure.Pair(n, i, j))*lanes:]
	for trial := range dst {
		dst[trial] = (xy[trial] - x[trial]*y[trial]/p.Size) / p.Size
	}
}

// closeBin records the density of firings about the last recorded row, from half
// way to the row before until half way to the next.
func (b *block) closeBin() {
	row, line := b.lastRow, b.Line
	width := (line.RowTime(min(row+1, line.Rows-1)) - line.RowTime(max(row-1, 0))) / 2
	c, values := b.layout.row(b.tally, row), b.scratch[:b.active]
	for i, s := range c.scalars {
		p := &b.pools[s.Cluster]
		which, scale := 0, 1/(width*p.Size)
		if s.Quantity == measure.RateGlobal {
			which, scale = 1, 1/width
		} else if s.Quantity != measure.RateLocal {
			continue
		}
		for trial := range values {
			counts := &p.firings[trial].counts[which]
			values[trial], *counts = float64(counts[0])*scale, [2]int32{counts[1], 0}
		}
		c.scalar(i).fill(values)
	}
}

// finish completes the block's Tally.
func (b *block) finish() {
	b.closeBin()
	t := b.tally
	for m := range b.pools {
		p := &b.pools[m]
		for _, f := range p.firings[:b.active] {
			t.Local[m].merge(timesOf(f.local))
			t.Global[m].merge(timesOf(f.global))
		}
		slices.SortStableFunc(t.Fired[m], func(a, b measure.Spike) int {
			return cmp.Or(cmp.Compare(a.Trial, b.Trial), cmp.Compare(a.Time, b.Time))
		})
		if doubt, found := p.pace.judge(b.Scheme.Order(), b.Line.Dt, p.Size); found {
			doubt.Cluster = m
			t.Doubted = append(t.Doubted, doubt)
		}
	}
}
