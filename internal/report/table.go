package report

import (
	"fmt"
	"strings"
	"unicode"
)

// What the page shows of one table.
const (
	tableHead    = 150
	tableTail    = 50
	tableColumns = 40
	cellBytes    = 200
)

// exhibit is a figure or a table.
type exhibit struct {
	Figure *Figure
	Table  *tableView
	size   int
}

// tableView is the part of a table that the page shows.
type tableView struct {
	Title          string
	Columns        []cell
	Head, Tail     [][]cell
	Rows           int
	RowsOmitted    int
	ColumnsOmitted int
}

type cell struct {
	Text    string
	Numeric bool
}

func newTableView(t Table) tableView {
	view := tableView{Title: clip(t.Title, cellBytes), Rows: len(t.Rows)}
	names := firstOf(t.Columns, tableColumns)
	view.ColumnsOmitted = len(t.Columns) - len(names)
	for _, name := range names {
		view.Columns = append(view.Columns, cell{Text: clip(name, cellBytes)})
	}
	convert := func(rows [][]Value) (out [][]cell) {
		for _, row := range rows {
			cells := make([]cell, len(names))
			for i, v := range firstOf(row, len(names)) {
				cells[i] = cell{clip(v.String(), cellBytes), v.kind == kindNumber}
				view.Columns[i].Numeric = view.Columns[i].Numeric || cells[i].Numeric
			}
			out = append(out, cells)
		}
		return out
	}
	head := firstOf(t.Rows, tableHead)
	view.Head = convert(head)
	view.Tail = convert(lastOf(t.Rows[len(head):], tableTail))
	view.RowsOmitted = view.Rows - len(view.Head) - len(view.Tail)
	return view
}

// size estimates the table's bytes in the page.
func (t tableView) size() int {
	const markup = 20
	size := 0
	for _, rows := range [][][]cell{t.Head, t.Tail} {
		for _, row := range rows {
			for _, c := range row {
				size += len(c.Text) + markup
			}
		}
	}
	return size
}

// clip returns s made readable, and cut to about limit bytes.
func clip(s string, limit int) string {
	if len(s) <= limit {
		return readable(s)
	}
	kept := strings.ToValidUTF8(s[:limit], "")
	return fmt.Sprintf("%s… (%s left out)", readable(kept), count(len(s)-len(kept), "byte"))
}

// readable replaces invalid UTF-8 and control characters, which HTML forbids.
func readable(s string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) && !strings.ContainsRune("\n\t\r", r) {
			return unicode.ReplacementChar
		}
		return r
	}, s)
}

// count writes "1 row" or "12,345 rows".
func count(n int, noun string) string {
	digits := fmt.Sprint(n)
	for i := len(digits) - 3; i > 0; i -= 3 {
		digits = digits[:i] + "," + digits[i:]
	}
	if n != 1 {
		noun += "s"
	}
	return digits + " " + noun
}
