package network

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/fnsim/fnsim/internal/suggest"
	"github.com/fnsim/fnsim/network/internal/circuit"
)

// Network is a checked Declaration. It is immutable.
type Network struct {
	circuit circuit.Circuit
	index   map[string]int // of clusters, by name
	sources []source       // by cluster
	notes   []Warning      // about the declaration itself
}

// source is the texts that a cluster's kind was made from.
type source struct {
	model *Model
	noise []noiseText
}

// noiseText is the expression of a noise on one variable.
type noiseText struct {
	Common         bool
	Variable, Text string
}

// New checks a declaration. A fault in it comes back as a *FieldError.
func New(d Declaration) (*Network, error) {
	switch m := len(d.Clusters); {
	case m == 0:
		return nil, fieldf("clusters", "needs at least one cluster, such as { { size = 100 } }")
	case m > maxClusters:
		return nil, fieldf("clusters", "has %d clusters, and the limit is %d: put like neurons in one cluster, with a larger size", m, maxClusters)
	}
	calculi := []string{"ito", "stratonovich"}
	if d.Calculus != "" && !slices.Contains(calculi, d.Calculus) {
		return nil, fieldf("calculus", "there is no calculus %q; %s", d.Calculus, suggest.Hint(d.Calculus, calculi))
	}
	if err := notNegative("common_noise", d.CommonNoise); err != nil {
		return nil, err
	}
	n := &Network{index: make(map[string]int, len(d.Clusters))}
	n.circuit.Stratonovich = d.Calculus == "stratonovich"
	if err := cmp.Or(n.addClusters(d), n.addLinks(d)); err != nil {
		return nil, err
	}
	n.dropIdleLinks()
	return n, nil
}

// Clusters returns the clusters' names.
func (n *Network) Clusters() []string {
	names := make([]string, len(n.circuit.Clusters))
	for i := range names {
		names[i] = n.circuit.Clusters[i].Name
	}
	return names
}

// Find returns the index of the named cluster.
func (n *Network) Find(name string) (int, error) {
	i, known := n.index[name]
	if !known {
		return 0, fmt.Errorf("there is no cluster %q; %s", name, suggest.Hint(name, n.Clusters()))
	}
	return i, nil
}

// Size returns the number of neurons in a cluster.
func (n *Network) Size(cluster int) float64 { return n.circuit.Clusters[cluster].Size }

// Warnings returns what is allowed in the declaration, but probably not meant.
func (n *Network) Warnings() []Warning { return slices.Clone(n.notes) }

// dropIdleLinks removes the links of single neurons to themselves, with a warning.
func (n *Network) dropIdleLinks() {
	var idle []string
	n.circuit.Links = slices.DeleteFunc(n.circuit.Links, func(link circuit.Link) bool {
		c := &n.circuit.Clusters[link.To]
		if link.From != link.To || c.Size != 1 {
			return false
		}
		idle = append(idle, c.Name)
		return true
	})
	if len(idle) == 0 {
		return
	}
	which := fmt.Sprintf("cluster %q", idle[0])
	if len(idle) > 1 {
		which += fmt.Sprintf(" (and %d more)", len(idle)-1)
	}
	n.notes = append(n.notes, Warning{Cause: "self-weight", Cluster: idle[0], Text: which +
		" has one neuron, and a neuron does not receive its own output, so its diagonal weight does nothing:" +
		" make that weight 0, or put the feedback in the model's equations"})
}
