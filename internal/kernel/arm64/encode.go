package arm64

import "encoding/binary"

type assembler struct{ code []byte }

func (a *assembler) word(w uint32) { a.code = binary.LittleEndian.AppendUint32(a.code, w) }

func (a *assembler) two(op uint32, d, n int)      { a.word(op | uint32(n<<5|d)) }
func (a *assembler) three(op uint32, d, n, m int) { a.word(op | uint32(m<<16|n<<5|d)) }

const (
	addRegisters = 0x8b000000
	loadField    = 0xf9400000
	storeField   = 0xf9000000
)

// field loads or stores a field of the Call.
func (a *assembler) field(op uint32, register, offset int) {
	a.two(op|uint32(offset/8)<<10, register, call)
}

// immediate sets a general register to a value that fits in 32 signed bits.
func (a *assembler) immediate(d, value int) {
	if value < 0 {
		a.word(0x92800000 | uint32(^value&0xffff<<5|d)) // movn
	} else {
		a.word(0xd2800000 | uint32(value&0xffff<<5|d)) // movz
	}
	if value>>16 != value>>63 {
		a.word(0xf2a00000 | uint32(value>>16&0xffff<<5|d)) // movk, bits 16 to 31
	}
}

// offset sets d to n + bytes.
func (a *assembler) offset(d, n, bytes int) {
	if bytes >= 0 && bytes < 1<<12 {
		a.two(0x91000000|uint32(bytes)<<10, d, n)
		return
	}
	a.immediate(temporary, bytes)
	a.three(addRegisters, d, n, temporary)
}

// The transfers of a vector register, in their form with an unscaled offset.
const (
	loadVector  = 0x3cc00000
	storeVector = 0x3c800000
	storeDouble = 0xfc000000
)

// transfer loads or stores size bytes at base + bytes.
func (a *assembler) transfer(op uint32, size, vector, base, bytes int) {
	switch {
	case bytes >= 0 && bytes%size == 0 && bytes/size < 1<<12:
		a.two(op|1<<24|uint32(bytes/size)<<10, vector, base)
	case bytes >= -256 && bytes < 256:
		a.two(op|uint32(bytes&0x1ff)<<12, vector, base)
	default:
		a.immediate(temporary, bytes)
		a.three(op|0x206800, vector, base, temporary)
	}
}

// Conditions of a branch.
const (
	notEqual = 1
	less     = 11
)

// loop goes back to an earlier position if the condition holds. A conditional
// branch reaches only a megabyte, so a longer loop skips over a plain one.
func (a *assembler) loop(condition uint32, target int) {
	const branchIf, branch = 0x54000000, 0x14000000
	if words := (target - len(a.code)) / 4; words >= -1<<18 {
		a.word(branchIf | uint32(words&(1<<19-1))<<5 | condition)
		return
	}
	a.word(branchIf | 2<<5 | (condition ^ 1))
	a.word(branch | uint32((target-len(a.code))/4&(1<<26-1)))
}
