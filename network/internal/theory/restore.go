package theory

import "github.com/fnsim/fnsim/network/internal/measure"

// Restore completes a Record of which only the exported fields were kept, and
// reports whether it has the shape of the request's.
func (r *Record) Restore(request *measure.Request) bool {
	r.request, r.columns = request, newColumns(request.Series)
	return len(r.Cells) == request.Line.Rows*len(r.columns.sources) && len(r.Firings) == len(request.Circuit.Clusters)
}
