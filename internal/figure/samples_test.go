package figure

import (
	"bytes"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"
)

var gallery = flag.String("gallery", "", "write the sample figures to this folder, to look at")

func linspace(from, to float64, n int) []float64 {
	values := make([]float64, n)
	for i := range values {
		values[i] = from + (to-from)*float64(i)/float64(n-1)
	}
	return values
}

func apply(xs []float64, f func(float64) float64) []float64 {
	ys := make([]float64, len(xs))
	for i, x := range xs {
		ys[i] = f(x)
	}
	return ys
}

func decades(from, to float64, n int) []float64 {
	return apply(linspace(from, to, n), func(e float64) float64 { return math.Pow(10, e) })
}

func bump(t, centre, width float64) float64 {
	return math.Exp(-(t - centre) * (t - centre) / (width * width))
}

func single(p Panel) Figure { return Figure{Panels: []Panel{p}} }

func timeCourses() Figure {
	random, t := rand.New(rand.NewPCG(1, 1)), linspace(0, 200, 2001)
	var f Figure
	sizes := []float64{1, 0.06, 3e-3, 4e-6, -2e-5, 4e-5, 5e-8, 2.5e5}
	for i, label := range []string{"μ_{x}", "μ_{y}", "γ_{xx}", "γ_{yy}", "γ_{xy}", "ρ_{xx}", "ρ^{(1)}_{yy}", "⟨δx^{2}⟩"} {
		theory := apply(t, func(t float64) float64 {
			return sizes[i] * (bump(t, 110+3*float64(i), 8) - 0.3*bump(t, 140, 18))
		})
		direct := apply(theory, func(y float64) float64 { return y*0.9 + sizes[i]*0.004*random.NormFloat64() })
		f.Panels = append(f.Panels, Panel{X: Axis{Label: "t"}, Y: Axis{Label: label}, Curves: []Curve{
			{Label: "theory", X: t, Y: theory}, {Label: "simulation", X: t, Y: direct, Style: Dashed},
		}})
	}
	return f
}

func logSweep() Figure {
	p := Panel{X: Axis{Label: "N", Log: true}, Y: Axis{Label: "jitter_global", Log: true}}
	for g, w := range []float64{0, 0.1, 0.2} {
		law := func(n float64) float64 { return 0.4 / math.Sqrt(n) / (1 + 9*w) }
		fine, coarse := decades(0, 3, 50), decades(0, 3, 7)
		label := fmt.Sprintf("w = %g", w)
		p.Curves = append(p.Curves,
			Curve{Label: label, Group: g + 1, X: fine, Y: apply(fine, law)},
			Curve{Label: label, Group: g + 1, X: coarse, Y: apply(coarse, law), Style: Points, Open: g == 1,
				Error: apply(coarse, func(n float64) float64 { return 0.17 * law(n) })})
	}
	return single(p)
}

func heatMaps() Figure {
	surface := func(x, y []float64, size float64) *HeatMap {
		h := &HeatMap{X: x, Y: y}
		for _, w := range y {
			h.Z = append(h.Z, apply(x, func(beta float64) float64 {
				if beta > 0.04 && w < 0.1 {
					return math.NaN()
				}
				return size * (w + 0.01) / (w + 10*beta + 0.05)
			}))
		}
		return h
	}
	coarse := surface(decades(-3, -1, 9), []float64{0, 0.05, 0.1, 0.2, 0.3, 0.5}, 1)
	fine := surface(linspace(0, 0.1, 120), linspace(0, 0.5, 90), 1e-5)
	coarse.Bar, fine.Bar = Axis{Label: "S_{max}"}, Axis{Label: "ρ_{xx}", Max: new(7e-6)}
	return Figure{Panels: []Panel{
		{X: Axis{Label: "β", Log: true}, Y: Axis{Label: "w"}, Heat: coarse},
		{X: Axis{Label: "β"}, Y: Axis{Label: "w"}, Heat: fine, Curves: []Curve{
			{Label: "β_{c}", X: []float64{0, 0.03, 0.08}, Y: []float64{0.1, 0.3, 0.4}, Style: LinePoints}}},
	}}
}

func spikeRaster(neurons, spikes int) Panel {
	random := rand.New(rand.NewPCG(2, 2))
	sets := []Spikes{{Label: "E"}, {Label: "I"}}
	for range spikes {
		row, time := random.IntN(neurons), 1000*random.Float64()
		if random.IntN(3) > 0 {
			time = 50 + 100*float64(random.IntN(10)) + 9*random.NormFloat64()
		}
		set := &sets[row*5/4/neurons]
		set.Time, set.Row = append(set.Time, time), append(set.Row, float64(row+1))
	}
	return Panel{X: Axis{Label: "t (ms)"}, Y: Axis{Label: "neuron"}, Raster: &Raster{Sets: sets}}
}

