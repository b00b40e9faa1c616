package integrators

import (
	"math"
	"testing"
)

// logistic is y' = y (1 - y) cos t over one step, which is nonlinear and not autonomous.
type logistic struct {
	scheme Scheme
	t, h   float64
}

func exact(t float64) (value, slope float64) {
	y := 1 / (1 + 3*math.Exp(-math.Sin(t)))
	return y, y * (1 - y) * math.Cos(t)
}

func (l logistic) Slope(stage int, y float64) float64 {
	return y * (1 - y) * math.Cos(l.t+l.scheme.Node(stage)*l.h)
}

func (l logistic) Combine(y float64, weights, slopes []float64) float64 {
	for j, w := range weights {
		y += l.h * w * slopes[j]
	}
	return y
}

// power returns p, for an error that goes as h^p. Below these steps, dopri5's error is rounding.
func power(errorOf func(h float64) float64) float64 { return math.Log2(errorOf(0.08) / errorOf(0.04)) }

func TestOneStepHasTheSchemesOrder(t *testing.T) {
	for name, order := range map[string]int{"euler-maruyama": 1, "heun": 2, "rk4": 4, "dopri5": 5} {
		s, _ := Named(name)
		// The worst over a period, since the leading term of the error vanishes here and there.
		got := power(func(h float64) (worst float64) {
			for t := 0.0; t < 2*math.Pi; t += 0.1 {
				start, _ := exact(t)
				end, _ := Step(s, logistic{s, t, h}, start, nil)
				want, _ := exact(t + h)
				worst = max(worst, math.Abs(end-want))
			}
			return worst
		})
		// Dormand and Prince made their leading term so small that the next one still shows.
		if s.Order() != order || !(got > float64(order+1)-0.2) {
			t.Errorf("%s: one step's error goes as h^%.2f, want at least %d", name, got, order+1)
		}
	}
}

func TestDormandPrinceEstimatesAndInterpolates(t *testing.T) {
	const t0 = 0.3
	s, _ := Named("dopri5")
	step := func(h float64) (estimate float64, arc Arc) {
		system := logistic{s, t0, h}
		start, _ := exact(t0)
		end, slopes := Step(s, system, start, nil)
		return Estimate(s, system, 0, slopes), Arc{h, start, end, slopes[0], slopes[6], Bulge(s, system, 0, slopes)}
	}
	miss := func(h float64) (value, slope float64) {
		_, arc := step(h)
		value, slope = arc.At(0.3)
		want, wantSlope := exact(t0 + 0.3*h)
		return value - want, slope - wantSlope
	}
	// The errors of SciPy 1.10's RK45, which is the same scheme with the same dense output.
	_, arc := step(0.32)
	if want, _ := exact(t0 + 0.32); !(math.Abs(arc.To-want-6.7125496e-09) < 1e-15) {
		t.Errorf("the step misses by %v", arc.To-want)
	}
	if got, _ := miss(0.32); !(math.Abs(got-4.178707065e-07) < 1e-15) {
		t.Errorf("the dense output misses by %v", got)
	}
	for what, c := range map[string]struct{ got, want float64 }{
		"estimate": {power(func(h float64) float64 { e, _ := step(h); return e }), 5},
		"value":    {power(func(h float64) float64 { v, _ := miss(h); return v }), 5},
		"slope":    {power(func(h float64) float64 { _, s := miss(h); return s }), 4},
	} {
		if !(math.Abs(c.got-c.want) < 0.2) {
			t.Errorf("the %s goes as h^%.2f, want %v", what, c.got, c.want)
		}
	}
}

func TestResizeStaysWithinBounds(t *testing.T) {
	s, _ := Named("dopri5")
	for _, c := range [][2]float64{{0, 5}, {1, 0.9}, {32, 0.45}, {math.Inf(1), 0.2}, {math.NaN(), 0.2}} {
		if got := s.Resize(1, c[0]); !(math.Abs(got-c[1]) < 1e-12) {
			t.Errorf("Resize(1, %v) = %v, want %v", c[0], got, c[1])
		}
	}
}
