package figure

import (
	"bytes"
	"fmt"
	"image/color"
	"io"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"
)

// Resolutions, in dots per inch.
const (
	pngDPI    = 300
	bitmapDPI = 600 // of the bitmaps inside SVG and PDF
	maxPixels = 40e6
)

// Render draws the figure. It writes nothing if the figure is not valid; the
// error then names the panel, the curve and the field. The same figure always
// gives the same bytes.
func Render(w io.Writer, format Format, f Figure) error {
	if !slices.Contains(Formats(), format) {
		return fmt.Errorf("unknown format %q: use %s", format, choices(Formats()))
	}
	s, err := arrange(f)
	if err != nil {
		return err
	}
	width, height := vg.Length(s.width), vg.Length(s.height)
	switch format {
	case PNG:
		dpi := s.resolution(pngDPI)
		c := vgimg.NewWith(vgimg.UseWH(width, height), vgimg.UseDPI(int(dpi)), vgimg.UseBackgroundColor(color.White))
		s.draw(painter{canvas: c, format: format, dpi: dpi})
		return writePNG(w, c.Image(), dpi)
	case SVG:
		c := vgsvg.New(width, height)
		p := painter{canvas: c, format: format, dpi: s.resolution(bitmapDPI)}
		p.fill(color.White, box{0, 0, s.width, s.height}.corners())
		s.draw(p)
		return writeSVG(w, c)
	default:
		c := newPDFCanvas(s.width, s.height)
		s.draw(painter{canvas: c, format: format, dpi: s.resolution(bitmapDPI)})
		return c.doc.Output(w)
	}
}

// resolution lowers dpi for a sheet so large that it would exhaust memory.
func (s *sheet) resolution(dpi float64) float64 {
	return max(1, math.Floor(min(dpi, 72*math.Sqrt(maxPixels/(s.width*s.height)))))
}

// writeSVG amends what vgsvg writes: it names fonts of the same widths for
// readers who lack ours, and joins lines as the other formats do. Each pattern
// holds a character that is escaped in text, so no label can match.
func writeSVG(w io.Writer, c *vgsvg.Canvas) error {
	var svg bytes.Buffer
	if _, err := c.WriteTo(&svg); err != nil {
		return err
	}
	_, err := strings.NewReplacer(
		`<svg `, `<svg stroke-linejoin="round" `,
		`<text `, `<text xml:space="preserve" `,
		`"font-family:Liberation Sans;`, `"font-family:Liberation Sans,Arial,Helvetica,sans-serif;`,
		`"font-family:DejaVu Sans;`, `"font-family:DejaVu Sans,sans-serif;`,
		`xlink:href="data:image/jpg`, `preserveAspectRatio="none" xlink:href="data:image/png`,
	).WriteString(w, svg.String())
	return err
}
