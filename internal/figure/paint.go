package figure

import (
	"image/color"
	"math"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// All geometry is in points, with y upward.
type (
	point    = vg.Point
	polyline = []vg.Point
)

func pt(x, y float64) point { return point{X: vg.Length(x), Y: vg.Length(y)} }

func distance(a, b point) float64 { return math.Hypot(float64(a.X-b.X), float64(a.Y-b.Y)) }

type box struct{ left, bottom, right, top float64 }

func (b box) width() float64  { return b.right - b.left }
func (b box) height() float64 { return b.top - b.bottom }

func (b box) corners() polyline {
	return polyline{pt(b.left, b.bottom), pt(b.right, b.bottom), pt(b.right, b.top), pt(b.left, b.top)}
}

func (b box) rectangle() vg.Rectangle {
	return vg.Rectangle{Min: pt(b.left, b.bottom), Max: pt(b.right, b.top)}
}

// clipper cuts lines and polygons to b.
func (b box) clipper() *draw.Canvas { return &draw.Canvas{Rectangle: b.rectangle()} }

// pen is how a line is drawn.
type pen struct {
	colour color.Color
	width  float64
	dashes []vg.Length // on and off, or nil
}

// painter draws on a canvas of any format.
type painter struct {
	canvas vg.Canvas
	format Format
	dpi    float64 // of bitmaps
}

// within calls paint with the origin moved to (x, y).
func (p painter) within(x, y float64, paint func()) {
	p.canvas.Push()
	p.canvas.Translate(pt(x, y))
	paint()
	p.canvas.Pop()
}

func (p painter) take(with pen) {
	p.canvas.SetColor(with.colour)
	p.canvas.SetLineWidth(vg.Length(with.width))
	p.canvas.SetLineDash(with.dashes, 0)
}

func (p painter) stroke(with pen, lines ...polyline) {
	if len(lines) == 0 {
		return
	}
	p.take(with)
	if p.format != PNG {
		var path vg.Path
		for _, line := range lines {
			path = extend(path, line)
		}
		p.canvas.Stroke(path)
		return
	}
	// The rasteriser's time grows with the square of a jagged path's length, so a
	// line goes to it in pieces, which share a segment to keep their join.
	const piece = 48
	for _, line := range lines {
		travelled := 0.0
		for start := 0; start == 0 || start+2 < len(line); start += piece {
			part := line[start:min(start+piece+2, len(line))]
			if with.dashes != nil {
				period := float64(with.dashes[0] + with.dashes[1])
				p.canvas.SetLineDash(with.dashes, vg.Length(math.Mod(travelled, period)))
				for i := 1; i < min(len(part), piece+1); i++ {
					travelled += distance(part[i-1], part[i])
				}
			}
			p.canvas.Stroke(extend(nil, part))
		}
	}
}

func (p painter) fill(colour color.Color, polygon polyline) {
	p.canvas.SetColor(colour)
	p.canvas.Fill(closed(polygon))
}

func (p painter) frame(with pen, b box) {
	p.take(with)
	p.canvas.Stroke(closed(b.corners()))
}

func extend(path vg.Path, line polyline) vg.Path {
	for i, at := range line {
		if i == 0 {
			path.Move(at)
		} else {
			path.Line(at)
		}
	}
	return path
}

func closed(polygon polyline) vg.Path {
	path := extend(nil, polygon)
	path.Close()
	return path
}

// symbol is a marker, ready to draw.
type symbol struct {
	shape  Marker
	radius float64
	open   bool
	colour color.NRGBA
}

func (p painter) symbols(s symbol, centres ...point) {
	if len(centres) == 0 {
		return
	}
	p.take(pen{colour: s.colour, width: min(0.8, s.radius/2)})
	for _, centre := range centres {
		switch path := s.outline(centre); {
		case s.shape == Cross || s.shape == Plus:
			p.canvas.Stroke(path)
		case s.open:
			p.canvas.SetColor(color.White)
			p.canvas.Fill(path)
			p.canvas.SetColor(s.colour)
			p.canvas.Stroke(path)
		default:
			p.canvas.Fill(path)
		}
	}
}

// symbolReach is the farthest that any shape goes from its centre, in radii.
const symbolReach = 1.6

// outline sizes the shapes so that they look equally heavy.
func (s symbol) outline(centre point) vg.Path {
	regular := func(corners int, size, turn float64) polyline {
		polygon := make(polyline, corners)
		for i := range polygon {
			sin, cos := math.Sincos(2 * math.Pi * (turn + float64(i)/float64(corners)))
			polygon[i] = centre.Add(pt(size*s.radius*cos, size*s.radius*sin))
		}
		return polygon
	}
	crossing := func(ends polyline) vg.Path {
		return extend(extend(nil, polyline{ends[0], ends[2]}), polyline{ends[1], ends[3]})
	}
	switch s.shape {
	case Square:
		return closed(regular(4, 1.25, 0.125))
	case Diamond:
		return closed(regular(4, 1.25, 0))
	case Triangle:
		return closed(regular(3, 1.35, 0.25))
	case TriangleDown:
		return closed(regular(3, 1.35, 0.75))
	case Cross:
		return crossing(regular(4, 1.25, 0.125))
	case Plus:
		return crossing(regular(4, 1.25, 0))
	}
	// A circle is four cubic curves, each with handles 4(√2 − 1)/3 radii long.
	const handle = 4 * (math.Sqrt2 - 1) / 3
	var path vg.Path
	ends := regular(4, 1, 0)
	path.Move(ends[0])
	for i, from := range ends {
		to := ends[(i+1)%4]
		path.CubeTo(from.Add(to.Sub(centre).Scale(handle)), to.Add(from.Sub(centre).Scale(handle)), to)
	}
	path.Close()
	return path
}
