package langevin

import (
	"github.com/fnsim/fnsim/internal/gauss"
	"github.com/fnsim/fnsim/internal/kernel"
	"github.com/fnsim/fnsim/internal/machine"
	"github.com/fnsim/fnsim/network/internal/axpy"
	"github.com/fnsim/fnsim/network/internal/circuit"
	"github.com/fnsim/fnsim/network/internal/delay"
	"github.com/fnsim/fnsim/network/internal/stimulus"
)

const (
	tileRows = 128  // the most rows in one call of a kernel, so that their noise stays in cache
	bandRows = 1024 // the rows of a wide network that share a stream of noise and a thread
)

// block is the state of the trials that advance together. It can be run again.
type block struct {
	*Simulation
	first, active int // its first trial, and how many of its lanes count
	threads       int
	kernel        int // of the pass in progress

	pools   []pool // by cluster
	bands   []*band
	inbox   []float64 // by cluster, then field, then trial
	sums    []float64 // likewise
	clock   [clockFields]float64
	stimuli *stimulus.Sampler
	carrier axpy.Runner
	past    *delay.Line // of the clusters' summed outputs
	shared  noise       // the common noises

	tally   *Tally
	lastRow int // recorded
	scratch []float64
}

// pool is one cluster in a block.
type pool struct {
	*circuit.Cluster
	code    *code
	fixed   []float64
	neurons []float64 // rows of code.fields
	last    []float64 // circuit.Trigger.Last, by row and lane
	tiles   []*tile
	inbox   []float64
	sums    []float64
	survey  []float64
	past    *delay.Line // of each neuron's output, if the cluster echoes

	rule     circuit.FiringRule
	triggers []circuit.Trigger // of the average, by trial
	firings  []trialFiring     // by trial
	pace     pace
}

// tile is some of a cluster's rows.
type tile struct {
	*pool
	cluster     int
	first, rows int
	used        int       // lanes that hold neurons; fewer in the last row of a wide cluster
	own         []float64 // in a wide network, the tile's part of the sums
	frames      []*kernel.Frame
}

// band is the tiles that one thread takes in order, with one stream of noise.
type band struct {
	tiles  []*tile
	noise  noise
	spikes []event
}

// noise hands out a Source's numbers, a row of lanes at a time.
type noise struct {
	source       *gauss.Source
	buffer, rest []float64
	sd           float64 // of rest
}

// take returns rows of numbers with the given standard deviation.
func (n *noise) take(rows int, sd float64) []float64 {
	const leastRows = 32 // worth a call
	length := rows * lanes
	if len(n.rest) < length || sd != n.sd {
		filled := max(rows+rows%2, leastRows) * lanes
		if len(n.buffer) < filled {
			n.buffer = machine.Floats(filled)
		}
		n.rest, n.sd = n.buffer[:filled], sd
		n.source.Fill(n.rest, sd)
	}
	taken := n.rest[:length]
	n.rest = n.rest[length:]
	return taken
}

func (s *Simulation) newBlock() *block {
	count := len(s.codes)
	b := &block{
		Simulation: s, pools: make([]pool, count), inbox: machine.Floats(count * s.pool.inbox), sums: machine.Floats(count * s.pool.sums),
		stimuli: stimulus.NewSampler(s.Waves), carrier: s.links.NewRunner(), shared: noise{source: s.generator.NewSource()}, scratch: machine.Floats(lanes),
	}
	line, longest := s.Line, s.Circuit.LongestDelay()
	if longest > 0 {
		b.past = delay.NewLine(count*s.width, longest, line.Duration, line.Dt)
	}
	var tiles []*tile
	for m := range b.pools {
		p, code := &b.pools[m], s.codes[m]
		*p = pool{
			Cluster: &s.Circuit.Clusters[m], code: code, fixed: s.fixed[m],
			inbox: b.inbox[m*s.pool.inbox:][:s.pool.inbox], sums: b.sums[m*s.pool.sums:][:s.pool.sums],
			survey: machine.Floats(code.survey * lanes), triggers: make([]circuit.Trigger, s.width), firings: make([]trialFiring, s.width),
		}
		p.rule = p.Kind.FiringRule(p.Params)
		rows := b.cut(p, m)
		if p.neurons = machine.Floats(rows * code.fields * lanes); p.Kind.Threshold != nil {
			p.last = make([]float64, rows*lanes)
		}
		if code.echoes {
			p.past = delay.NewLine(rows*lanes, longest, line.Duration, line.Dt)
		}
		tiles = append(tiles, p.tiles...)
	}
	b.formBands(tiles)
	return b
}

// cut cuts a cluster into tiles, and returns its number of rows.
func (b *block) cut(p *pool, cluster int) int {
	rows, rest := int(p.Size), 0
	if b.wide {
		rows, rest = rows/lanes, rows%lanes
	}
	add := func(first, rows, used int) {
		t := &tile{pool: p, cluster: cluster, first: first, rows: rows, used: used}
		if b.wide {
			t.own = machine.Floats(max(len(p.sums), len(p.survey)))
		}
		p.tiles = append(p.tiles, t)
	}
	for first := 0; first < rows; first += tileRows {
		add(first, min(tileRows, rows-first), lanes)
	}
	if rest > 0 {
		add(rows, 1, rest)
		rows++
	}
	return rows
}

func (b *block) formBands(tiles []*tile) {
	var current *band
	var frames map[*code][]*kernel.Frame
	rows := 0
	for _, t := range tiles {
		if current == nil || b.wide && rows >= bandRows {
			current, frames, rows = &band{noise: noise{source: b.generator.NewSource()}}, map[*code][]*kernel.Frame{}, 0
			b.bands = append(b.bands, current)
		}
		if frames[t.code] == nil {
			for _, k := range t.code.kernels {
				frame := k.NewFrame()
				frame.Bind(clockStream, b.clock[:], 0)
				frames[t.code] = append(frames[t.code], frame)
			}
		}
		t.frames, current.tiles, rows = frames[t.code], append(current.tiles, t), rows+t.rows
	}
}

// row returns the fields of one of the cluster's rows.
func (p *pool) row(row int) []float64 {
	width := p.code.fields * lanes
	return p.neurons[row*width:][:width]
}

// averages returns the cluster's average of a variable, by trial.
func (p *pool) averages(variable int) []float64 {
	return p.inbox[(inboxCommon+p.code.variables+variable)*lanes:][:lanes]
}

// neuron is the number, within its cluster, of the neuron in a row and lane.
func (b *block) neuron(row, lane int) int {
	if b.wide {
		return row*lanes + lane
	}
	return row
}

// bind points a kernel at the tile.
func (t *tile) bind(which int, sums []float64) *kernel.Frame {
	frame, width := t.frames[which], t.code.fields*lanes
	frame.Bind(neuronStream, t.neurons[t.first*width:], width)
	frame.Bind(inboxStream, t.inbox, 0)
	frame.Bind(sumStream, sums, 0)
	frame.Bind(fixedStream, t.fixed, 0)
	return frame
}
