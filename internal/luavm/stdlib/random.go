package stdlib

import (
	"crypto/sha256"
	"encoding/binary"
	"math/rand/v2"

	lua "github.com/yuin/gopher-lua"
)

// Generator is the state of math.random. It is ChaCha8, whose stream is fixed by a specification and is unrelated
// between neighbouring seeds.
type Generator struct {
	stream *rand.Rand
	key    [32]byte // of the stream, and then of each branch in turn
}

func newGenerator(key [32]byte) Generator { return Generator{rand.New(rand.NewChaCha8(key)), key} }

func (g *Generator) seed(seed uint64) {
	var key [32]byte
	binary.LittleEndian.PutUint64(key[:], seed)
	*g = newGenerator(key)
}

// Branch starts a second stream, without drawing from this one. Each call of swap exchanges the two.
func (g *Generator) Branch() (swap func()) {
	g.key = sha256.Sum256(g.key[:])
	other := newGenerator(sha256.Sum256(append([]byte("branch"), g.key[:]...)))
	return func() { *g, other = other, *g }
}

func (g *Generator) random(L *lua.LState) int {
	low, count := 1, L.GetTop()
	switch count {
	case 0:
		return Return(L, lua.LNumber(g.stream.Float64()))
	case 1:
	case 2:
		low = Int(L, 1)
	default:
		L.RaiseError("wrong number of arguments")
	}
	high := Int(L, count)
	if high < low {
		ArgError(L, count, "interval is empty")
	}
	return Return(L, lua.LNumber(low+g.stream.IntN(high-low+1)))
}
