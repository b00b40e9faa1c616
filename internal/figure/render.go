package figure

import (
	"errors"
	"io"
)

// Render draws the figure. It writes nothing if the figure is not valid; the
// error then names the panel, the curve and the field.
func Render(w io.Writer, format Format, f Figure) error {
	return errors.New("figure: drawing is not written yet")
}

// Notes returns a sentence for each thing that Render leaves out and that the
// author might not expect, such as values ≤ 0 on a logarithmic axis.
func Notes(f Figure) []string { return nil }
