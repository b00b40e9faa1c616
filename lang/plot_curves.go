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

const (
	markedPoints = 20 // the most points of a sweep's line that are also marked
	maxColour    = 10_000
)

// fields looks up the fields of a curve.
type fields func(name string) unpack.Value

// addCurves adds a curve for each y, and for each value of by.
func (p *panel) addCurves(get fields) {
	if !get("y").Given() {
		get("y").Fail("is missing")
	}
	ys := several(get("y"))
	var data source
	if get("x").IsText() || get("by").Given() || slices.ContainsFunc(ys, unpack.Value.IsText) {
		data = readSource(get)
	}
	each := func(name string) []unpack.Value { return oneEach(get(name), len(ys), "y") }
	bars := errorBars(get("error"), len(ys))
	x := data.places(get("x"), ys[0], &p.X)
	parts := data.split(get("by"), len(x), len(ys) == 1)
	labels, scales, groups, looks := each("label"), each("scale"), each("group"), readLooks(get, len(ys), "y")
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
			curve := looks[i]
			curve.X, curve.Y, curve.Error = pick(x, rows), pick(values, rows), pick(errs, rows)
			if !slices.ContainsFunc(curve.Error, func(e float64) bool { return !math.IsNaN(e) }) {
				curve.Error = nil
			}
			if labels[i].Raw != lua.LString("") {
				curve.Label = joinLabel(label, part.label)
			}
			if curve.Style == "" && part.direct {
				curve.Style = figure.Points
			} else if curve.Style == "" {
				beside := get("error").Given() || part.shade != part.label
				marked := asksForPoints(get, curve, beside || part.theory)
				curve.Style = defaultStyle(curve, marked, y.IsText(), beside, len(parts) > 1, i)
			}
			if markers := figure.Markers(); curve.Style == figure.Points && curve.Marker == "" && len(ys) > 1 && part.shade != "" {
				curve.Marker = markers[i%len(markers)] // colour goes by group, so the shape tells one y from another
			}
			switch {
			case curve.Group > 0:
				curve.Group += k
				p.lastColour = max(p.lastColour, curve.Group)
			case groups[i].Given() || part.shade != "":
				curve.Group = p.colour(joinLabel(groups[i].Label(), part.shade))
			default:
				curve.Group = p.nextColour()
			}
			p.Curves = append(p.Curves, curve)
		}
	}
}

// readLooks returns n curves without data, styled as far as the script says.
func readLooks(get fields, n int, thing string) []figure.Curve {
	each := func(name string) []unpack.Value { return oneEach(get(name), n, thing) }
	looks, styles, markers, open, colours := make([]figure.Curve, n), each("style"), each("marker"), each("open"), each("colour")
	for i := range looks {
		looks[i] = figure.Curve{
			Style: unpack.Choice(styles[i], figure.Styles()), Marker: unpack.Choice(markers[i], figure.Markers()),
			Open: open[i].Bool(), Group: colours[i].Whole(1, maxColour),
		}
	}
	return looks
}

// errorBars returns the data of the error bars for each of n values of y.
func errorBars(v unpack.Value, n int) []unpack.Value {
	bars := several(v)
	if !v.Given() || n > 1 && v.IsTable() {
		bars = oneEach(v, n, "y")
	}
	if len(bars) != n {
		v.Fail("needs %s, one for each y, with false where there are no error bars", count(n, "item"))
	}
	return bars
}

// asksForPoints reports whether marker or open makes points of a curve. One
// value for all the curves spares a theory that is drawn beside a simulation.
func asksForPoints(get fields, c figure.Curve, theory bool) bool {
	meant := func(name string) bool { return !theory || get(name).IsTable() }
	return c.Marker != "" && meant("marker") || c.Open && meant("open")
}

// defaultStyle draws what has error bars as points, and the rest as lines. Where
// colour goes by group, the dash tells one y from another.
func defaultStyle(c figure.Curve, marked, fromRows, besidePoints, grouped bool, y int) figure.Style {
	switch {
	case c.Error != nil, marked, len(c.X) == 1:
		return figure.Points
	case fromRows && len(slices.Compact(slices.Clone(c.X))) < len(c.X):
		return figure.Points // a line would zigzag
	case grouped && y > 0:
		return []figure.Style{figure.Line, figure.Dashed, figure.Dotted}[y%3]
	case fromRows && !besidePoints && len(c.X) <= markedPoints:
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
