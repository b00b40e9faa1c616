package network

import (
	"context"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"runtime"
	"strconv"
	"sync"

	"github.com/fnsim/fnsim/network/internal/langevin"
	"github.com/fnsim/fnsim/network/internal/theory"
	"github.com/fnsim/fnsim/network/internal/wire"
)

// Units keeps finished units of work, and may have others computed elsewhere. A
// unit's key hashes everything that decides it. Units is only a cache: an Engine
// computes whatever Get does not return. Its methods are called from any goroutine.
type Units interface {
	Get(key [32]byte) (unit []byte, found bool)
	Put(key [32]byte, unit []byte)
	Drop(keys [][32]byte)

	// Sends reports whether work of so many seconds of one core is to be sent
	// elsewhere. If so for some work, it is so for all that is longer.
	Sends(seconds float64) bool
	// Send has each job given to an Engine's Compute, and returns once Get has
	// the units that they made. It tells progress the fraction done.
	Send(ctx context.Context, jobs [][]byte, progress func(fraction float64)) error
}

const (
	// numericalVersion must rise whenever a run's numbers change, by as little as a bit.
	numericalVersion = 1
	// unitFormat must rise whenever a unit, a recipe or a job is laid out differently.
	unitFormat = 1
)

// edition names the builds that give the same bits. Go's compiler fuses a
// product with a sum for some targets, such as GOAMD64=v3.
func edition() string {
	name := fmt.Sprintf("numerics %d, format %d, %s", numericalVersion, unitFormat, runtime.GOARCH)
	if x := 1 + math.Ldexp(1, -30); mulAdd(x, x, -float64(x*x)) != 0 {
		name += " fused"
	}
	return name
}

//go:noinline
func mulAdd(x, y, z float64) float64 { return x*y + z }

// policy decides what is kept and sent. Work is as plan.work, in nanoseconds.
type policy struct {
	unitWork float64 // the most in a unit of several blocks; it alone changes the bits

	long        float64 // work that is too much to lose
	diskRate    float64 // the bytes that can be saved in a nanosecond
	denseRate   float64 // bytes per unit of work, at which a sweep's point is kept whole for good
	answerRate  float64 // the same for its answers,
	answerFloor float64 // on top of this many bytes

	splitWork  float64 // above which a point is always sent as units of trials
	roomyBytes float64 // up to which results may come home in full
	fewPoints  int     // whose results come home whole, whatever their size
	arrayBytes float64 // of the results of one Send
}

func defaultPolicy() policy {
	return policy{
		unitWork: 1e9, long: 1e9, diskRate: 0.2, denseRate: 1e-5, answerRate: 1e-3, answerFloor: 4096,
		splitWork: 60e9, roomyBytes: 512e6, fewPoints: 64, arrayBytes: 16e9,
	}
}

// unit is what lies under a key. One of its first four fields is set.
type unit struct {
	Failure string // a run that fails does so every time
	Tally   *langevin.Tally
	Record  *theory.Record
	Memo    *memo

	Interim bool // a tally that is no run's result, and may go once it is merged
}

func (u *unit) err() error {
	if u.Failure == "" {
		return nil
	}
	return errors.New(u.Failure)
}

// address names a unit of a run. Trials from First up to End are either one unit
// of trials, or start at 0. A deterministic run has no trials.
type address struct {
	Memo       bool
	First, End int
}

// shelf is the place of one run's units.
type shelf struct {
	*plan
	units   Units
	edition string
	rules   *policy
	digest  func() [32]byte // of the recipe
}

func (e *Engine) newShelf(p *plan) *shelf {
	s := &shelf{plan: p, units: e.config.Units, edition: e.edition, rules: &e.policy}
	s.digest = sync.OnceValue(func() [32]byte { return wire.Hash(s.recipe()) })
	return s
}

func (s *shelf) unitTrials() int { return s.rules.unitTrials(s.plan) }

func (s *shelf) wholeAddress() address { return address{End: s.options.Trials} }
func (s *shelf) memoAddress() address  { return address{Memo: true, End: s.options.Trials} }

func (s *shelf) key(a address) [32]byte {
	var buffer [128]byte
	digest := s.digest()
	name, _ := binary.Append(append(buffer[:0], digest[:]...), binary.LittleEndian, []int64{int64(a.First), int64(a.End)}) // never fails
	return sha256.Sum256(append(strconv.AppendBool(name, a.Memo), s.edition...))
}

// put keeps a unit, and returns its size.
func (s *shelf) put(a address, u *unit) int {
	data := wire.Encode(u)
	s.units.Put(s.key(a), data)
	return len(data)
}

func (s *shelf) drop(addresses ...address) {
	if len(addresses) == 0 {
		return
	}
	keys := make([][32]byte, len(addresses))
	for i, a := range addresses {
		keys[i] = s.key(a)
	}
	s.units.Drop(keys)
}

// get returns a unit of the right shape, or nil.
func (s *shelf) get(a address) *unit {
	data, found := s.units.Get(s.key(a))
	if !found {
		return nil
	}
	if u := wire.Decode[unit](data); u != nil && s.fits(a, u) {
		return u
	}
	return nil
}

func (s *shelf) fits(a address, u *unit) bool {
	switch {
	case u.Failure != "":
		return true
	case a.Memo:
		return u.Memo != nil && len(u.Memo.Firings) == len(s.Circuit.Clusters)
	case s.options.Method == Langevin:
		return u.Tally != nil && u.Tally.Fits(&s.Request, a.End-a.First)
	}
	return u.Record != nil && u.Record.Restore(&s.Request)
}

// longestPrefix returns the most trials from 0 that are kept merged, in whole
// units and short of all, if they are more than those in hand.
func (s *shelf) longestPrefix(inHand int) *unit {
	step := s.unitTrials()
	for end := (s.options.Trials - 1) / step * step; end > inHand; end -= step {
		if u := s.get(address{End: end}); u != nil && u.Tally != nil {
			return u
		}
	}
	return nil
}
