package closure

import "github.com/fnsim/fnsim/internal/graph"

// NetworkNoise is the variance rate of the noise that all neurons share. It adds
// to the covariance of the first variables of any two.
func (u *Unit) NetworkNoise() *graph.Node {
	if u.Kind.Global == nil {
		return u.b.Const(0)
	}
	return u.b.Square(u.instance(u.Kind.Global)[0])
}

func (u *Unit) networkNoiseOn(p int) *graph.Node {
	if p > 0 {
		return u.b.Const(0)
	}
	return u.NetworkNoise()
}

// localNoise is (Q + C)_pp for one neuron.
func (u *Unit) localNoise(p int) *graph.Node {
	return u.b.Add(u.b.Sum(u.instance(u.noise[p], u.common[p].Square)...), u.networkNoiseOn(p))
}

// CommonNoise describes the cluster's common noise on variable p.
func (u *Unit) CommonNoise(p int) Common {
	c := u.common[p]
	scalars := u.instance(c.Square, c.Value, c.Mean)
	return Common{scalars[0], scalars[1], scalars[2], u.instance(c.Gradient...)}
}

// Between is ⟨g_i g_j⟩ for two different neurons, to second order, less the
// term ∇g_i R_ij ∇g_jᵀ.
func (c Common) Between(b *graph.Builder, other Common) *graph.Node {
	return b.Add(b.Mul(c.Value, other.Mean), b.Mul(b.Sub(c.Mean, c.Value), other.Value))
}

// AverageNoise is the variance rate that noise gives the unit's average of
// variable p. Of the N² pairs of neurons, N are a neuron with itself.
func (u *Unit) AverageNoise(p int) *graph.Node {
	b, common := u.b, u.CommonNoise(p)
	shared := common.Square
	if between := common.Between(b, common); between != shared {
		shared = b.Add(between, b.Mul(u.Share, b.Sub(shared, between)))
	}
	for q, slope := range common.Gradient {
		distinct := b.Sub(b.Dot(common.Gradient, u.rho(q)), b.Mul(u.Share, b.Dot(common.Gradient, u.gamma(q))))
		shared = b.Add(shared, b.Mul(slope, distinct))
	}
	return b.Sum(b.Mul(u.Share, u.instance(u.noise[p])[0]), shared, u.networkNoiseOn(p))
}
