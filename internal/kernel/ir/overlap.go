package ir

import (
	"cmp"
	"fmt"
	"slices"
)

// CheckOverlaps finds a Store that overlaps another place in the same stream,
// which would make the result depend on the back end. Overlaps between streams
// depend on what is bound, and cannot be seen here.
func (p *Program) CheckOverlaps() error {
	var accesses []*Instr
	for i := range p.Code {
		if in := &p.Code[i]; in.Op == Load || in.Op == Broadcast || in.Op == Store {
			accesses = append(accesses, in)
		}
	}
	slices.SortFunc(accesses, func(a, b *Instr) int {
		return cmp.Or(cmp.Compare(a.Stream, b.Stream), cmp.Compare(a.Imm, b.Imm), cmp.Compare(a.Op, b.Op))
	})
	for i, store := range accesses {
		if store.Op != Store {
			continue
		}
		for _, step := range [...]int{-1, 1} {
			for j := i + step; j >= 0 && j < len(accesses); j += step {
				other := accesses[j]
				gap := int(other.Imm - store.Imm)
				if other.Stream != store.Stream || max(gap, -gap) >= p.Lanes {
					break
				}
				if other.Op == Broadcast && gap >= 0 || other.Op != Broadcast && gap != 0 {
					return fmt.Errorf("in stream %d, the store at %d overlaps the place at %d", store.Stream, store.Imm, other.Imm)
				}
			}
		}
	}
	return nil
}
