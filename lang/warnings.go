package lang

import (
	"fmt"

	"github.com/fnsim/fnsim/internal/luavm"
	"github.com/fnsim/fnsim/network"
)

// shownPerCause keeps a large network from burying everything else in warnings of one kind.
const shownPerCause = 100

// warned holds the clusters that have had a warning, by cause.
type warned map[string]map[string]bool

// warn shows, and reports, those warnings that the script has not met yet.
func (c *call) warn(warnings ...network.Warning) {
	if c.warned == nil {
		c.warned = warned{}
	}
	for _, w := range warnings {
		if c.warned[w.Cause] == nil {
			c.warned[w.Cause] = map[string]bool{}
		}
		clusters := c.warned[w.Cause]
		if clusters[w.Cluster] || c.Describe {
			continue
		}
		clusters[w.Cluster] = true
		where, text := luavm.Where(c.L), w.Text+c.activity.atPoint()
		c.report.AddWarning(where + ": " + text)
		if len(clusters) == shownPerCause+1 {
			text = "more clusters have that warning: see r.warnings, or " + reportFile
		}
		if len(clusters) <= shownPerCause+1 {
			fmt.Fprintf(c.Stderr, "%s: warning: %s\n", where, text)
		}
	}
}
