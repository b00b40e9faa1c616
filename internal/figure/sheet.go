package figure

import (
	"math"
	"slices"
)

// Measures of the whole figure, in points.
const (
	pageMargin = 5
	columnGap  = 12
	rowGap     = 5
	minArea    = 45 // the shortest side of a data area
)

// sheet is a figure laid out. All its data areas have one size, and line up in
// rows and columns. The layout and the axes are this package's own, on the
// canvases of gonum/plot, whose axes cannot take every range and whose legend
// does not avoid the data.
type sheet struct {
	fonts         *fonts
	panels        []*panel
	columns       int
	shared        []entry // of the legend that serves every panel, if one does
	width, height float64

	area          box
	title         text
	legend        legend
	lefts, rights []float64 // margins, by column
	tops, bottoms []float64 // and by row
	needed        point     // the size of the content
}

// arrange lays the figure out. A size that is not given follows from the content.
// To meet one that is, the data areas shrink until their labels and legends fit
// around them; if that would leave them too small, the sheet grows.
func arrange(f Figure) (*sheet, error) {
	if err := f.validate(); err != nil {
		return nil, err
	}
	s, err := newSheet(f)
	if err != nil {
		return nil, err
	}
	columns, rows := float64(s.columns), float64(s.rows())
	width, height := f.Width*72, f.Height*72
	natural := naturalArea(s.columns, s.rows())
	area := natural
	if width > 0 {
		area.right = max(minArea, width/columns-30)
	}
	if height > 0 {
		area.top = max(minArea, height/rows-15)
	}
	for {
		if height == 0 && width > 0 {
			area.top = clamp(natural.top*area.right/natural.right, min(natural.top, 80), maxInches*72/rows)
		}
		s.fit(f, box{right: snap(area.right), top: snap(area.top)})
		smaller := area
		if excess := s.needed.X.Points() - width; width > 0 && excess > 0 {
			smaller.right = max(minArea, area.right-excess/columns-0.5)
		}
		if excess := s.needed.Y.Points() - height; height > 0 && excess > 0 {
			smaller.top = max(minArea, area.top-excess/rows-0.5)
		}
		if smaller == area {
			break
		}
		area = smaller
	}
	s.width, s.height = max(width, math.Ceil(s.needed.X.Points())), max(height, math.Ceil(s.needed.Y.Points()))
	if width >= s.needed.X.Points() {
		s.width = width
	}
	if height >= s.needed.Y.Points() {
		s.height = height
	}
	return s, nil
}

func newSheet(f Figure) (*sheet, error) {
	fonts, err := loadFonts()
	if err != nil {
		return nil, err
	}
	n := len(f.Panels)
	s := &sheet{fonts: fonts, columns: min(f.Columns, n)}
	if s.columns == 0 {
		s.columns = naturalColumns(n)
	}
	inks := groupInks(f.Panels)
	for i, source := range f.Panels {
		p := newPanel(source, inks)
		if n > 1 {
			p.letter = fonts.line("("+letters(i)+")", fonts.bold, labelSize)
		}
		s.panels = append(s.panels, p)
	}
	s.shareLegend()
	return s, nil
}

func naturalColumns(panels int) int {
	switch {
	case panels <= 3:
		return panels
	case panels <= 8 || panels == 10:
		return 2
	case panels <= 15:
		return 3
	}
	return int(math.Ceil(math.Sqrt(float64(panels) * 0.75)))
}

// naturalArea makes a figure of one panel about as wide as a journal's column, and
// one of two or three columns about as wide as its page.
func naturalArea(columns, rows int) box {
	switch {
	case columns == 1 && rows == 1:
		return box{right: 230, top: 165}
	case columns == 1:
		return box{right: 280, top: 95}
	case columns == 2 && rows <= 2:
		return box{right: 200, top: 140}
	case columns == 2:
		return box{right: 200, top: 95}
	}
	return box{right: 130, top: 105}
}

// letters counts a, b ... z, aa, ab ... from 0.
func letters(i int) string {
	last := string(rune('a' + i%26))
	if i < 26 {
		return last
	}
	return letters(i/26-1) + last
}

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

func (s *sheet) rows() int { return (len(s.panels) + s.columns - 1) / s.columns }

// fit lays everything out around data areas of one size.
func (s *sheet) fit(f Figure, area box) {
	s.area = area
	s.lefts, s.rights = make([]float64, s.columns), make([]float64, s.columns)
	s.tops, s.bottoms = make([]float64, s.rows()), make([]float64, s.rows())
	sideRoom := math.Inf(1)
	if f.Width > 0 {
		sideRoom = f.Width * 72 / float64(s.columns) / 3
	} else if s.columns > 1 {
		sideRoom = area.width() / 2
	}
	for i, p := range s.panels {
		var below *panel
		if i+s.columns < len(s.panels) {
			below = s.panels[i+s.columns]
		}
		p.fit(s.fonts, area, below, sideRoom)
		column, row := i%s.columns, i/s.columns
		s.lefts[column], s.rights[column] = max(s.lefts[column], p.margins.left), max(s.rights[column], p.margins.right)
		s.tops[row], s.bottoms[row] = max(s.tops[row], p.margins.top), max(s.bottoms[row], p.margins.bottom)
	}
	width := length(s.lefts, s.rights, area.width(), columnGap)
	s.title = s.fonts.set(f.Title, titleSize, width)
	s.legend = newLegend(s.fonts, s.shared).across(width)
	height := withGap(s.title.height) + withGap(s.legend.height) + length(s.tops, s.bottoms, area.height(), rowGap)
	s.needed = pt(max(width, s.legend.width)+2*pageMargin, height+2*pageMargin)
}

// length is that of a row or column of data areas, with their margins and gaps.
func length(before, after []float64, area, gap float64) float64 {
	total := -gap
	for i := range before {
		total += before[i] + area + after[i] + gap
	}
	return total
}

func withGap(height float64) float64 {
	if height == 0 {
		return 0
	}
	return height + rowGap
}

// snap rounds down to a pixel of the PNG, so that bitmaps are not resampled.
func snap(v float64) float64 { return math.Floor(v*pngDPI/72+1e-9) * 72 / pngDPI }

func (s *sheet) draw(p painter) {
	top := (s.height+s.needed.Y.Points())/2 - pageMargin
	start := (s.width - length(s.lefts, s.rights, s.area.width(), columnGap)) / 2
	// The title and the legend are centred over the data, where there is room.
	centre := func(width float64) float64 {
		middle := (s.width + s.lefts[0] - s.rights[s.columns-1]) / 2
		return clamp(middle, pageMargin+width/2, s.width-pageMargin-width/2)
	}
	p.writeBelow(s.title, centre(s.title.width), top)
	top -= withGap(s.title.height)
	s.legend.draw(p, centre(s.legend.width)-s.legend.width/2, top)
	top -= withGap(s.legend.height)
	for row := range s.rows() {
		bottom, left := top-s.tops[row]-s.area.height(), start
		for column, panel := range s.panels[row*s.columns : min((row+1)*s.columns, len(s.panels))] {
			left += s.lefts[column]
			p.within(snap(left), snap(bottom), func() { panel.draw(p, s.lefts[column]) })
			left += s.area.width() + s.rights[column] + columnGap
		}
		top = bottom - s.bottoms[row] - rowGap
	}
}
