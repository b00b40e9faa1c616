package langevin

import "github.com/fnsim/fnsim/network/internal/measure"

// Fits reports whether a Tally that was kept has the shape of so many trials of the request.
func (t *Tally) Fits(r *measure.Request, trials int) bool {
	clusters := len(r.Circuit.Clusters)
	return t.Trials == trials && len(t.Cells) == r.Line.Rows*newTallyLayout(r).width &&
		len(t.Local) == clusters && len(t.Global) == clusters && len(t.Fired) == clusters
}
