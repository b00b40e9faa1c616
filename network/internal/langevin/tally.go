package langevin

import (
	"cmp"
	"slices"

	"github.com/fnsim/fnsim/network/internal/closure"
	"github.com/fnsim/fnsim/network/internal/measure"
)

// Tally is the statistics of some trials. Merging is not associative to the last
// bit, so callers merge in a fixed order.
type Tally struct {
	Trials        int
	Cells         []float64 // by row, as the tallyLayout says
	Local, Global []Times   // by cluster: the reported firings of the neurons, and of their average
	Fired         [][]measure.Spike
	SpikeCount    int
	Doubted       []measure.Doubt
}

// tallyLayout lays out a row: the variables, then the products, then the scalars.
// It keeps only what the recorded series need.
type tallyLayout struct {
	variables []measure.Series // Mu
	products  []product
	scalars   []measure.Series // Gamma, for a covariance within the cluster; or a W or Z
	position  map[measure.Series]int
	surveyed  []bool // by cluster
	width     int
}

// product is Σ x y over trials, for two variables given by their numbers in the layout.
type product struct {
	series        measure.Series // Cov
	first, second int
}

func meanSeries(cluster, p int) measure.Series {
	return measure.Series{Quantity: measure.Mu, Cluster: cluster, P: p}
}

// crossSeries is the Cov that a covariance of any kind rests on.
func crossSeries(s measure.Series) measure.Series {
	if s.Quantity != measure.Cov {
		s.Quantity, s.Other = measure.Cov, s.Cluster
	}
	return s
}

func isVariance(s measure.Series) bool { return s.P == s.Q && crossSeries(s).Other == s.Cluster }

func newTallyLayout(r *measure.Request) *tallyLayout {
	l := &tallyLayout{position: map[measure.Series]int{}, surveyed: make([]bool, len(r.Circuit.Clusters))}
	isNew := func(s measure.Series, index int) bool {
		_, known := l.position[s]
		if !known {
			l.position[s] = index
		}
		return !known
	}
	variable := func(cluster, p int) int {
		s := meanSeries(cluster, p)
		if isNew(s, len(l.variables)) {
			l.variables = append(l.variables, s)
		}
		return l.position[s]
	}
	for _, s := range r.Series {
		q := s.Quantity
		l.surveyed[s.Cluster] = l.surveyed[s.Cluster] || q == measure.Gamma || q == measure.Sync || q == measure.AboveLocal
		switch cross := crossSeries(s); {
		case q == measure.Stimulus:
		case q == measure.Mu || q == measure.Sync:
			variable(s.Cluster, s.P)
		case q != measure.Gamma && q != measure.Rho && q != measure.Cov:
			l.scalars = append(l.scalars, s)
		case isVariance(s):
			variable(s.Cluster, s.P)
		default:
			if isNew(cross, len(l.products)) {
				l.products = append(l.products, product{cross, variable(s.Cluster, s.P), variable(cross.Other, s.Q)})
			}
			if q == measure.Gamma {
				l.scalars = append(l.scalars, s)
			}
		}
	}
	for i, s := range l.scalars {
		l.position[s] = i
	}
	l.width = 8*len(l.variables) + len(l.products) + 2*len(l.scalars)
	return l
}

// cells is one row of a Tally.
type cells struct {
	*tallyLayout
	numbers []float64
}

func (l *tallyLayout) row(t *Tally, row int) cells { return cells{l, t.Cells[row*l.width:][:l.width]} }

func (c cells) variable(i int) *variable { return (*variable)(c.numbers[8*i:]) }
func (c cells) product(i int) *float64   { return &c.numbers[8*len(c.variables)+i] }
func (c cells) scalar(i int) *scalar {
	return (*scalar)(c.numbers[8*len(c.variables)+len(c.products)+2*i:])
}

// TallyBytes is the size of a request's Tally, without spikes.
func TallyBytes(r *measure.Request) float64 {
	return 8 * (float64(r.Line.Rows)*float64(newTallyLayout(r).width) + 30*float64(len(r.Circuit.Clusters)))
}

func (s *Simulation) newTally(trials int) *Tally {
	count := len(s.codes)
	return &Tally{
		Trials: trials, Cells: make([]float64, s.Line.Rows*s.layout.width),
		Local: make([]Times, count), Global: make([]Times, count), Fired: make([][]measure.Spike, count),
	}
}

// Merge adds the later trials to those of t, which may be nil, and returns the whole.
func (s *Simulation) Merge(t, later *Tally) (*Tally, error) {
	if t == nil {
		return later, nil
	}
	n, m := float64(t.Trials), float64(later.Trials)
	for row := range s.Line.Rows {
		a, b := s.layout.row(t, row), s.layout.row(later, row)
		for i, p := range a.products {
			gap := func(v int) float64 { return b.variable(v)[meanX] - a.variable(v)[meanX] }
			*a.product(i) += *b.product(i) + gap(p.first)*gap(p.second)*n*m/(n+m)
		}
		for i := range a.variables {
			a.variable(i).merge(b.variable(i), n, m)
		}
		for i := range a.scalars {
			a.scalar(i).merge(b.scalar(i), n, m)
		}
	}
	if t.SpikeCount += later.SpikeCount; t.SpikeCount > mostSpikes {
		return nil, tooManySpikes()
	}
	for cluster := range t.Local {
		t.Local[cluster].merge(later.Local[cluster])
		t.Global[cluster].merge(later.Global[cluster])
		t.Fired[cluster] = append(t.Fired[cluster], later.Fired[cluster]...)
	}
	t.Trials += later.Trials
	t.Doubted = append(t.Doubted, later.Doubted...)
	slices.SortStableFunc(t.Doubted, func(a, b measure.Doubt) int { return a.Cluster - b.Cluster })
	t.Doubted = slices.CompactFunc(t.Doubted, func(a, b measure.Doubt) bool { return a.Cluster == b.Cluster })
	return t, nil
}

// recordRow records the present state, and closes the last row's bin of firings.
func (b *block) recordRow(row int) {
	l := b.layout
	if row > 0 {
		b.closeBin()
	}
	if b.lastRow = row; slices.Contains(l.surveyed, true) {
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
		if p.pace.coarse(b.Scheme.Order()) {
			t.Doubted = append(t.Doubted, measure.Doubt{Cause: measure.CoarseStep, Cluster: m, Time: p.pace.time, Size: p.pace.largest})
		}
	}
}
