package theory

import (
	"fmt"

	"github.com/fnsim/fnsim/internal/kernel"
	"github.com/fnsim/fnsim/internal/machine"
	"github.com/fnsim/fnsim/network/internal/closure"
	"github.com/fnsim/fnsim/network/internal/delay"
	"github.com/fnsim/fnsim/network/internal/measure"
	"github.com/fnsim/fnsim/network/internal/stimulus"
)

// tiled runs a large system: all units send, the links carry what they sent, and
// all units give their slopes.
type tiled struct {
	*placement
	stimuli *stimulus.Sampler
	groups  []*group
	codes   []*tileCode // by cluster
	clock   [clockFields]float64

	mail     []float64
	mailBase []int // by unit

	// Links carry a packet from cluster to cluster: the output, and at depth
	// OwnBlock the loudness and the message.
	packet         int
	sent, received []float64
	ports          []port // by cluster

	past     *delay.Line
	remember bool // the next slope is at a multiple of dt that the past lacks
	matrix   *matrix
}

// port is where a cluster meets the links.
type port struct {
	mail   []int   // the mailboxes of its units
	inbox  int     // the place of the input in a mailbox
	fields int     // of the packet, that it uses
	own    float64 // w_mm/N_m
}

// group is the units that share a tileCode.
type group struct {
	code         *tileCode
	units        []int
	rows, stride int // in the state vector
	start        int
	send, slope  *kernel.Frame
}

func (c *Compiler) newTiled(s *structure, request *measure.Request) *tiled {
	t := &tiled{placement: &placement{structure: s, pitch: Lanes, base: make([]int, len(s.units))}, stimuli: stimulus.NewSampler(request.Waves), packet: 1}
	t.formGroups(c)
	mailLength := 0
	t.mailBase = make([]int, len(s.units))
	for _, g := range t.groups {
		g.rows, g.start = (len(g.units)+Lanes-1)/Lanes, t.length
		for i, unit := range g.units {
			t.base[unit] = t.length + i/Lanes*g.stride + i%Lanes
			t.mailBase[unit] = mailLength + i/Lanes*g.code.mail.fields*Lanes + i%Lanes
		}
		t.length += g.rows * g.stride
		mailLength += g.rows * g.code.mail.fields * Lanes
	}
	t.mail = machine.Floats(mailLength)
	self := s.circuit.SelfWeights()
	for _, g := range t.groups {
		t.bind(g, self)
	}
	for m, weight := range self {
		p := port{t.mailBase[s.firstUnit[m]:s.firstUnit[m+1]], t.codes[m].mail.input * Lanes, 1, weight / s.circuit.Clusters[m].Size}
		if s.Depth == closure.OwnBlock {
			p.fields = 2 + len(s.closures[m].Kind.Variables)
		}
		t.ports, t.packet = append(t.ports, p), max(t.packet, p.fields)
	}
	t.sent, t.received = make([]float64, len(self)*t.packet), make([]float64, len(self)*t.packet)
	if longest := s.circuit.LongestDelay(); longest > 0 {
		t.past = delay.NewLine(len(t.sent), longest, request.Line.Duration, request.Line.Dt)
	}
	if s.Depth == closure.AllBlocks {
		t.matrix = newMatrix(t, &c.rows)
	}
	return t
}

func (t *tiled) formGroups(c *Compiler) {
	type role struct {
		closure *closure.Closure
		sends   bool
	}
	groups := map[role]*group{}
	for m, cl := range t.closures {
		r := role{cl, t.sends[m]}
		if groups[r] == nil {
			key := fmt.Sprintln(cl.Kind.Key, cl.Layout, t.circuit.Stratonovich, t.PerNeuron, r.sends)
			code := c.tiles.Get(key, func() *tileCode { return compileTile(t.structure, cl, r.sends, c.backend) })
			groups[r] = &group{code: code, stride: cl.Fields * Lanes}
			t.groups = append(t.groups, groups[r])
		}
		for unit := t.firstUnit[m]; unit < t.firstUnit[m+1]; unit++ {
			groups[r].units = append(groups[r].units, unit)
		}
		t.codes = append(t.codes, groups[r].code)
	}
}

