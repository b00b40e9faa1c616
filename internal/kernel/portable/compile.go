// Package portable interprets kernels in plain Go.
//
// Each instruction works on a block of 16 or 8 lanes, which spreads the cost of
// decoding it. Operands point straight into the streams, and a result is written
// straight to its Store where that is safe, so little is copied. A program of one
// lane has an interpreter of its own.
package portable

import (
	"math"
	"unsafe"

	"github.com/fnsim/fnsim/internal/kernel/ir"
)

// scratch is the base of the operands that are in no stream.
const scratch = ir.MaxStreams

// operand is the address of a block: so many bytes from a stream's, or from the scratch space.
type operand struct{ base, offset int }

type instr struct {
	op           ir.Op
	count        int // of a shift
	dst, x, y, z operand
}

// Code is a Program ready to interpret. It is immutable.
type Code struct {
	lanes, width int // lanes in a row, and in a block
	streams      []int
	indexed      [ir.MaxStreams]bool
	initial      []float64 // the scratch space, with the constants in place
	shared       []instr   // the Broadcasts, done once a row
	body         []instr
}

// Compile prepares p, which may hold whole Exp and Sigmoid instructions.
func Compile(p *ir.Program) *Code {
	c := &Code{lanes: p.Lanes, width: min(p.Lanes, 8), indexed: p.Indexed}
	if p.Lanes%16 == 0 {
		c.width = 16
	}
	for _, r := range p.Reaches() {
		c.streams = append(c.streams, r.Stream)
	}
	t := translation{Code: c, code: p.Code, at: make([]operand, len(p.Code))}
	t.survey()
	for i := range p.Code {
		t.translate(ir.Value(i))
	}
	return c
}

// NewScratch returns the space that a Call to c needs.
func (c *Code) NewScratch() unsafe.Pointer {
	space := make([]float64, len(c.initial)+1)
	copy(space, c.initial)
	return unsafe.Pointer(&space[0])
}

// Work is about how many machine instructions a row takes.
func (c *Code) Work() int { return (len(c.shared) + len(c.body)) * c.lanes * 8 }

type translation struct {
	*Code
	code    []ir.Instr
	at      []operand
	lastUse []ir.Value
	store   []ir.Value            // a Store of each value, or 0
	loads   map[ir.Place]ir.Value // the Load of each place
	copied  []bool                // the Loads that are needed after the Store to their place
	free    []operand
}

func (t *translation) survey() {
	t.lastUse, t.store = make([]ir.Value, len(t.code)), make([]ir.Value, len(t.code))
	t.loads, t.copied = map[ir.Place]ir.Value{}, make([]bool, len(t.code))
	for i := range t.code {
		in := &t.code[i]
		for _, arg := range in.Operands() {
			t.lastUse[arg] = ir.Value(i)
		}
		switch in.Op {
		case ir.Load:
			t.loads[in.Place()] = ir.Value(i)
		case ir.Store:
			t.store[in.Args[0]] = ir.Value(i)
		}
	}
	for i := range t.code {
		if in := &t.code[i]; in.Op == ir.Store {
			if old, loaded := t.loads[in.Place()]; loaded && t.lastUse[old] > ir.Value(i) {
				t.copied[old] = true
				t.at[old] = t.newBlock(0)
				t.body = append(t.body, move(t.at[old], inStream(in)))
			}
		}
	}
}

func move(dst, src operand) instr { return instr{op: ir.Move, dst: dst, x: src, y: src} }

func inStream(in *ir.Instr) operand { return operand{int(in.Stream), int(in.Imm) * 8} }

func (t *translation) newBlock(value float64) operand {
	at := operand{scratch, len(t.initial) * 8}
	for range t.width {
		t.initial = append(t.initial, value)
	}
	return at
}

func (t *translation) translate(v ir.Value) {
	switch in := &t.code[v]; in.Op {
	case ir.Const:
		t.at[v] = t.newBlock(math.Float64frombits(uint64(in.Imm)))
	case ir.Broadcast:
		t.at[v] = t.newBlock(0)
		t.shared = append(t.shared, move(t.at[v], inStream(in)))
	case ir.Load:
		if !t.copied[v] {
			t.at[v] = inStream(in)
		}
	case ir.Store:
		if from := t.at[in.Args[0]]; from != inStream(in) {
			t.body = append(t.body, move(inStream(in), from))
		}
	default:
		t.at[v] = t.destination(v)
		args := [3]operand{t.at[v], t.at[v], t.at[v]} // an unused operand is still a valid address
		for i, arg := range in.Operands() {
			args[i] = t.at[arg]
		}
		t.body = append(t.body, instr{in.Op, int(in.Imm), t.at[v], args[0], args[1], args[2]})
		for _, arg := range in.Operands() {
			if t.lastUse[arg] == v && t.at[arg].base == scratch && t.code[arg].Op.Arity() > 0 {
				t.lastUse[arg] = 0
				t.free = append(t.free, t.at[arg])
			}
		}
	}
}

// destination is where v will be stored, unless what is there is still needed.
func (t *translation) destination(v ir.Value) operand {
	if t.store[v] != 0 {
		store := &t.code[t.store[v]]
		if old, loaded := t.loads[store.Place()]; !loaded || t.copied[old] || t.lastUse[old] <= v {
			return inStream(store)
		}
	}
	if last := len(t.free) - 1; last >= 0 {
		at := t.free[last]
		t.free = t.free[:last]
		return at
	}
	return t.newBlock(0)
}
