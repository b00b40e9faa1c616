package langevin

import (
	"slices"

	"github.com/fnsim/fnsim/internal/machine"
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
	l := &tallyLayout{position: map[measure.Series]int{}}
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
	var cells []float64
	select {
	case cells = <-s.spareCells: // a block writes every cell
	default:
		cells = machine.Floats(s.Line.Rows * s.layout.width)
	}
	return &Tally{
		Trials: trials, Cells: cells,
		Local: make([]Times, count), Global: make([]Times, count), Fired: make([][]measure.Spike, count),
	}
}

// Merge adds the later trials to those of t, which may be nil, and returns the
// whole. It uses up the later Tally.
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
	select {
	case s.spareCells <- later.Cells:
	default:
	}
	later.Cells = nil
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
