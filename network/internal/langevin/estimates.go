package langevin

import (
	"math"

	"github.com/fnsim/fnsim/network/internal/measure"
)

// estimates is the measure.Outcome of a finished Tally.
type estimates struct {
	request *measure.Request
	layout  *tallyLayout
	tally   *Tally
}

// Outcome returns the estimates that the Tally of all the trials gives.
func (s *Simulation) Outcome(t *Tally) measure.Outcome { return estimates{s.Request, s.layout, t} }

func (e estimates) Values(dst []float64, s measure.Series, first int) {
	estimate := e.estimator(s)
	for i := range dst {
		dst[i], _ = estimate(e.layout.row(e.tally, first+i))
	}
}

func (e estimates) Errors(dst []float64, s measure.Series) {
	estimate := e.estimator(s)
	for i := range dst {
		_, dst[i] = estimate(e.layout.row(e.tally, i))
	}
}

// estimator returns the function that gives a series' value and standard error
// in a row. ρ is the unbiased covariance of the cluster's average, and γ is ρ plus
// the mean covariance within a trial. One trial has no ρ; its γ is the covariance
// within that trial.
func (e estimates) estimator(s measure.Series) func(cells) (value, stderr float64) {
	n, cluster := float64(e.tally.Trials), &e.request.Circuit.Clusters[s.Cluster]
	own, mean := e.layout.position[s], e.layout.position[meanSeries(s.Cluster, s.P)]
	local := func(rho, within float64) float64 {
		if n == 1 && cluster.Size > 1 {
			return within
		}
		return rho + within
	}
	switch s.Quantity {
	case measure.Mu:
		return func(c cells) (float64, float64) {
			return c.variable(mean)[meanX], math.Sqrt(c.variable(mean)[sumXX] / (n - 1) / n)
		}
	case measure.Sync:
		return func(c cells) (float64, float64) {
			v := c.variable(mean)
			rho := v[sumXX] / (n - 1)
			gamma := rho + v[meanV]
			scale := 1 / (gamma * gamma * (1 - 1/cluster.Size))
			return measure.SyncRatio(gamma, rho, cluster.Size), v.stderr(n, v[meanV]*scale, -rho*scale)
		}
	case measure.Gamma, measure.Rho, measure.Cov:
	default:
		undefined := cluster.Kind.Threshold == nil && (s.Quantity == measure.AboveLocal || s.Quantity == measure.AboveGlobal)
		return func(c cells) (float64, float64) {
			if undefined {
				return math.NaN(), math.NaN()
			}
			return c.scalar(own)[0], c.scalar(own).stderr(n)
		}
	}
	if isVariance(s) {
		return func(c cells) (float64, float64) {
			v := c.variable(mean)
			if s.Quantity == measure.Gamma {
				return local(v[sumXX]/(n-1), v[meanV]), v.stderr(n, 1, 1)
			}
			return v[sumXX] / (n - 1), v.stderr(n, 1, 0)
		}
	}
	index := e.layout.position[crossSeries(s)]
	return func(c cells) (float64, float64) {
		// The error of a covariance of two different averages takes them to be Gaussian.
		p, rho := c.products[index], *c.product(index)/(n-1)
		stderr := math.Sqrt((c.variable(p.first)[sumXX]*c.variable(p.second)[sumXX]/((n-1)*(n-1)) + rho*rho) / (n - 1))
		if s.Quantity == measure.Gamma {
			return local(rho, c.scalar(own)[0]), math.Hypot(stderr, c.scalar(own).stderr(n))
		}
		return rho, stderr
	}
}

func (e estimates) Firing(cluster int) measure.Firing {
	local, global := &e.tally.Local[cluster], &e.tally.Global[cluster]
	n, size, count := float64(e.tally.Trials), e.request.Circuit.Clusters[cluster].Size, local.Sum[0]
	if count == 0 {
		return measure.Firing{}
	}
	f := measure.Firing{Fired: true}
	f.Time, f.Stderr.Time = local.Origin, local.ratioError(local.Outer[1][1], n)
	f.JitterLocal, f.Stderr.JitterLocal = local.jitter(n)
	f.JitterGlobal, f.Stderr.JitterGlobal = global.jitter(n)
	f.Fraction, f.Stderr.Fraction = count/(n*size), math.Sqrt(max(0, local.Outer[0][0]-count*count/n)/(n-1)/n)/size
	return f
}

func (e estimates) Spikes(cluster int) []measure.Spike { return e.tally.Fired[cluster] }

func (e estimates) Doubts() []measure.Doubt { return e.tally.Doubted }
