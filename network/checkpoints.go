package network

import (
	"crypto/sha256"
	"encoding/binary"
	"time"

	"github.com/fnsim/fnsim/network/internal/checkpoint"
)

// checkpoints is the checkpoint.Shelf of one task.
type checkpoints struct {
	units Units
	task  []byte // the keys of what it computes, with those of any runs beside it
}

func (c checkpoints) key(slot int) [32]byte {
	return sha256.Sum256(append(binary.LittleEndian.AppendUint32([]byte("checkpoint"), uint32(slot)), c.task...))
}

func (c checkpoints) Get(slot int) ([]byte, bool) { return c.units.Get(c.key(slot)) }
func (c checkpoints) Put(slot int, state []byte)  { c.units.Put(c.key(slot), state) }
func (c checkpoints) Drop(slot int)               { c.units.Drop([][32]byte{c.key(slot)}) }

// newMonitor follows a task of so much work, which computes the same address of
// each point. It saves the task's state if the work is long, and if there is
// memory for the copies that saving takes.
func (e *Engine) newMonitor(points []*point, a address, work float64, progress func(float64)) *checkpoint.Monitor {
	bytes := 0.0
	for _, p := range points {
		bytes += p.plan.stateBytes + p.plan.recordBytes
	}
	m := &checkpoint.Monitor{Progress: progress, Pause: time.Duration(2 * e.policy.long), Saving: time.Duration(bytes / e.policy.diskRate)}
	// Work is estimated for vector code and a simple model, and may be twenty times more.
	if e.config.Units == nil || 20*work < e.policy.long || 4*bytes > float64(e.config.Memory) {
		return m
	}
	shelf := checkpoints{units: e.config.Units}
	for _, p := range points {
		s := p.shelf
		if s == nil {
			s = e.newShelf(p.plan)
		}
		key := s.key(a)
		shelf.task = append(shelf.task, key[:]...)
	}
	m.Shelf = shelf
	return m
}
