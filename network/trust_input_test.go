package network

import (
	"math"
	"slices"
	"testing"

	"github.com/fnsim/fnsim/network/internal/measure"
)

// A sender with the stationary variance ρ = noise²/2 drives x' = -x + I + I². The
// closure leaves x at 0, with variance ρ/2; its true mean is ρ. So the shift is √(2ρ)
// standard deviations, which is the noise.
func TestAFluctuatingInputThatEntersNonlinearlyIsWarnedOf(t *testing.T) {
	for _, noise := range []float64{0.1, 0.5} {
		d := Declaration{Connections: []Connection{{From: 0, To: 1, Weight: 1}}, Clusters: []Cluster{
			{Size: 3, Model: model("x' = -x", nil), CommonNoise: Noise{Strength: noise}},
			{Size: 2, Model: model("x' = -x + input + input^2", nil)},
		}}
		for _, method := range []string{DMFFull, Moments} {
			r := run(t, d, Options{Method: method, Duration: 30})
			doubts := r.outcome.Doubts()
			i := slices.IndexFunc(doubts, func(d measure.Doubt) bool { return d.Cause == measure.CurvedInput })
			if (i >= 0) != (noise > 0.25) {
				t.Errorf("%s at noise %v: %v", method, noise, r.Warnings())
			} else if i >= 0 {
				near(t, method, doubts[i].Size, noise, 1e-6)
				warns(t, r, "input")
			}
		}
	}
}

// In x' = -x + x I, with I the other neuron's x over 2, the mean gains cov(x, I) = γ/2
// when the noise is common.
func TestAnInputThatMultipliesAVariableIsWarnedOf(t *testing.T) {
	d := one(Cluster{Size: 2, Model: model("x' = -x + x*input", nil), CommonNoise: Noise{Strength: 1}})
	d.Coupling = [][]float64{{1}}
	for _, method := range []string{DMF, DMFFull, Moments} {
		doubts := run(t, d, Options{Method: method, Duration: 30}).outcome.Doubts()
		if len(doubts) != 1 || doubts[0].Cause != measure.CurvedInput {
			t.Fatalf("%s: %v", method, doubts)
		}
		near(t, method, doubts[0].Size, math.Sqrt(0.5)/2, 1e-6)
	}
}
