package langevin

import (
	"math"

	"github.com/fnsim/fnsim/network/internal/measure"
)

// pace gathers dt × the fastest rate λ in a cluster's equations, over the checks.
type pace struct {
	sum, checks   float64
	largest, time float64
}

// checkPace samples each cluster's first row.
func (b *block) checkPace(time float64) {
	for m := range b.pools {
		p := &b.pools[m]
		t, used := p.tiles[0], b.active
		if b.wide {
			used = t.used
		}
		t.bind(paceKernel, b.scratch).Run(0, 1)
		for _, rate := range b.scratch[:used] {
			if !measure.Finite(rate) { // a root at zero
				continue
			}
			p.pace.sum, p.pace.checks = p.pace.sum+rate*b.Line.Dt, p.pace.checks+1
			if rate*b.Line.Dt > p.pace.largest {
				p.pace.largest, p.pace.time = rate*b.Line.Dt, time
			}
		}
	}
}

// coarse reports whether the step is too large. On dx = -λx dt + dW, the
// stationary variance is wrong by about a tenth at the limit on the mean of λ dt.
// The limit on its largest value is half way to instability, or more.
func (p pace) coarse(order int) bool {
	mean, largest := 0.2, 1.0
	if order > 1 {
		mean, largest = 0.25*math.Min(float64(order)+0.5, 4), 1+0.25*float64(order)
	}
	return p.sum > mean*p.checks || p.largest > largest
}
