package lang

import (
	"cmp"
	"math"
	"slices"

	"github.com/fnsim/fnsim/internal/datafile"
	"github.com/fnsim/fnsim/internal/figure"
	"github.com/fnsim/fnsim/lang/internal/unpack"
)

func (p *panel) addHeatMap() {
	x, y, z := p.get("x"), p.get("y"), p.get("z")
	p.Heat = &figure.HeatMap{}
	if !z.IsText() {
		p.Heat.Z = unpack.Each(z.List(), func(row unpack.Value) []float64 { return unpack.Each(row.List(), numberOrGap) })
		if len(p.Heat.Z) == 0 {
			z.Fail("is empty")
		}
		p.Heat.X, p.Heat.Y = source{}.places(x, z.Item(1), &p.X), source{}.places(y, z, &p.Y)
		return
	}
	data := readSource(p.get)
	values := data.numbers(z)
	xs, ys := positions(data.column(x), &p.X), positions(data.column(y), &p.Y)
	p.X.Label, p.Y.Label, p.Heat.Bar.Label = x.Text(), y.Text(), z.Text()
	grid := func(places []float64) []float64 {
		return slices.Compact(slices.DeleteFunc(slices.Sorted(slices.Values(places)), math.IsNaN))
	}
	p.Heat.X, p.Heat.Y = grid(xs), grid(ys)
	if cells := len(p.Heat.X) * len(p.Heat.Y); cells > maxPoints {
		z.Fail("would fill a grid of %d cells: x and y must be the two names of a sweep", cells)
	}
	for range p.Heat.Y {
		p.Heat.Z = append(p.Heat.Z, slices.Repeat([]float64{math.NaN()}, len(p.Heat.X)))
	}
	filled, trust := map[[2]int]bool{}, slices.Index(columnNames(*data.table), trustColumn)
	p.Heat.Hatched = map[[2]int]bool{}
	for k, value := range values {
		i, onX := slices.BinarySearch(p.Heat.X, xs[k])
		j, onY := slices.BinarySearch(p.Heat.Y, ys[k])
		if !onX || !onY {
			continue
		}
		if filled[[2]int{i, j}] {
			z.Fail("has several rows at %s = %g, %s = %g: keep one of them with where = { name = value }", x.Text(), xs[k], y.Text(), ys[k])
		}
		filled[[2]int{i, j}], p.Heat.Z[j][i] = true, value
		if trust >= 0 && z.Text() != trustColumn && !math.IsNaN(value) && data.table.Columns[trust].At(data.kept[k]) == datafile.BooleanCell(false) {
			p.Heat.Hatched[[2]int{i, j}] = true
		}
	}
}

func (p *panel) addRaster() {
	v := p.get("raster")
	r := unpack.The[*result](v)
	clusters := indices(len(r.net.names))
	if chosen := p.get("clusters"); chosen.Given() {
		clusters = unpack.Each(chosen.OneOrMore(), r.net.cluster)
	}
	p.Raster = &figure.Raster{}
	below := 0.0
	for _, cluster := range clusters {
		spikes, err := r.Spikes(cluster)
		p.blame(v, err)
		trial := p.get("trial").Or(1).Whole(1, r.Options().Trials)
		set := figure.Spikes{Group: p.colour("cluster " + r.net.names[cluster])}
		if len(clusters) > 1 && len(clusters) <= maxLegend {
			set.Label = clusterLabel(r.net.names[cluster])
		}
		for _, s := range spikes {
			if s.Trial+1 == trial {
				set.Time, set.Row = append(set.Time, s.Time), append(set.Row, below+float64(s.Neuron+1))
			}
		}
		p.Raster.Sets = append(p.Raster.Sets, set)
		below += r.net.Size(cluster)
	}
	p.X.Label, p.Y.Label = cmp.Or(p.X.Label, "t"), cmp.Or(p.Y.Label, "neuron")
	if len(p.Curves) == 0 { // show the silent neurons and times too
		p.X.Min, p.X.Max, p.Y.Min, p.Y.Max = new(0.0), new(r.Options().Duration), new(0.5), new(below+0.5)
	}
}
