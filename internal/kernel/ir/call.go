package ir

import "unsafe"

// Call is the argument of a compiled Program. Machine code reads its fields by
// their offsets, and trusts them.
type Call struct {
	First, End int // the rows to do, at least one; a Stop sets End to its row
	Scratch    unsafe.Pointer
	Streams    [MaxStreams]Stream
}

// Stream says where a stream's rows are.
type Stream struct {
	Data   unsafe.Pointer
	Stride int    // bytes from row to row, unless the stream is indexed
	Starts *int32 // float64s from Data to each row, if it is
}

// Where the fields of a Call are, in bytes.
const (
	FirstField   = int(unsafe.Offsetof(Call{}.First))
	EndField     = int(unsafe.Offsetof(Call{}.End))
	ScratchField = int(unsafe.Offsetof(Call{}.Scratch))
)

// StreamFields returns where a stream's Data, Stride and Starts are in a Call, in bytes.
func StreamFields(stream int) (data, stride, starts int) {
	var s Stream
	at := int(unsafe.Offsetof(Call{}.Streams)) + stream*int(unsafe.Sizeof(s))
	return at + int(unsafe.Offsetof(s.Data)), at + int(unsafe.Offsetof(s.Stride)), at + int(unsafe.Offsetof(s.Starts))
}

// Reach is the part of each row that a Program touches: the float64s from Low up to High.
type Reach struct{ Stream, Low, High int }

// Reaches returns the reach in each stream that p uses, in the order of the streams.
func (p *Program) Reaches() []Reach {
	var all [MaxStreams]Reach
	for i := range p.Code {
		in, width := &p.Code[i], p.Lanes
		if in.Op == Broadcast {
			width = 1
		} else if in.Op != Load && in.Op != Store {
			continue
		}
		r, low := &all[in.Stream], int(in.Imm)
		if r.Low == r.High {
			*r = Reach{int(in.Stream), low, low + width}
		}
		r.Low, r.High = min(r.Low, low), max(r.High, low+width)
	}
	var used []Reach
	for _, r := range all {
		if r.Low != r.High {
			used = append(used, r)
		}
	}
	return used
}
