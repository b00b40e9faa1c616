package arm64

import (
	"encoding/binary"
	"fmt"

	"github.com/fnsim/fnsim/internal/kernel/ir"
	"github.com/fnsim/fnsim/internal/kernel/plan"
)

const orr = 0x4ea01c00

func binaryCode(op ir.Op) uint32 {
	switch op {
	case ir.Add:
		return 0x4e60d400
	case ir.Sub:
		return 0x4ee0d400
	case ir.Mul:
		return 0x6e60dc00
	case ir.Div:
		return 0x6e60fc00
	case ir.AtMost:
		return 0x4ee0f400
	case ir.AtLeast:
		return 0x4e60f400
	case ir.And, ir.Both:
		return 0x4e201c00
	case ir.Or, ir.Either:
		return orr
	case ir.Xor, ir.Differ:
		return 0x6e201c00
	case ir.IntAdd:
		return 0x4ee08400
	case ir.IntSub:
		return 0x6ee08400
	case ir.Equal:
		return 0x4e60e400
	}
	panic(fmt.Sprintf("arm64: operation %d has no instruction", op))
}

func (e *emitter) steps(steps []plan.Step) {
	for i := range steps {
		e.step(&steps[i])
	}
}

func (e *emitter) step(s *plan.Step) {
	dst, x, y, z := int(s.Dst.At), int(s.Args[0].At), int(s.Args[1].At), int(s.Args[2].At)
	switch s.Op {
	case ir.Move:
		e.move(s.Dst, s.Args[0])
	case ir.Stop:
		e.skipUnless(x)
		e.field(storeField, row, ir.EndField)
		e.resume()
	case ir.Skip:
		e.skipUnless(x)
	case ir.Resume:
		e.resume()
	case ir.Sqrt:
		e.two(0x6ee1f800, dst, x)
	case ir.ShiftLeft:
		e.two(0x4f005400|(64+uint32(s.Count))<<16, dst, x)
	case ir.ShiftRight:
		e.two(0x6f000400|(128-uint32(s.Count))<<16, dst, x)
	case ir.Less:
		e.three(0x6ee0e400, dst, y, x) // fcmgt
	case ir.LessEq:
		e.three(0x6e60e400, dst, y, x) // fcmge
	case ir.MulAdd, ir.MulSub, ir.NegMulAdd, ir.NegMulSub:
		e.fused(s.Op, dst, x, y)
	case ir.Select:
		switch dst {
		case x:
			e.three(0x6e601c00, dst, y, z) // bsl
		case z:
			e.three(0x6ea01c00, dst, y, x) // bit
		default:
			e.three(0x6ee01c00, dst, z, x) // bif
		}
	default:
		e.three(binaryCode(s.Op), dst, x, y)
	}
}

// skipUnless goes on from the next resume, if no lane meets the condition.
func (e *emitter) skipUnless(condition int) {
	e.three(0x6ea0a400, spare, condition, condition) // umaxp, which gathers both lanes in the low half
	e.two(0x9e660000, temporary, spare)              // fmov
	e.skip = len(e.code)
	e.word(0)
}

func (e *emitter) resume() {
	words := uint32(len(e.code)-e.skip) / 4
	binary.LittleEndian.PutUint32(e.code[e.skip:], 0xb4000000|words<<5|temporary) // cbz
}

// fused adds ±xy to ±dst.
func (e *emitter) fused(op ir.Op, dst, x, y int) {
	const fmla, fmls, fneg = 0x4e60cc00, 0x4ee0cc00, 0x6ee0f800
	sum := dst
	if op == ir.MulSub || op == ir.NegMulSub {
		if dst == x || dst == y {
			sum = spare
		}
		e.two(fneg, sum, dst)
	}
	if op == ir.MulAdd || op == ir.MulSub {
		e.three(fmla, sum, x, y)
	} else {
		e.three(fmls, sum, x, y)
	}
	if sum != dst {
		e.three(orr, dst, sum, sum)
	}
}

func (e *emitter) move(dst, src plan.Operand) {
	switch {
	case dst.Kind != plan.Register:
		if base, bytes, single := e.address(dst); single {
			e.transfer(storeDouble, 8, int(src.At), base, bytes)
		} else {
			e.transfer(storeVector, 16, int(src.At), base, bytes)
		}
	case src.Kind != plan.Register:
		if base, bytes, single := e.address(src); single {
			e.offset(temporary, base, bytes)
			e.two(0x4d40cc00, int(dst.At), temporary) // ld1r
		} else {
			e.transfer(loadVector, 16, int(dst.At), base, bytes)
		}
	default:
		e.three(orr, int(dst.At), int(src.At), int(src.At))
	}
}

// address also reports whether the operand is one float64, not a vector.
func (e *emitter) address(o plan.Operand) (base, bytes int, single bool) {
	switch index := int(o.At); o.Kind {
	case plan.Constant:
		return constants, 16 * index, false
	case plan.Spill:
		return spills, 16 * index, false
	case plan.Lanes:
		return e.laneBase + int(o.Stream), 8 * index, e.oneLane
	default:
		return firstRow + int(o.Stream), 8 * index, true
	}
}
