package figure

import "slices"

// shareLegend replaces legends that are the same in every panel with one.
func (s *sheet) shareLegend() {
	var keyed []*panel
	for _, p := range s.panels {
		if p.Legend != LegendNone && len(p.groups())+len(p.entries) > 0 {
			keyed = append(keyed, p)
		}
	}
	if len(keyed) < 2 || slices.ContainsFunc(keyed, func(p *panel) bool {
		return !slices.EqualFunc(p.entries, keyed[0].entries, entry.equal)
	}) {
		return
	}
	s.shared = keyed[0].entries
	for _, p := range keyed {
		p.entries = nil
	}
}

// shareXAxes gives one scale to neighbours in a column that show the same quantity
// over nearly the same range, so that the eye can pass straight from one to the next.
func (s *sheet) shareXAxes() {
	const leastFilled = 0.8
	for i, below := range s.panels[s.columns:] {
		above := s.panels[i]
		free := func(a Axis) bool { return a.Min == nil && a.Max == nil && len(a.Names) == 0 }
		if above.X.Label == "" || above.X.Label != below.X.Label || above.X.Log != below.X.Log ||
			!free(above.X) || !free(below.X) || above.Heat != nil || below.Heat != nil {
			continue
		}
		both := extent{log: above.X.Log, fractional: !above.x.whole || !below.x.whole}
		both.lo, both.hi, both.found = min(above.x.lo, below.x.lo), max(above.x.hi, below.x.hi), true
		shared, old := newScale(above.X, both, 0), above.x
		fills := func(x scale) bool { return shared.fraction(x.hi)-shared.fraction(x.lo) >= leastFilled }
		if !fills(above.x) || !fills(below.x) {
			continue
		}
		below.x = shared
		for j := i; j >= 0 && s.panels[j].x == old && free(s.panels[j].X) && s.panels[j].Heat == nil; j -= s.columns {
			s.panels[j].x = shared
		}
	}
}
