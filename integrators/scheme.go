// Package integrators holds explicit Runge-Kutta schemes, each written once for
// every system.
//
// A scheme is its Butcher tableau, and Step applies a tableau to vectors of any
// type. With slices of numbers it takes a step; with expression graphs it writes
// the code of one.
//
// For a stochastic equation dy = f dt + g dW, draw dW once a step and hold the
// slope's term g dW/h through all the stages. Euler-Maruyama then converges to
// the Itô solution, and the others to the Stratonovich solution.
package integrators

// Scheme is an explicit Runge-Kutta scheme.
type Scheme struct {
	name  string
	order int
	nodes []float64 // c: stage s is at t + c[s] h
	// weights[s] gives the point that follows stage s, y + h Σ_j weights[s][j] k_j:
	// that of the next stage or, after the last, the end of the step.
	weights [][]float64

	estimate []float64 // of an adaptive scheme: the step's error is h Σ_j estimate[j] k_j
	bulge    []float64 // and its dense output has the Arc.Bulge h Σ_j bulge[j] k_j
}

func schemes() []Scheme {
	// Dormand and Prince, J. Comput. Appl. Math. 6, 19 (1980), with Shampine's dense output.
	fifth := []float64{35. / 384, 0, 500. / 1113, 125. / 192, -2187. / 6784, 11. / 84, 0}
	return []Scheme{
		{name: "rk4", order: 4, nodes: []float64{0, 0.5, 0.5, 1},
			weights: [][]float64{{0.5}, {0, 0.5}, {0, 0, 1}, {1. / 6, 1. / 3, 1. / 3, 1. / 6}}},
		{name: "euler-maruyama", order: 1, nodes: []float64{0}, weights: [][]float64{{1}}},
		{name: "heun", order: 2, nodes: []float64{0, 1}, weights: [][]float64{{1}, {0.5, 0.5}}},
		{name: "dopri5", order: 5, nodes: []float64{0, 0.2, 0.3, 0.8, 8. / 9, 1, 1},
			weights: [][]float64{
				{1. / 5},
				{3. / 40, 9. / 40},
				{44. / 45, -56. / 15, 32. / 9},
				{19372. / 6561, -25360. / 2187, 64448. / 6561, -212. / 729},
				{9017. / 3168, -355. / 33, 46732. / 5247, 49. / 176, -5103. / 18656},
				fifth[:6],
				fifth,
			},
			estimate: []float64{71. / 57600, 0, -71. / 16695, 71. / 1920, -17253. / 339200, 22. / 525, -1. / 40},
			bulge: []float64{
				-12715105075. / 11282082432, 0, 87487479700. / 32700410799, -10690763975. / 1880347072,
				701980252875. / 199316789632, -1453857185. / 822651844, 69997945. / 29380423,
			}},
	}
}

// Names lists the schemes.
func Names() []string {
	var names []string
	for _, s := range schemes() {
		names = append(names, s.name)
	}
	return names
}

// Named returns the scheme "rk4", "euler-maruyama", "heun" or "dopri5".
func Named(name string) (Scheme, bool) {
	for _, s := range schemes() {
		if s.name == name {
			return s, true
		}
	}
	return Scheme{}, false
}

// Name is the name that Named takes.
func (s Scheme) Name() string { return s.name }

// Order is the order of accuracy, without noise.
func (s Scheme) Order() int { return s.order }

// Stages is the number of slopes in a step.
func (s Scheme) Stages() int { return len(s.nodes) }

// Node is the fraction of the step at which a stage stands. After the last stage it is 1.
func (s Scheme) Node(stage int) float64 {
	if stage == len(s.nodes) {
		return 1
	}
	return s.nodes[stage]
}

// Stratonovich reports whether the scheme reads noise in the Stratonovich sense.
func (s Scheme) Stratonovich() bool { return s.order > 1 }

// Adaptive reports whether the scheme estimates its error. The last slope of
// such a scheme is taken at the end of the step, and can start the next.
func (s Scheme) Adaptive() bool { return s.estimate != nil }
