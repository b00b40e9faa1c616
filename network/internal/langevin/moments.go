package langevin

import "math"

// The accumulators here keep sums about their means, never ⟨x²⟩ - ⟨x⟩². Two are
// merged by moving both to their joint mean, and adding.

// spread is a count, a mean and a sum of squares about it.
type spread struct{ count, mean, squares float64 }

func (s *spread) add(x float64) {
	s.count++
	offset := x - s.mean
	s.mean += offset / s.count
	s.squares += offset * (x - s.mean)
}

// meanOf sums about the first value, so that equal values give exactly that value.
func meanOf(values []float64) float64 {
	sum := 0.0
	for _, v := range values {
		sum += v - values[0]
	}
	return values[0] + sum/float64(len(values))
}

// scalar is the mean over trials of one number, and its sum of squares.
type scalar [2]float64

func (s *scalar) fill(values []float64) {
	mean, squares := meanOf(values), 0.0
	for _, v := range values {
		squares += (v - mean) * (v - mean)
	}
	*s = scalar{mean, squares}
}

// merge adds o, of m trials, to s, of n.
func (s *scalar) merge(o *scalar, n, m float64) {
	gap := o[0] - s[0]
	*s = scalar{s[0] + gap*m/(n+m), s[1] + o[1] + gap*gap*n*m/(n+m)}
}

// stderr is the standard error of the mean.
func (s *scalar) stderr(n float64) float64 { return math.Sqrt(s[1] / (n - 1) / n) }

// variable describes a cluster's average X of a variable, and the variance V
// within the cluster, over trials. x and v are their offsets from their means.
type variable [8]float64

const (
	meanX = iota
	meanV
	sumXX
	sumXXX
	sumXXXX
	sumVV
	sumVX
	sumVXX
)

func (a *variable) fill(averages, within []float64) {
	mx, mv := meanOf(averages), meanOf(within)
	var xx, xxx, xxxx, vv, vx, vxx float64
	for i := range averages {
		x, v := averages[i]-mx, within[i]-mv
		square := x * x
		xx, xxx, xxxx = xx+square, xxx+square*x, xxxx+square*square
		vv, vx, vxx = vv+v*v, vx+v*x, vxx+v*square
	}
	*a = variable{mx, mv, xx, xxx, xxxx, vv, vx, vxx}
}

// about returns the sums of n trials, taken about other means.
func (a *variable) about(n, mx, mv float64) variable {
	d, e := a[meanX]-mx, a[meanV]-mv
	xx := a[sumXX] + n*d*d
	return variable{
		sumXX:   xx,
		sumXXX:  a[sumXXX] + d*(3*a[sumXX]+n*d*d),
		sumXXXX: a[sumXXXX] + d*(4*a[sumXXX]+d*(6*a[sumXX]+n*d*d)),
		sumVV:   a[sumVV] + n*e*e,
		sumVX:   a[sumVX] + n*e*d,
		sumVXX:  a[sumVXX] + 2*d*a[sumVX] + e*xx,
	}
}

func (a *variable) merge(o *variable, n, m float64) {
	mx, mv := a[meanX]+(o[meanX]-a[meanX])*m/(n+m), a[meanV]+(o[meanV]-a[meanV])*m/(n+m)
	first, second := a.about(n, mx, mv), o.about(m, mx, mv)
	for i := range a {
		a[i] = first[i] + second[i]
	}
	a[meanX], a[meanV] = mx, mv
}

// stderr is the standard error of byRho × ρ + byV × V, for ρ the variance of X.
func (a *variable) stderr(n, byRho, byV float64) float64 {
	rho := a[sumXX] / (n - 1)
	ofRho := a[sumXXXX]/n - rho*rho*(n-3)/(n-1)
	return math.Sqrt(max(0, byRho*byRho*ofRho+(2*byRho*byV*a[sumVXX]+byV*byV*a[sumVV])/(n-1)) / n)
}

// Times describes firing times. Trials are the independent samples, not neurons:
// each gives z = (its count, Σ (t - Origin), Σ (t - Origin)²).
type Times struct {
	Origin float64
	Sum    [3]float64    // of z over trials
	Outer  [3][3]float64 // of z zᵀ
}

func timesOf(s spread) Times {
	t := Times{Origin: s.mean, Sum: [3]float64{s.count, 0, s.squares}}
	for i, a := range t.Sum {
		for j, b := range t.Sum {
			t.Outer[i][j] = a * b
		}
	}
	return t
}

// moveTo changes the origin, which maps every z linearly.
func (t *Times) moveTo(origin float64) {
	d := t.Origin - origin
	move := func(z [3]float64) [3]float64 { return [3]float64{z[0], z[1] + d*z[0], z[2] + d*(2*z[1]+d*z[0])} }
	t.Origin, t.Sum = origin, move(t.Sum)
	for range 2 {
		a, b, c := move(t.Outer[0]), move(t.Outer[1]), move(t.Outer[2])
		t.Outer = [3][3]float64{{a[0], b[0], c[0]}, {a[1], b[1], c[1]}, {a[2], b[2], c[2]}}
	}
}

// merge adds o, and leaves the origin at the mean.
func (t *Times) merge(o Times) {
	if t.Sum[0] == 0 {
		*t = o
		return
	}
	mean := t.Origin + (o.Origin-t.Origin)*o.Sum[0]/(t.Sum[0]+o.Sum[0])
	t.moveTo(mean)
	o.moveTo(mean)
	for i := range t.Sum {
		t.Sum[i] += o.Sum[i]
		for j := range t.Sum {
			t.Outer[i][j] += o.Outer[i][j]
		}
	}
}

// jitter is the standard deviation of the times, and its standard error by the
// delta method for a ratio of sums over trials.
func (t *Times) jitter(trials float64) (sd, stderr float64) {
	count := t.Sum[0]
	if count < 2 {
		return math.NaN(), math.NaN()
	}
	if sd = math.Sqrt(t.Sum[2] / (count - 1)); sd == 0 {
		return 0, 0
	}
	variance := t.Sum[2] / count
	return sd, t.ratioError(t.Outer[2][2]-2*variance*t.Outer[0][2]+variance*variance*t.Outer[0][0], trials) / (2 * sd)
}

// ratioError is the standard error of a sum over the count, given the sum of the
// squares of each trial's residual.
func (t *Times) ratioError(squares, trials float64) float64 {
	if t.Outer[0][0] == t.Sum[0]*t.Sum[0] { // all the firings are in one trial
		return math.NaN()
	}
	return math.Sqrt(max(0, squares)*trials/(trials-1)) / t.Sum[0]
}
