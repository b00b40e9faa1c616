package network

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/fnsim/fnsim/internal/notation"
	"github.com/fnsim/fnsim/internal/suggest"
	"github.com/fnsim/fnsim/network/internal/theory"
)

// Equations prints the system that a deterministic method derives, as "text"
// (the default), as "latex", or as an "xpp" file for XPPAUT. The file is set to
// run for o.Duration, here 200 by default, at steps of o.Dt.
func (n *Network) Equations(o Options, format string) (string, error) {
	if formats := []string{"text", "latex", "xpp"}; format != "" && !slices.Contains(formats, format) {
		return "", fieldf("format", "there is no format %q; %s", format, suggest.Hint(format, formats))
	}
	o.Duration = cmp.Or(o.Duration, 200)
	o, _, err := o.resolve(n)
	if err != nil {
		return "", err
	}
	if o.Method == Langevin {
		return "", fieldf("method", `"langevin" derives nothing, since it runs the model's own equations: print the model, or use "dmf", "dmf-full", "moments" or "means"`)
	}
	p := &plan{network: n, options: o, method: methodOf(o)}
	p.Circuit = &n.circuit
	if err := p.checkMethod(); err != nil {
		return "", within(err, "method")
	}
	system, err := theory.Describe(p.Circuit, p.method, o.Duration)
	if err != nil {
		return "", err
	}
	system.Title = n.heading(o, len(system.Equations))
	system.Duration, system.Step = o.Duration, o.Dt
	if format == "xpp" {
		return notation.XPP(system) // unsorted: XPPAUT keeps only the first parameters
	}
	slices.SortStableFunc(system.Parameters, func(a, b notation.Parameter) int {
		return strings.Compare(strings.ToLower(a.Symbol), strings.ToLower(b.Symbol))
	})
	if format == "latex" {
		return notation.LaTeX(system), nil
	}
	return notation.Text(system), nil
}

// heading names a printed system, explains its symbols and says what it leaves out.
func (n *Network) heading(o Options, equations int) string {
	const covariances = "\nA and B are the mean slopes of the drift in the variables and in the input, and u that of the output."
	heading := fmt.Sprintf("The %s system: %d equations\n", o.Method, equations) + map[string]string{
		Means:   "mu is a mean.",
		DMF:     "mu is a mean, gamma a covariance within a neuron, and rho one of the cluster's averages.",
		DMFFull: "mu is a mean, gamma a covariance within a neuron, rho one of averages, and R one between clusters.",
		Moments: "mu is a mean, gamma a covariance within a neuron, and R one between two neurons.",
	}[o.Method] + "\nI is the input, and U the mean output."
	if o.Method != Means {
		heading += covariances
	}
	for i := range n.circuit.Clusters {
		if s := &n.circuit.Clusters[i].Stimulus; s.Pulses(math.Inf(1)) > s.Pulses(o.Duration) {
			return heading + fmt.Sprintf("\nThe pulses of a train that start after t = %g are left out: give a longer duration for more.", o.Duration)
		}
	}
	return heading
}
