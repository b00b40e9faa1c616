package lang

import (
	"bytes"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"slices"
	"strings"

	lua "github.com/yuin/gopher-lua"

	"github.com/fnsim/fnsim/internal/figure"
	"github.com/fnsim/fnsim/internal/report"
	"github.com/fnsim/fnsim/lang/internal/unpack"
)

func drawPlot(c *call) lua.LValue {
	o, file := c.options, c.options.Get("file")
	if !file.Given() {
		c.plots++
		file.Raw = lua.LString(fmt.Sprintf("plot-%d.png", c.plots))
	}
	format := figure.Format(strings.ToLower(strings.TrimPrefix(filepath.Ext(file.Text()), ".")))
	if !slices.Contains(figure.Formats(), format) {
		file.Fail("must end in .png, .svg or .pdf, but is %q", file.Text())
	}
	f := figure.Figure{Width: o.Get("width").Positive(), Height: o.Get("height").Positive(), Columns: o.Get("columns").Whole(1, math.MaxInt32)}
	title := o.Get("title").Label()
	if panels := o.Get("panels"); panels.Given() {
		f.Title = title
		f.Panels = unpack.Each(panels.List(), func(v unpack.Value) figure.Panel { return c.readPanel(v.Fields(panelFields()), o) })
	} else {
		f.Panels = []figure.Panel{c.readPanel(o, o)}
	}
	keepColoursApart(f.Panels)
	c.prepareOutput()
	image := c.render(f, format)
	c.write(file, func(w io.Writer) error {
		_, err := w.Write(image)
		return err
	})
	if format == figure.PDF { // which a page cannot show
		image = c.render(f, figure.SVG)
	}
	c.report.AddFigure(report.Figure{File: file.Text(), Title: title, Image: image})
	return nil
}

// keepColoursApart mends the panels of few colours in a figure that has so many
// that they run along a ramp, where neighbours look alike.
func keepColoursApart(panels []figure.Panel) {
	const palette = 7
	highest := func(p figure.Panel) (group int) {
		for _, curve := range p.Curves {
			group = max(group, curve.Group)
		}
		return group
	}
	most := 0
	for _, p := range panels {
		most = max(most, highest(p))
	}
	for _, p := range panels {
		if few := highest(p); most > palette && few <= palette {
			for i, curve := range p.Curves {
				if p.Curves[i].Group = 1 + (curve.Group-1)*(most-1)/max(few-1, 1); few == len(p.Curves) {
					p.Curves[i].Group = 0 // none is shared, so each can take one from the palette
				}
			}
		}
	}
}

func (c *call) render(f figure.Figure, format figure.Format) []byte {
	defer c.vm.Suspend()()
	var image bytes.Buffer
	c.check(figure.Render(&image, format, f))
	return image.Bytes()
}

// panel is a figure.Panel in the making. Its sources add their curves, and
// propose labels for the axes.
type panel struct {
	figure.Panel
	*call
	own, shared unpack.Value // the panel's fields, and the figure's

	groups     map[string]int // colours, by what they stand for
	lastColour int
	quantities []string // that the vertical axis shows
}

// get returns a field of the panel, or else of the figure.
func (p *panel) get(name string) unpack.Value {
	if v := p.own.Get(name); v.Given() || !p.shared.Get(name).Given() {
		return v
	}
	return p.shared.Get(name)
}

func (c *call) readPanel(own, shared unpack.Value) figure.Panel {
	p := &panel{call: c, own: own, shared: shared}
	p.Title = own.Get("title").Label()
	p.addSources()
	p.addReferences(p.get("hlines"), false)
	p.addReferences(p.get("vlines"), true)
	p.readAxis(&p.X, "x")
	p.readAxis(&p.Y, "y")
	if p.Heat != nil {
		if p.readAxis(&p.Heat.Bar, "z"); len(p.Heat.Hatched) > 0 {
			p.Heat.Bar.Label += " (hatched: not trusted)"
		}
	}
	if legend := p.get("legend"); legend.Raw == lua.LFalse {
		p.Legend = figure.LegendNone
	} else if legend.Raw != lua.LTrue {
		p.Legend = unpack.Choice(legend, figure.Legends())
	}
	return p.Panel
}

