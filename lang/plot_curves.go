package lang

import (
	"cmp"
	"math"
	"slices"

	lua "github.com/yuin/gopher-lua"

	"github.com/fnsim/fnsim/internal/datafile"
	"github.com/fnsim/fnsim/internal/figure"
	"github.com/fnsim/fnsim/lang/internal/unpack"
)

// markedPoints is the most points of a sweep's line that are also marked.
const markedPoints = 20

// fields looks up the fields of a curve.
type fields func(name string) unpack.Value

// addCurves adds a curve for each y, and for each value of by.
func (p *panel) addCurves(get fields) {
	if !get("y").Given() {
		get("y").Fail("is missing")
	}
	data := readSource(get)
	ys := several(get("y"))
	each := func(name string) []unpack.Value { return oneEach(get(name), len(ys), "y") }
	bars := slices.Repeat([]unpack.Value{get("error")}, len(ys))
	if given := several(get("error")); len(ys) > 1 && get("error").Given() && len(given) != len(ys) {
		get("error").Fail("needs %d items, one for each y, with false where there are no error bars", len(ys))
	} else if len(given) == len(ys) {
		bars = given
	}
	x := data.places(get("x"), ys[0], &p.X)
	parts := data.split(get("by"), len(x))
	labels, scales, styles, markers := each("label"), each("scale"), each("style"), each("marker")
	open, colours, groups := each("open"), each("colour"), each("group")
	for i, y := range ys {
		scale := scales[i].Or(1).Finite()
		values := scaled(p.readY(data, y, x), scale)
		var errs []float64
		if lua.LVAsBool(bars[i].Raw) {
			errs = scaled(p.readY(data, bars[i], x), math.Abs(scale))
		}
		label := labels[i].Label()
		if y.IsText() {
			if p.shows(y.Text()); !labels[i].Given() && (len(ys) > 1 || scale != 1) {
				label = scaledLabel(y.Text(), scale)
			}
		}
		for k, part := range parts {
			rows := part.rows
			if data.table != nil {
				rows = slices.Clone(rows)
				slices.SortStableFunc(rows, func(a, b int) int { return cmp.Compare(x[a], x[b]) })
			}
			curve := figure.Curve{
				X: pick(x, rows), Y: pick(values, rows), Error: pick(errs, rows), Label: joinLabel(label, part.label),
				Style: unpack.Choice(styles[i], figure.Styles()), Marker: unpack.Choice(markers[i], figure.Markers()), Open: open[i].Bool(),
			}
			if labels[i].Raw == lua.LString("") {
				curve.Label = ""
			}
			if curve.Style == "" {
				curve.Style = defaultStyle(curve, y.IsText(), get("error").Given(), len(parts) > 1, i)
			}
			switch {
			case colours[i].Given():
				curve.Group = colours[i].Whole(1, math.MaxInt32) + k
				p.lastColour = max(p.lastColour, curve.Group)
			case groups[i].Given() || part.label != "":
				curve.Group = p.colour(joinLabel(groups[i].Label(), part.label))
			default:
				curve.Group = p.nextColour()
			}
			p.Curves = append(p.Curves, curve)
		}
	}
}

// defaultStyle draws what has error bars as points, and the rest as lines. Where
// colour goes by group, the dash tells one y from another.
func defaultStyle(c figure.Curve, fromRows, besideErrors, grouped bool, y int) figure.Style {
	switch {
	case slices.ContainsFunc(c.Error, func(e float64) bool { return !math.IsNaN(e) }), c.Marker != "", c.Open, len(c.X) == 1:
		return figure.Points
	case fromRows && len(slices.Compact(slices.Clone(c.X))) < len(c.X):
		return figure.Points // a line would zigzag
	case grouped && y > 0:
		return []figure.Style{figure.Line, figure.Dashed, figure.Dotted}[y%3]
	case fromRows && !besideErrors && len(c.X) <= markedPoints:
		return figure.LinePoints
	}
	return figure.Line
}

// several returns the data of each curve in a field that has one curve's, or a list of them.
func several(v unpack.Value) []unpack.Value {
	items := []unpack.Value{v}
	if v.IsList() && slices.ContainsFunc(v.List(), func(item unpack.Value) bool { return item.IsText() || item.IsTable() || item.IsFunction() }) {
		items = v.List()
	}
	return items
}

func pick(values []float64, rows []int) (picked []float64) {
	for i := 0; values != nil && i < len(rows); i++ {
		picked = append(picked, values[rows[i]])
	}
	return picked
}

// places returns the positions along an axis. If x was left out, they count the items of firstY.
func (data source) places(x, firstY unpack.Value, axis *figure.Axis) []float64 {
	switch {
	case x.IsText():
		axis.Label = cmp.Or(axis.Label, x.Text())
		return positions(data.column(x), axis)
	case data.table != nil:
		x.Fail("must name a column of rows; %s", data.hint(""))
	case x.Given():
		return positions(unpack.Each(x.List(), readCell), axis)
	case !firstY.IsTable():
		data.needRows(firstY)
		x.Fail("is missing")
	}
	places := make([]float64, len(firstY.List()))
	for i := range places {
		places[i] = float64(i + 1)
	}
	return places
}

// readY returns a value for each x.
func (p *panel) readY(data source, y unpack.Value, x []float64) (values []float64) {
	switch {
	case y.IsText():
		values = data.numbers(y)
	case y.IsFunction():
		for _, at := range x {
			value := y
			value.Raw = p.invoke(y.Function(), lua.LNumber(at))
			values = append(values, numberOrGap(value))
		}
	default:
		values = unpack.Each(y.List(), numberOrGap)
	}
	if len(values) != len(x) {
		y.Fail("has %s, but x has %d", count(len(values), "value"), len(x))
	}
	return values
}

func numberOrGap(v unpack.Value) float64 {
	if !lua.LVAsBool(v.Raw) {
		return math.NaN()
	}
	return v.Number()
}

// positions places cells along an axis. Text and booleans get 1, 2, 3 ..., and name those places.
func positions(cells []datafile.Cell, axis *figure.Axis) []float64 {
	named := slices.ContainsFunc(cells, func(cell datafile.Cell) bool { return cell.Kind == datafile.Text || cell.Kind == datafile.Boolean })
	places := make([]float64, len(cells))
	for i, cell := range cells {
		switch {
		case cell.Kind == datafile.Empty:
			places[i] = math.NaN()
		case named:
			if !slices.Contains(axis.Names, cellText(cell)) {
				axis.Names = append(axis.Names, cellText(cell))
			}
			places[i] = float64(1 + slices.Index(axis.Names, cellText(cell)))
		default:
			places[i] = cell.Number
		}
	}
	return places
}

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
	filled := map[[2]int]bool{}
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
	}
}