// bind gives a group's kernels the streams that never move.
func (t *tiled) bind(g *group, self []float64) {
	count := g.code.fixed.Len()
	fixed, values := machine.Floats(g.rows*count*Lanes), make([]float64, count)
	for i, unit := range g.units {
		u := t.units[unit]
		g.code.fixed.Evaluate(values, append([]float64{t.circuit.Clusters[u.cluster].Size, self[u.cluster]}, t.params(t.circuit, u)...))
		for j, v := range values {
			fixed[(i/Lanes*count+j)*Lanes+i%Lanes] = v
		}
	}
	g.send, g.slope = g.code.send.NewFrame(), g.code.slope.NewFrame()
	for _, frame := range []*kernel.Frame{g.send, g.slope} {
		frame.Bind(fixedStream, fixed, count*Lanes)
		frame.Bind(mailStream, t.mail[t.mailBase[g.units[0]]:], g.code.mail.fields*Lanes)
		frame.Bind(clockStream, t.clock[:], 0)
	}
}

func (t *tiled) slope(dst, y []float64, time, middle float64) {
	t.clock[clockStart], t.clock[clockMiddle] = time, middle
	for _, g := range t.groups {
		g.send.Bind(stateStream, y[g.start:], g.stride)
		g.send.Run(0, g.rows)
	}
	t.collect()
	t.carry(time)
	t.deliver(time, middle)
	if t.matrix != nil {
		t.matrix.deliver(y)
	}
	for _, g := range t.groups {
		g.slope.Bind(stateStream, y[g.start:], g.stride)
		g.slope.Bind(slopeStream, dst[g.start:], g.stride)
		g.slope.Run(0, g.rows)
	}
	if t.matrix != nil {
		t.matrix.slope(dst, y)
	}
}

// collect makes each cluster's packet, whose fields are the first of a mailbox.
func (t *tiled) collect() {
	for m := range t.ports {
		p := &t.ports[m]
		packet, mail := t.sent[m*t.packet:][:p.fields], t.mail[p.mail[0]:]
		for i := range packet {
			packet[i] = mail[i*Lanes]
		}
		if len(p.mail) > 1 {
			for _, base := range p.mail[1:] {
				packet[0] += t.mail[base]
			}
			packet[0] /= float64(len(p.mail))
		}
	}
}

// carry sends the packets along the links.
func (t *tiled) carry(time float64) {
	if t.remember && t.past != nil {
		copy(t.past.Push(), t.sent)
	}
	t.remember = false
	clear(t.received)
	for _, link := range t.circuit.Links {
		from, to := t.sent[link.From*t.packet:][:t.packet], t.received[link.To*t.packet:][:t.packet]
		w := link.Weight
		if link.Delay > 0 {
			if link.From == link.To {
				w -= w / t.circuit.Clusters[link.To].Size
			}
			tap := t.past.Tap(time, link.Delay)
			tap.Add(to, w, link.From*t.packet, from)
			continue
		}
		to[0] += float64(w * from[0])
		if len(to) > 1 && link.From != link.To {
			to[1] += float64(w * w * from[1])
			for i := 2; i < len(to); i++ {
				to[i] += float64(w * from[i])
			}
		}
	}
}

// deliver gives each unit its cluster's packet, less its own output.
func (t *tiled) deliver(time, middle float64) {
	for m, stimulus := range t.stimuli.At(time, middle) {
		p := &t.ports[m]
		packet := t.received[m*t.packet:][:p.fields]
		for _, base := range p.mail {
			inbox := t.mail[base+p.inbox:]
			inbox[0] = stimulus + packet[0] - float64(p.own*t.mail[base])
			for i := 1; i < len(packet); i++ {
				inbox[i*Lanes] = packet[i]
			}
		}
	}
}
