package circuit

import "math"

// FiringRule says when a variable fires.
type FiringRule struct{ Threshold, Rearm, Refractory float64 }

// FiringRule evaluates the rule for the given parameters. A kind that never
// fires has a threshold of NaN, which nothing crosses.
func (k *Kind) FiringRule(params []float64) FiringRule {
	if k.Rule == nil {
		return FiringRule{math.NaN(), math.NaN(), 0}
	}
	var v [3]float64
	k.Rule.Evaluate(v[:], params)
	return FiringRule{v[0], v[1], v[2]}
}

// Trigger follows one variable through a FiringRule. It needs to hear only of
// the steps that cross its Level, which kernels can watch for cheaply.
type Trigger struct {
	Level float64 // the threshold while armed, and else the rearm level
	Last  float64 // the time of the last firing
}

// Armed returns a Trigger that has never fired.
func (r FiringRule) Armed() Trigger { return Trigger{r.Threshold, math.Inf(-1)} }

// Crosses reports whether a step from before to after concerns the trigger.
func (t Trigger) Crosses(before, after float64) bool { return (before < t.Level) != (after < t.Level) }

// Rise takes an upward crossing of the level, and reports whether it is a firing.
func (t *Trigger) Rise(r FiringRule, time float64) bool {
	if time < t.Last+r.Refractory {
		return false
	}
	t.Level, t.Last = min(r.Rearm, r.Threshold), time
	return true
}

// Fall takes a downward crossing of the level, which arms the trigger.
func (t *Trigger) Fall(r FiringRule) { t.Level = r.Threshold }
