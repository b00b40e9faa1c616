package theory

import "github.com/fnsim/fnsim/network/internal/measure"

// Restore completes a Record of which only the exported fields were kept, and
// reports whether it has the shape of the request's.
func (r *Record) Restore(request *measure.Request) bool {
	r.request, r.columns = request, newColumns(request.Series)
	return len(r.Cells) == request.Line.Rows*len(r.columns.sources) && len(r.Firings) == len(request.Circuit.Clusters)
}

// Alone returns the record with cells of its own, so that its exported fields are all of it.
func (r *Record) Alone() *Record {
	if r == nil || r.others == 0 {
		return r
	}
	alone := *r
	alone.Cells, alone.others = make([]float64, r.request.Line.Rows*len(r.columns.sources)), 0
	for i := range alone.Cells {
		alone.Cells[i] = r.Cells[i*(r.others+1)]
	}
	return &alone
}
