package network

import (
	"math"
	"testing"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func run(t testing.TB, d Declaration, o Options) *Result {
	t.Helper()
	return runOn(t, Config{}, d, o)
}

func runOn(t testing.TB, c Config, d Declaration, o Options) *Result {
	t.Helper()
	r, err := tryRun(t, c, d, o)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func tryRun(t testing.TB, c Config, d Declaration, o Options) (*Result, error) {
	n, err := New(d)
	if err != nil {
		return nil, err
	}
	return must(NewEngine(c)).Run(t.Context(), n, o)
}

func model(equations string, params map[string]float64) *Model {
	return must(NewModel(ModelSpec{Equations: equations, Params: fixed(params)}))
}

func one(c Cluster) Declaration { return Declaration{Clusters: []Cluster{c}} }

// paper is the paper's cluster, with its pulse.
func paper(size, noise, weight float64) Declaration {
	d := one(Cluster{Size: size, Noise: Noise{Strength: noise}, Stimulus: []Stimulus{Pulse(0.1, 100, 10)}})
	d.Coupling = [][]float64{{weight}}
	return d
}

// chain is a feed-forward chain, whose first cluster gets a pulse at the given time.
func chain(clusters int, size, noise, start float64) Declaration {
	var d Declaration
	for m := range clusters {
		d.Clusters = append(d.Clusters, Cluster{Size: size, Noise: Noise{Strength: noise}})
		d.Connections = append(d.Connections, Connection{From: m, To: m, Weight: 0.1})
		if m > 0 {
			d.Connections = append(d.Connections, Connection{From: m - 1, To: m, Weight: 0.1})
		}
	}
	d.Clusters[0].Stimulus = []Stimulus{Pulse(0.1, start, 10)}
	return d
}

func last(values []float64) float64 { return values[len(values)-1] }

func final(r *Result, key string) float64 { return last(must(r.Series(key))) }

func near(t testing.TB, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s = %.12g, want %.12g ± %.3g", what, got, want, tolerance)
	}
}

// sigmas is the bound of every statistical test, in standard errors. A right
// answer misses it about once in 150,000.
const sigmas = 4.5

// finalNear checks the last row of a simulated series, allowing a known bias.
func finalNear(t testing.TB, r *Result, key string, want, bias float64) {
	t.Helper()
	near(t, key, final(r, key), want, sigmas*last(must(r.Stderr(key)))+bias)
}

// sameSeries checks that b has a's series, relative to the largest value of each.
func sameSeries(t testing.TB, a, b *Result, keys []string, tolerance float64) {
	t.Helper()
	for _, key := range keys {
		x, y, size := must(a.Series(key)), must(b.Series(key)), 0.0
		for _, v := range x {
			if !math.IsNaN(v) {
				size = max(size, math.Abs(v))
			}
		}
		for row := range x {
			if math.IsNaN(x[row]) != math.IsNaN(y[row]) || math.Abs(x[row]-y[row]) > tolerance*size {
				t.Errorf("%s at row %d: %v and %v", key, row, x[row], y[row])
				break
			}
		}
	}
}
