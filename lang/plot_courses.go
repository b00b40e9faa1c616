package lang

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	lua "github.com/yuin/gopher-lua"

	"github.com/fnsim/fnsim/internal/figure"
	"github.com/fnsim/fnsim/internal/suggest"
	"github.com/fnsim/fnsim/lang/internal/unpack"
)

// maxLegend is the most clusters that a legend lists unasked.
const maxLegend = 12

// courses are the time courses of some series in some results.
type courses struct {
	results []*result
	names   []string       // by result; nil takes the methods
	looks   []figure.Curve // by result; nil leaves them to the methods
	keys    []string
	labels  map[string]string  // by key, where the script gave one
	scales  map[string]float64 // by key; 1 if absent
	matched map[string]bool    // keys that came from a wildcard, and that a result may lack
	bands   float64            // in standard errors
	blamed  unpack.Value
}

func (p *panel) readCourses() courses {
	c := courses{
		results: unpack.Each(p.get("results").OneOrMore(), unpack.The[*result]), blamed: p.get("series"),
		labels: map[string]string{}, scales: map[string]float64{}, matched: map[string]bool{},
	}
	if len(c.results) == 0 {
		p.get("results").Fail("is empty")
	}
	if names := p.get("names"); names.Given() {
		c.names = unpack.Each(oneEach(names, len(c.results), "result"), unpack.Value.Label)
	}
	if bands := p.get("bands"); bands.IsNumber() {
		c.bands = bands.NotNegative()
	} else if bands.Bool() {
		c.bands = 1
	}
	patterns := c.blamed.OneOrMore()
	if !c.blamed.Given() {
		first := c.blamed
		first.Raw = lua.LString("*.mu." + c.results[0].firstVariable())
		patterns = []unpack.Value{first}
	} else if len(patterns) == 0 {
		c.blamed.Fail("is empty")
	}
	label, scale := p.get("label"), p.get("scale")
	if p.get("y").Given() { // these and the looks are for that
		label.Raw, scale.Raw = lua.LNil, lua.LNil
	} else {
		c.looks = readLooks(p.get, len(c.results), "result")
	}
	labels, scales := oneEach(label, len(patterns), "series"), oneEach(scale, len(patterns), "series")
	for i, pattern := range patterns {
		for _, key := range c.expand(pattern) {
			c.keys, c.scales[key] = append(c.keys, key), scales[i].Or(1).Finite()
			if labels[i].Given() {
				c.labels[key] = labels[i].Label()
			}
		}
	}
	return c
}

// firstVariable is that of the first recorded mean.
func (r *result) firstVariable() string {
	for _, text := range r.Keys() {
		if key := parseKey(text, r.net.names); key.quantity == "mu" {
			return key.variables[0]
		}
	}
	return "*"
}

// expand returns the keys that a pattern matches in any of the results.
func (c *courses) expand(pattern unpack.Value) (keys []string) {
	if !strings.Contains(pattern.Text(), "*") {
		return []string{pattern.Text()}
	}
	wanted, err := regexp.Compile("^" + strings.ReplaceAll(regexp.QuoteMeta(pattern.Text()), `\*`, ".*") + "$")
	for _, r := range c.results {
		for _, key := range r.Keys() {
			if err == nil && wanted.MatchString(key) && !c.matched[key] {
				keys, c.matched[key] = append(keys, key), true
			}
		}
	}
	if len(keys) == 0 && !slices.ContainsFunc(c.keys, func(key string) bool { return err == nil && wanted.MatchString(key) }) {
		pattern.Fail("%q matches no recorded series; %s", pattern.Text(), suggest.Hint("", c.results[0].Keys()))
	}
	return keys
}

// styles returns a dash for each result, and whether the dashes tell them all apart.
func (c *courses) styles() (styles []figure.Style, distinct bool) {
	spare := []figure.Style{figure.Line, figure.Dotted, figure.Dashed}
	if slices.ContainsFunc(c.results, (*result).isDirect) {
		spare = spare[:2]
	}
	var methods []string
	for j, r := range c.results {
		style, method := figure.Dashed, r.Options().Method
		if !r.isDirect() {
			if !slices.Contains(methods, method) {
				methods = append(methods, method)
			}
			style = spare[slices.Index(methods, method)%len(spare)]
		}
		if c.looks != nil {
			style = cmp.Or(c.looks[j].Style, style)
		}
		styles = append(styles, style)
	}
	return styles, len(slices.Compact(slices.Sorted(slices.Values(styles)))) == len(styles)
}

