package network

import (
	"cmp"
	"fmt"
	"slices"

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
	system.Title = fmt.Sprintf("The %s system: %d equations", o.Method, len(system.Equations))
	system.Duration, system.Step = o.Duration, o.Dt
	switch format {
	case "latex":
		return notation.LaTeX(system), nil
	case "xpp":
		return notation.XPP(system)
	}
	return notation.Text(system), nil
}
