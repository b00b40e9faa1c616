package figure

import (
	"bytes"
	"fmt"
	"image"
	"image/color"
	"image/draw"
	"image/png"
	"math"
	"slices"
	"time"
	"unicode/utf8"

	"codeberg.org/go-pdf/fpdf"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
)

// pdfCanvas stands in for vgpdf, whose fonts are limited to Windows-1252 and so
// lose Greek. It embeds a Unicode subset of each font. Its paths hold only moves,
// lines and cubic curves.
type pdfCanvas struct {
	doc         *fpdf.Fpdf
	height      float64 // fpdf's y runs downward
	fonts       map[string]bool
	imageWidths map[int]bool
}

func newPDFCanvas(width, height float64) *pdfCanvas {
	doc := fpdf.NewCustom(&fpdf.InitType{UnitStr: "pt", Size: fpdf.SizeType{Wd: width, Ht: height}})
	// Fixed dates and a sorted catalogue make the bytes repeatable.
	doc.SetCreationDate(time.Unix(0, 0).UTC())
	doc.SetModificationDate(time.Unix(0, 0).UTC())
	doc.SetCatalogSort(true)
	doc.AddPage()
	doc.SetLineJoinStyle("round")
	return &pdfCanvas{doc: doc, height: height, fonts: map[string]bool{}, imageWidths: map[int]bool{}}
}

func (c *pdfCanvas) SetLineWidth(w vg.Length) { c.doc.SetLineWidth(w.Points()) }

func (c *pdfCanvas) SetLineDash(pattern []vg.Length, offset vg.Length) {
	dashes := make([]float64, len(pattern))
	for i, d := range pattern {
		dashes[i] = d.Points()
	}
	c.doc.SetDashPattern(dashes, offset.Points())
}

func (c *pdfCanvas) SetColor(colour color.Color) {
	n := color.NRGBAModel.Convert(colour).(color.NRGBA)
	r, g, b := int(n.R), int(n.G), int(n.B)
	c.doc.SetDrawColor(r, g, b)
	c.doc.SetFillColor(r, g, b)
	c.doc.SetTextColor(r, g, b)
	c.doc.SetAlpha(float64(n.A)/255, "Normal")
}

func (c *pdfCanvas) Push() { c.doc.TransformBegin() }
func (c *pdfCanvas) Pop()  { c.doc.TransformEnd() }

func (c *pdfCanvas) Rotate(angle float64) {
	sin, cos := math.Sincos(angle)
	c.doc.Transform(fpdf.TransformMatrix{A: cos, B: sin, C: -sin, D: cos})
}

func (c *pdfCanvas) Translate(by vg.Point) {
	c.doc.Transform(fpdf.TransformMatrix{A: 1, D: 1, E: by.X.Points(), F: by.Y.Points()})
}

func (c *pdfCanvas) Scale(x, y float64) { c.doc.Transform(fpdf.TransformMatrix{A: x, D: y}) }

func (c *pdfCanvas) Stroke(path vg.Path) { c.trace(path, "D") }
func (c *pdfCanvas) Fill(path vg.Path)   { c.trace(path, "F") }

func (c *pdfCanvas) trace(path vg.Path, operator string) {
	for _, part := range path {
		x, y := c.flip(part.Pos)
		switch part.Type {
		case vg.MoveComp:
			c.doc.MoveTo(x, y)
		case vg.LineComp:
			c.doc.LineTo(x, y)
		case vg.CurveComp:
			x1, y1 := c.flip(part.Control[0])
			x2, y2 := c.flip(part.Control[1])
			c.doc.CurveBezierCubicTo(x1, y1, x2, y2, x, y)
		case vg.CloseComp:
			c.doc.ClosePath()
		default:
			c.doc.SetErrorf("cannot draw a path component of type %d", part.Type)
		}
	}
	c.doc.DrawPath(operator)
}

func (c *pdfCanvas) flip(p vg.Point) (x, y float64) { return p.X.Points(), c.height - p.Y.Points() }

func (c *pdfCanvas) FillString(face font.Face, at vg.Point, s string) {
	name := face.Name()
	if !c.fonts[name] {
		c.fonts[name] = true
		var file bytes.Buffer
		if _, err := face.Face.WriteSourceTo(nil, &file); err != nil {
			c.doc.SetError(err)
		}
		c.doc.AddUTF8FontFromBytes(name, "", file.Bytes())
	}
	c.doc.SetFont(name, "", face.Font.Size.Points())
	// fpdf does not kern, so spacing makes up the width that the layout expects.
	spacing := (face.Width(s).Points() - c.doc.GetStringWidth(s)) / float64(max(1, utf8.RuneCountInString(s)))
	c.doc.RawWriteStr(fmt.Sprintf("%.3f Tc", spacing))
	x, y := c.flip(at)
	c.doc.Text(x, y, s)
}

func (c *pdfCanvas) DrawImage(r vg.Rectangle, picture image.Image) {
	// fpdf orders images by width, and at random among equals. Clear columns on
	// the right give each a width of its own.
	size := picture.Bounds().Size()
	width := size.X
	for c.imageWidths[width] {
		width++
	}
	c.imageWidths[width] = true
	padded := image.NewNRGBA(image.Rect(0, 0, width, size.Y))
	draw.Draw(padded, picture.Bounds(), picture, image.Point{}, draw.Src)
	bleed(padded)

	var file bytes.Buffer
	encoder := png.Encoder{CompressionLevel: png.BestSpeed}
	if err := encoder.Encode(&file, padded); err != nil {
		c.doc.SetError(err)
	}
	name, options := fmt.Sprint(width), fpdf.ImageOptions{ImageType: "png", AllowNegativePosition: true}
	c.doc.RegisterImageOptionsReader(name, options, &file)
	c.doc.SetAlpha(1, "Normal")
	x, y := c.flip(vg.Point{X: r.Min.X, Y: r.Max.Y})
	stretch := float64(width) / float64(size.X)
	c.doc.ImageOptions(name, x, y, r.Size().X.Points()*stretch, r.Size().Y.Points(), false, options, 0, "")
}

// bleed gives each clear pixel the colour of the last visible one. Viewers scale
// colour and opacity separately, and would otherwise mix in black.
func bleed(picture *image.NRGBA) {
	last := []uint8{255, 255, 255}
	for pixel := range slices.Chunk(picture.Pix, 4) {
		if pixel[3] == 0 {
			copy(pixel, last)
		} else {
			last = pixel[:3]
		}
	}
}
