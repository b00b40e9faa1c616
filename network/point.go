package network

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/fnsim/fnsim/network/internal/langevin"
	"github.com/fnsim/fnsim/network/internal/measure"
	"github.com/fnsim/fnsim/network/internal/theory"
)

// point is one job of a sweep.
type point struct {
	plan    *plan
	outcome measure.Outcome
	err     error

	from, until int             // the trials to compute now
	prefix      *langevin.Tally // those merged so far

	shelf    *shelf    // nil if nothing is kept
	kept     []address // the units on the shelf that the next one to be kept replaces
	saveFrom time.Time // an outcome that comes later is kept at once
	lasting  bool      // it is kept for good, with no memo
	memo     *memo     // that was found on the shelf
	hollow   bool      // the memo stands in for the outcome
}

// pending reports whether the point is still to be computed.
func (p *point) pending() bool { return p.err == nil && p.outcome == nil && !p.hollow }

// asUnit returns what has been computed.
func (p *point) asUnit() *unit {
	if p.err != nil {
		return &unit{Failure: p.err.Error()}
	}
	record, _ := p.outcome.(*theory.Record)
	return &unit{Tally: p.prefix, Record: record.Alone(), Interim: p.from > 0 || p.until < p.plan.options.Trials}
}

// interrupted reports whether the point's only error is that it was cancelled.
func (p *point) interrupted(ctx context.Context) bool {
	return p.err != nil && errors.Is(p.err, ctx.Err())
}

// finish keeps a failure, and an outcome that is late or will never be delivered.
func (p *point) finish(ctx context.Context) {
	if p.shelf != nil && !p.interrupted(ctx) && (p.err != nil || ctx.Err() != nil || !time.Now().Before(p.saveFrom)) {
		p.replace(p.shelf.wholeAddress(), p.asUnit())
	}
}

// replace keeps a unit in place of those that it was made from, and returns its size.
func (p *point) replace(a address, u *unit) int {
	size := p.shelf.put(a, u)
	p.spare(a)
	p.shelf.drop(p.kept...)
	p.kept = append(p.kept[:0], a)
	return size
}

// spare leaves a unit on the shelf for good.
func (p *point) spare(a address) {
	p.kept = slices.DeleteFunc(p.kept, func(b address) bool { return a == b })
}