// resultNames are the methods, numbered if one of them repeats.
func (c *courses) resultNames() []string {
	if c.names != nil {
		return c.names
	}
	names := make([]string, len(c.results))
	if len(names) == 1 {
		return names
	}
	for i, r := range c.results {
		names[i] = r.Options().Method
	}
	if len(slices.Compact(slices.Sorted(slices.Values(names)))) < len(names) {
		for i := range names {
			names[i] = fmt.Sprintf("%d: %s", i+1, names[i])
		}
	}
	return names
}

// axisScale is the scale that the axis states, so that the legend can keep the
// script's names. It is 1 unless every series has one symbol and one scale.
func (c *courses) axisScale(keys []seriesKey) float64 {
	for i, key := range keys {
		if c.names == nil || key.symbol() != keys[0].symbol() || c.scales[c.keys[i]] != c.scales[c.keys[0]] {
			return 1
		}
	}
	return cmp.Or(c.scales[c.keys[0]], 1)
}

// seriesLabels say only what tells the series apart, as the axis says the rest.
func (c *courses) seriesLabels(keys []seriesKey) []string {
	labels := make([]string, len(keys))
	manyClusters := slices.ContainsFunc(keys, func(k seriesKey) bool { return k.cluster != keys[0].cluster })
	manySymbols := slices.ContainsFunc(keys, func(k seriesKey) bool { return k.symbol() != keys[0].symbol() })
	onAxis := c.axisScale(keys)
	for i, key := range keys {
		scale := cmp.Or(c.scales[c.keys[i]], 1)
		if manySymbols || scale != onAxis {
			labels[i] = scaledLabel(key.symbol(), scale)
		}
		if manyClusters {
			labels[i] = strings.TrimSpace(clusterLabel(key.cluster) + " " + labels[i])
		}
		if len(keys) > maxLegend && i > 0 && i < len(keys)-1 { // the colours run along a ramp: name its ends
			labels[i] = ""
		}
		if label, given := c.labels[c.keys[i]]; given {
			labels[i] = label
		}
	}
	return labels
}

func (p *panel) addCourses(c courses) {
	var keys []seriesKey
	for _, key := range c.keys {
		keys = append(keys, parseKey(key, c.results[0].net.names))
	}
	onAxis := c.axisScale(keys)
	for _, key := range keys {
		p.shows(scaledLabel(key.symbol(), onAxis))
	}
	p.X.Label = "t"
	styles, distinct := c.styles()
	names, labels := c.resultNames(), c.seriesLabels(keys)
	times := make([][]float64, len(c.results))
	for j, r := range c.results {
		times[j] = r.Times()
	}
	for i, key := range c.keys {
		for j, r := range c.results {
			values, err := r.Series(key)
			if err != nil && c.matched[key] {
				continue
			}
			p.blame(c.blamed, err)
			scale, given := c.scales[key]
			if !given {
				scale = 1
			}
			curve := figure.Curve{X: times[j], Y: scaled(values, scale), Style: styles[j]}
			switch {
			case !distinct || len(keys) == 1: // colour has no series to tell apart, or the dashes need its help
				curve.Group, curve.Label = p.nextColour(), joinLabel(labels[i], names[j])
			case i == 0 || len(keys)*len(names) <= 6:
				curve.Group, curve.Label = p.colour(key), joinLabel(labels[i], names[j])
			case j == 0: // the first series has shown what the dashes mean
				curve.Group, curve.Label = p.colour(key), labels[i]
			default:
				curve.Group = p.colour(key)
			}
			if c.looks != nil {
				curve.Marker, curve.Open, curve.Group = c.looks[j].Marker, c.looks[j].Open, cmp.Or(c.looks[j].Group, curve.Group)
			}
			if c.bands > 0 && r.isDirect() {
				stderr, err := r.Stderr(key)
				p.blame(c.blamed, err)
				for k, half := range scaled(stderr, c.bands*max(scale, -scale)) {
					curve.Low, curve.High = append(curve.Low, curve.Y[k]-half), append(curve.High, curve.Y[k]+half)
				}
			}
			p.Curves = append(p.Curves, curve)
		}
	}
}