func (p *panel) addSources() {
	has := func(names ...string) bool {
		return slices.ContainsFunc(names, func(name string) bool { return p.get(name).Given() })
	}
	// Results that the figure shares are not for a panel that draws something else.
	courses := has("results") && (has("series") || p.own.Get("results").Given() || !has("y", "z", "raster", "curves"))
	p.needs(courses, "results", "series", "names", "bands")
	p.needs(has("raster"), "raster", "trial", "clusters")
	p.needs(has("z"), "z", "zlabel", "zrange", "zlog")
	p.needs(has("y", "z", "curves"), "y", "rows", "x", "where")
	p.needs(has("y") && !has("z"), "y, without z", "error", "by", "group")
	p.needs(has("y") && !has("z") || courses, "y or results", "label", "scale", "style", "marker", "open", "colour")
	if !courses && !has("y", "z", "raster", "curves") {
		p.own.Fail("has nothing to draw: give results and series, or rows with x and y, or lists x and y, or curves")
	}
	if courses {
		p.addCourses(p.readCourses())
	}
	if has("z") {
		p.addHeatMap()
	} else if has("y") {
		p.addCurves(p.get)
	}
	if has("raster") {
		p.addRaster()
	}
	for _, curve := range p.get("curves").List() {
		curve.Fields(curveFields())
		p.addCurves(func(name string) unpack.Value {
			inherited := name == "rows" || name == "x" || name == "where" && !curve.Get("rows").Given()
			if v := curve.Get(name); v.Given() || !inherited || !p.get(name).Given() {
				return v
			}
			return p.get(name)
		})
	}
}

// needs refuses the panel's own fields that would do nothing without a source.
func (p *panel) needs(present bool, source string, fields ...string) {
	for _, name := range fields {
		if v := p.own.Get(name); v.Given() && !present {
			v.Fail("needs %s", source)
		}
	}
}

// colour returns the colour of a group, and gives a new group the next one.
func (p *panel) colour(group string) int {
	if p.groups[group] == 0 {
		if p.groups == nil {
			p.groups = map[string]int{}
		}
		p.groups[group] = p.nextColour()
	}
	return p.groups[group]
}

func (p *panel) nextColour() int {
	p.lastColour++
	return p.lastColour
}

// shows notes a quantity on the vertical axis, whose label lists them while they are few.
func (p *panel) shows(quantity string) {
	const listed = 3
	if !slices.Contains(p.quantities, quantity) {
		p.quantities = append(p.quantities, quantity)
	}
	if p.Y.Label = strings.Join(p.quantities[:min(listed, len(p.quantities))], ", "); len(p.quantities) > listed {
		p.Y.Label += ", …"
	}
}

func (p *panel) readAxis(axis *figure.Axis, name string) {
	if label := p.get(name + "label"); label.Given() {
		axis.Label = label.Label()
	}
	axis.Log = p.get(name + "log").Bool()
	ends := p.get(name + "range")
	if !ends.Given() {
		return
	}
	if !ends.IsTable() || len(ends.List()) != 2 {
		ends.Fail("must be { low, high }, with false for an end that fits the data")
	}
	limits := unpack.Each(ends.List(), func(end unpack.Value) *float64 {
		if end.Raw == lua.LFalse || math.IsInf(end.Number(), 0) {
			return nil
		}
		return new(end.Finite())
	})
	axis.Min, axis.Max = limits[0], limits[1]
}

func (p *panel) addReferences(v unpack.Value, vertical bool) {
	if v.IsTable() && !v.IsList() {
		for _, name := range v.Names() {
			p.References = append(p.References, figure.Reference{Label: name, Value: v.Get(name).Finite(), Vertical: vertical})
		}
		return
	}
	for _, item := range v.OneOrMore() {
		p.References = append(p.References, figure.Reference{Value: item.Finite(), Vertical: vertical})
	}
}

// oneEach reads a field that has one value for all n things, or a list with one for each.
func oneEach(v unpack.Value, n int, thing string) []unpack.Value {
	if !v.IsTable() {
		return slices.Repeat([]unpack.Value{v}, n)
	}
	items := v.List()
	if len(items) != n {
		v.Fail("has %s, but needs %d: one for each %s", count(len(items), "item"), n, thing)
	}
	return items
}

func joinLabel(parts ...string) string {
	return strings.Join(slices.DeleteFunc(parts, func(part string) bool { return part == "" }), ", ")
}

// scaledLabel says in a label that its curve was multiplied.
func scaledLabel(label string, scale float64) string {
	if scale == 1 || label == "" {
		return label
	}
	return fmt.Sprintf("%s × %g", label, scale)
}

func scaled(values []float64, factor float64) []float64 {
	products := make([]float64, len(values))
	for i, x := range values {
		products[i] = factor * x
	}
	return products
}
