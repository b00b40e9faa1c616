package network

import "testing"

// These are for profiling. The comparison with other programs is internal/benchmark.

func benchmark(b *testing.B, d Declaration, o Options) {
	e, n := must(NewEngine(Config{Threads: 1})), must(New(d))
	var r *Result
	for b.Loop() {
		r = must(e.Run(b.Context(), n, o))
	}
	steps := float64(b.N * r.plan.Line.Steps())
	if o.Method == Langevin {
		steps *= float64(o.Trials) * n.circuit.Neurons()
	}
	b.ReportMetric(float64(b.Elapsed())/steps, "ns/step")
}

func hodgkinHuxleyCluster() Declaration {
	d := one(Cluster{Size: 100, Model: must(NewModel(hodgkinHuxley())), Noise: Noise{Strength: 0.1}, Stimulus: []Stimulus{Pulse(10, 10, 1)}})
	d.Coupling = [][]float64{{2}}
	return d
}

func BenchmarkLangevin(b *testing.B) {
	benchmark(b, paper(100, 0.01, 0.2), Options{Method: Langevin, Duration: 200, Trials: 32})
}

func BenchmarkLangevinOneNeuron(b *testing.B) {
	benchmark(b, paper(1, 0.01, 0), Options{Method: Langevin, Duration: 200, Trials: 320})
}

func BenchmarkLangevinWide(b *testing.B) {
	benchmark(b, paper(1e6, 0.01, 0.2), Options{Method: Langevin, Duration: 1, Trials: 1})
}

func BenchmarkLangevinHodgkinHuxley(b *testing.B) {
	benchmark(b, hodgkinHuxleyCluster(), Options{Method: Langevin, Duration: 50, Trials: 32})
}

func BenchmarkDMF(b *testing.B) { benchmark(b, paper(100, 0.01, 0.2), Options{Duration: 5000}) }

func BenchmarkDMFHodgkinHuxley(b *testing.B) {
	benchmark(b, hodgkinHuxleyCluster(), Options{Duration: 200})
}

func BenchmarkDMFChain(b *testing.B) { benchmark(b, chain(10, 100, 0.01, 100), Options{Duration: 200}) }

func BenchmarkDMFLongChain(b *testing.B) {
	benchmark(b, chain(1000, 100, 0.01, 1), Options{Duration: 10})
}

func BenchmarkDMFFull(b *testing.B) {
	benchmark(b, chain(100, 100, 0.01, 1), Options{Method: DMFFull, Duration: 5})
}

func BenchmarkMoments(b *testing.B) {
	benchmark(b, paper(100, 0.01, 0.2), Options{Method: Moments, Duration: 5})
}

func BenchmarkSweep(b *testing.B) {
	e, fn := must(NewEngine(Config{Threads: 1})), must(NewModel(fitzHughNagumo()))
	job := func(i int) (Job, error) {
		d := paper(100, 0.01, 0.1+0.0004*float64(i))
		d.Clusters[0].Model = fn
		return Job{must(New(d)), Options{Duration: 200}}, nil
	}
	for b.Loop() {
		if err := e.Sweep(b.Context(), 512, job, func(_ int, _ *Result, err error) error { return err }); err != nil {
			b.Fatal(err)
		}
	}
	b.ReportMetric(float64(b.Elapsed())/float64(b.N*512*20000), "ns/step")
}

func BenchmarkCompile(b *testing.B) {
	for b.Loop() {
		run(b, paper(100, 0.01, 0.2), Options{Duration: 0.01})
	}
}