func chain(n int) Figure {
	t := linspace(90, 170+4*float64(n), 600)
	p := Panel{X: Axis{Label: "t"}, Y: Axis{Label: "μ_{x}"}, References: []Reference{{Label: "θ", Value: 0.5}}}
	for m := range n {
		p.Curves = append(p.Curves, Curve{Label: fmt.Sprintf("m = %d", m+1), X: t, Y: apply(t, func(t float64) float64 {
			return bump(t, 108+5*float64(m), 7) - 0.3*bump(t, 128+5*float64(m), 12)
		})})
	}
	return single(p)
}

func styleSheet() Figure {
	x, t := linspace(1, 10, 10), linspace(0, 60, 300)
	var styles, markers Panel
	for i, style := range Styles() {
		styles.Curves = append(styles.Curves, Curve{Label: string(style), Style: style, X: x,
			Y: apply(x, func(x float64) float64 { return math.Sin(x) + 2*float64(i) })})
	}
	for i, marker := range Markers() {
		markers.Curves = append(markers.Curves, Curve{Style: Points, Marker: marker, Open: i%2 == 1, X: x[:4],
			Y: apply(x[:4], func(x float64) float64 { return 0.002 * (x + 2*float64(i)) })})
	}
	markers.X.Names, markers.Y = []string{"means", "dmf", "dmf-full", "langevin"}, Axis{Log: true, Label: "time (s)"}
	markers.Title = "Names, and a short logarithmic axis with a title that has to wrap"
	mean := apply(t, func(t float64) float64 { return math.Exp(-t/20) * math.Cos(t/3) })
	band := Curve{Label: "mean ± sd", X: t, Y: mean,
		Low: apply(mean, func(y float64) float64 { return y - 0.15 }), High: apply(mean, func(y float64) float64 { return y + 0.15 })}
	gaps := Curve{Label: "gaps", X: apply(x, func(x float64) float64 { return x * 1e-7 }),
		Y: []float64{1, 2, math.NaN(), 3, math.Inf(1), 2, 0, 1e-9, 1e-4, 1e-6}}
	return Figure{Title: "Every style", Panels: []Panel{
		styles, markers,
		{Title: "A band", X: Axis{Label: "t", Max: new(50.0)}, Curves: []Curve{band}, References: []Reference{{Value: 10, Vertical: true}}},
		{X: Axis{Label: "dt"}, Y: Axis{Label: "error", Log: true}, Curves: []Curve{gaps}},
	}}
}

func longCurves(n int) Figure {
	random, t := rand.New(rand.NewPCG(3, 3)), linspace(0, 1000, n)
	noisy := apply(t, func(t float64) float64 { return math.Sin(t/50) + 0.1*random.NormFloat64() })
	orbit := func(phase float64) []float64 {
		return apply(t, func(t float64) float64 { return math.Exp(-t/300) * math.Sin(t/2+phase) })
	}
	return Figure{Panels: []Panel{
		{Curves: []Curve{{Label: "noise", X: t, Y: noisy}}},
		{Curves: []Curve{{X: orbit(0), Y: orbit(1)}}},
		{Curves: []Curve{{X: orbit(0), Y: noisy, Style: Points}}},
	}}
}

func samples() map[string]Figure {
	narrow := chain(10)
	narrow.Width = 3.4
	return map[string]Figure{
		"courses": timeCourses(), "sweep": logSweep(), "heat": heatMaps(), "styles": styleSheet(),
		"rasters": {Columns: 1, Panels: []Panel{spikeRaster(20, 300), spikeRaster(1000, 100_000)}},
		"chain10": chain(10), "chain24": chain(24), "narrow": narrow, "long": longCurves(100_000),
	}
}

func render(t testing.TB, format Format, f Figure) []byte {
	t.Helper()
	var file bytes.Buffer
	if err := Render(&file, format, f); err != nil {
		t.Fatal(err)
	}
	return file.Bytes()
}

func TestSamplesRepeatToTheByte(t *testing.T) {
	for name, f := range samples() {
		for _, format := range Formats() {
			t.Run(name+"."+string(format), func(t *testing.T) {
				t.Parallel()
				file := render(t, format, f)
				if !bytes.Equal(file, render(t, format, f)) {
					t.Error("two renderings differ")
				}
				if len(file) > 1<<20 {
					t.Errorf("the file has %d bytes", len(file))
				}
				if *gallery != "" {
					if err := os.WriteFile(filepath.Join(*gallery, name+"."+string(format)), file, 0o644); err != nil {
						t.Error(err)
					}
				}
			})
		}
	}
}
