package theory

import (
	"slices"

	"github.com/fnsim/fnsim/internal/graph"
	"github.com/fnsim/fnsim/internal/kernel"
	"github.com/fnsim/fnsim/network/internal/closure"
	"github.com/fnsim/fnsim/network/internal/stimulus"
)

// tileCode is the kernels that all units of one kind share, Lanes to a row. It is immutable.
type tileCode struct {
	send, slope *kernel.Kernel
	fixed       *graph.Formula // of the cluster's size, its weight to itself, and the unit's parameters
	mail        mailbox
	zero        []bool // by field of the mail: the kernels always write zero there
}

// mailbox lays out what a unit exchanges with the coupling. Each member is the
// first of its fields.
type mailbox struct {
	output, loudness, message int // sent; at depth AllBlocks the message is u
	input, heard, inflow, rho int // received
	local, gain, noise        int // for R: Ã, b and closure.Unit.AverageNoise
	network, common           int // for R: the network's noise, then g, ⟨g⟩ and ∇g of each variable
	fields                    int
}

func newMailbox(l closure.Layout) mailbox {
	var m mailbox
	take := func(count int) int {
		m.fields += count
		return m.fields - count
	}
	n := l.N
	m.output, m.loudness, m.message, m.input, m.heard, m.inflow = take(1), take(1), take(n), take(1), take(1), take(n)
	if l.Depth == closure.AllBlocks {
		m.rho, m.local, m.gain, m.noise, m.network, m.common = take(n*(n+1)/2), take(n*n), take(n), take(n), take(1), take(n*(n+2))
	}
	return m
}

func compileTile(s *structure, c *closure.Closure, sends bool, backend kernel.Backend) *tileCode {
	b := graph.NewBuilder()
	load := func(stream, first, count int) []*graph.Node {
		nodes := make([]*graph.Node, count)
		for i := range nodes {
			nodes[i] = b.Load(stream, (first+i)*Lanes)
		}
		return nodes
	}
	mail := newMailbox(c.Layout)
	symbols := slices.Concat([]string{"cluster:size", "cluster:self"}, c.Kind.Params)
	setting := s.setting(b, sends, b.Symbol(symbols[0]), b.Symbol(symbols[1]))
	setting.Symbols = map[string]*graph.Node{
		stimulus.Time: b.Broadcast(clockStream, clockStart), stimulus.Middle: b.Broadcast(clockStream, clockMiddle),
	}
	setting.State = load(stateStream, 0, c.Fields)
	if setting.Rho = setting.State[c.Rho:]; c.Depth == closure.AllBlocks {
		setting.Rho = load(mailStream, mail.rho, mail.local-mail.rho)
	}
	u := c.Apply(b, setting)

	var out outputs
	out.add(mailStream, mail.output, Lanes, u.Output)
	switch c.Depth {
	case closure.OwnBlock:
		out.add(mailStream, mail.loudness, Lanes, u.Loudness())
		for q := range c.Kind.Variables {
			out.add(mailStream, mail.message+q, Lanes, u.Message(q))
		}
	case closure.AllBlocks:
		out.add(mailStream, mail.message, Lanes, u.Readout...)
	}
	sent := len(out.places)

	u.Receive(load(mailStream, mail.input, 1)[0])
	out.add(slopeStream, 0, Lanes, u.Slopes(load(mailStream, mail.inflow, c.N), load(mailStream, mail.heard, 1)[0])...)
	if c.Depth == closure.AllBlocks {
		out.add(mailStream, mail.local, Lanes, slices.Concat(u.Local...)...)
		out.add(mailStream, mail.gain, Lanes, u.Gain...)
		out.add(mailStream, mail.network, Lanes, u.NetworkNoise())
		for p := range c.N {
			g := u.CommonNoise(p)
			out.add(mailStream, mail.noise+p, Lanes, u.AverageNoise(p))
			out.add(mailStream, mail.common+p*(c.N+2), Lanes, append([]*graph.Node{g.Value, g.Mean}, g.Gradient...)...)
		}
	}

	code := &tileCode{mail: mail, zero: make([]bool, mail.fields)}
	for i, place := range out.places {
		if place.Stream == mailStream {
			code.zero[place.Offset/Lanes] = out.values[i].Is(0)
		}
	}
	values, fixed := b.Hoist(func(i int) *graph.Node { return b.Load(fixedStream, i*Lanes) }, out.values...)
	code.fixed = graph.NewFormula(symbols, fixed...)
	code.send = kernel.Compile(kernel.Program{Lanes: Lanes, Stores: out.stores(values, 0, sent)}, backend)
	code.slope = kernel.Compile(kernel.Program{Lanes: Lanes, Stores: out.stores(values, sent, len(values))}, backend)
	return code
}
