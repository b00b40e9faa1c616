package theory

import (
	"math"

	"github.com/fnsim/fnsim/network/internal/measure"
)

const (
	mostStepError    = 0.03 // the steps' estimated error, over the distance that they cover
	negligibleMotion = 1e-9 // of a moment, relative to its size: less is rounding
)

// stepError compares the last stage's slope with the true one at the step's end.
// Their difference, times the last stage's weight, is the gap between the scheme
// and one of the next order.
type stepError struct {
	defect, motion, size float64 // sums over the checks
	worst, time          float64
}

// see takes a moment at the end of a step, and h × each of the two slopes.
func (e *stepError) see(time, value, rise, lastRise float64) {
	defect := math.Abs(rise - lastRise)
	e.defect, e.motion, e.size = e.defect+defect, e.motion+math.Abs(rise), e.size+math.Abs(value)
	if defect > e.worst {
		e.worst, e.time = defect, time
	}
}

func (e *stepError) judge(s *signs, order int) {
	weight := 0.5
	if order == 4 {
		weight = 1.0 / 6
	}
	s.doubt(measure.CoarseStep, e.time, ratio(weight*e.defect, e.motion+negligibleMotion*e.size), mostStepError)
}
