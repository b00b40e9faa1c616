package theory

import (
	"fmt"
	"slices"

	"github.com/fnsim/fnsim/internal/graph"
	"github.com/fnsim/fnsim/network/internal/circuit"
	"github.com/fnsim/fnsim/network/internal/closure"
)

// structure is a circuit, cut into a method's units.
type structure struct {
	Method
	circuit         *circuit.Circuit
	closures        []*closure.Closure // by cluster
	sends, receives []bool             // by cluster
	units           []unit
	firstUnit       []int // by cluster, with the number of units at the end
	side            int   // the number of rows in R
}

// unit is a cluster or one neuron of it.
type unit struct {
	cluster, neuron int
	row             int // its first in R
}

func (c *Compiler) newStructure(network *circuit.Circuit, m Method) *structure {
	count := len(network.Clusters)
	s := &structure{Method: m, circuit: network, sends: network.Sources(), receives: make([]bool, count)}
	listens := make([]bool, count)
	for _, link := range network.Links {
		s.receives[link.To] = true
		listens[link.To] = listens[link.To] || link.From != link.To && m.Depth == closure.OwnBlock
	}
	for i := range network.Clusters {
		kind := network.Clusters[i].Kind
		if i > 0 && kind == network.Clusters[i-1].Kind && listens[i] == listens[i-1] {
			s.closures = append(s.closures, s.closures[i-1])
		} else {
			key := fmt.Sprintln(kind.Key, m.Depth, network.Stratonovich, listens[i])
			s.closures = append(s.closures, c.closures.Get(key, func() *closure.Closure {
				return closure.New(kind, m.Depth, network.Stratonovich, listens[i])
			}))
		}
		s.firstUnit = append(s.firstUnit, len(s.units))
		for neuron := range s.unitsIn(i) {
			s.units = append(s.units, unit{i, neuron, s.side})
			s.side += s.closures[i].N
		}
	}
	s.firstUnit = append(s.firstUnit, len(s.units))
	return s
}

// unitsIn is the number of units that a cluster is cut into.
func (s *structure) unitsIn(cluster int) int {
	if s.PerNeuron {
		return int(s.circuit.Clusters[cluster].Size)
	}
	return 1
}

// params returns a unit's parameters, in a circuit of this structure.
func (s *structure) params(network *circuit.Circuit, u unit) []float64 {
	cluster := &network.Clusters[u.cluster]
	if !s.PerNeuron || !cluster.Kind.HasList {
		return cluster.Params
	}
	params := slices.Clone(cluster.Params)
	params[cluster.Kind.Listed] = cluster.NoiseList[u.neuron]
	return params
}

// setting describes a unit, given its cluster's size and weight to itself.
func (s *structure) setting(b *graph.Builder, sends bool, size, self *graph.Node) closure.Setting {
	setting := closure.Setting{Sends: sends, Share: b.Div(b.Const(1), size), Self: self, Own: b.Div(self, size)}
	if s.PerNeuron {
		setting.Share = b.Const(1)
	}
	return setting
}

// placement says where a structure's numbers are in a state vector. Lane l of
// each is l places further on.
type placement struct {
	*structure
	base   []int // by unit
	pitch  int   // from one field of a unit to the next
	matrix func(i, j int) int
	length int
}

func (p *placement) field(unit, field int) int { return p.base[unit] + field*p.pitch }

// rho locates the covariance of two of a unit's averages.
func (p *placement) rho(unit, i, j int) int {
	u := p.units[unit]
	if p.Depth == closure.AllBlocks {
		return p.matrix(u.row+i, u.row+j)
	}
	c := p.closures[u.cluster]
	return p.field(unit, c.Rho+c.Pair(i, j))
}

// dense places the units one after another, and then the upper triangle of R.
func (s *structure) dense(lanes int) *placement {
	p := &placement{structure: s, pitch: lanes}
	for _, u := range s.units {
		p.base = append(p.base, p.length)
		p.length += s.closures[u.cluster].Fields * lanes
	}
	if start := p.length; s.Depth == closure.AllBlocks {
		p.matrix = func(i, j int) int { return start + closure.Pair(s.side, i, j)*lanes }
		p.length += s.side * (s.side + 1) / 2 * lanes
	}
	return p
}

// start writes a circuit's initial state into one lane of a zero vector.
func (p *placement) start(y []float64, network *circuit.Circuit, lane int) {
	for i, u := range p.units {
		cluster, c := &network.Clusters[u.cluster], p.closures[u.cluster]
		for v := range c.N {
			var mean, sd float64
			if drawn := v - len(cluster.Init); drawn >= 0 {
				mean, sd = cluster.Params[cluster.Kind.Drawn[drawn]], cluster.ParamSD[drawn]
			} else {
				mean, sd = cluster.Init[v], cluster.InitSD[v]
			}
			y[p.field(i, v)+lane] = mean
			if p.Depth != closure.MeansOnly {
				y[p.field(i, c.Gamma+c.Pair(v, v))+lane] = sd * sd
				y[p.rho(i, v, v)+lane] = sd * sd * (float64(p.unitsIn(u.cluster)) / cluster.Size)
			}
		}
	}
}
