package measure

import "github.com/fnsim/fnsim/network/internal/circuit"

// Quantity is a kind of series.
type Quantity uint8

// The quantities, in the order in which a cluster's are listed.
const (
	Mu Quantity = iota
	Gamma
	Rho
	Sync
	AboveLocal
	AboveGlobal
	RateLocal
	RateGlobal
	Stimulus
	Cov
)

func (q Quantity) String() string {
	return [...]string{"mu", "gamma", "rho", "sync", "above_local", "above_global", "rate_local", "rate_global", "stimulus", "cov"}[q]
}

// Series is one quantity of one cluster. P and Q index its variables, with
// P ≤ Q. For Cov, Q is a variable of the cluster Other, and the pair (Cluster, P)
// does not come after (Other, Q).
type Series struct {
	Quantity      Quantity
	Cluster, P, Q int
	Other         int
}

// Key is the series' name.
func (s Series) Key(c *circuit.Circuit) string {
	cluster := &c.Clusters[s.Cluster]
	key, variables := cluster.Name+"."+s.Quantity.String(), cluster.Kind.Variables
	switch s.Quantity {
	case Mu:
		return key + "." + variables[s.P]
	case Gamma, Rho:
		return key + "." + variables[s.P] + "." + variables[s.Q]
	case Cov:
		other := &c.Clusters[s.Other]
		return "cov." + cluster.Name + "." + variables[s.P] + "." + other.Name + "." + other.Kind.Variables[s.Q]
	}
	return key
}

// Mirror is the same covariance, named the other way round.
func (s Series) Mirror() Series {
	switch s.Quantity {
	case Cov:
		return Series{Cov, s.Other, s.Q, s.P, s.Cluster}
	case Gamma, Rho:
		s.P, s.Q = s.Q, s.P
	}
	return s
}
