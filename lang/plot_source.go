package lang

import (
	"math"
	"slices"

	"github.com/fnsim/fnsim/internal/datafile"
	"github.com/fnsim/fnsim/internal/suggest"
	"github.com/fnsim/fnsim/lang/internal/unpack"
	"github.com/fnsim/fnsim/network"
)

// source is the rows that a plot's columns come from.
type source struct {
	table *datafile.Table // nil if there are none
	kept  []int           // the rows that pass where
}

func readSource(get fields) source {
	rows := get("rows")
	if !rows.Given() {
		for _, name := range []string{"by", "where"} {
			if get(name).Given() {
				get(name).Fail("needs rows")
			}
		}
		return source{}
	}
	data := source{table: new(readRowsOrColumns(rows))}
	if len(data.table.Columns) == 0 {
		rows.Fail("is empty")
	}
	data.kept = indices(data.table.Columns[0].Len())
	where := get("where")
	for _, name := range where.Names() {
		column, wanted := data.find(where.Get(name), name), readCell(where.Get(name))
		if data.kept = slices.DeleteFunc(data.kept, func(i int) bool { return !alike(column.At(i), wanted) }); len(data.kept) == 0 {
			where.Get(name).Fail("no row has the value %s", cellText(wanted))
		}
	}
	return data
}

// alike allows for rounding in a number that was computed.
func alike(a, b datafile.Cell) bool {
	return a == b || a.Kind == datafile.Number && b.Kind == datafile.Number && math.Abs(a.Number-b.Number) < 1e-12*math.Abs(b.Number)
}

func readRowsOrColumns(v unpack.Value) (table datafile.Table) {
	if !v.IsTable() {
		v.Want("rows, as from fn.sweep")
	}
	if v.IsList() {
		return readRows(v)
	}
	for _, name := range v.Names() {
		column := datafile.Column{Name: name, Cells: unpack.Each(v.Get(name).List(), readCell)}
		if table.Columns = append(table.Columns, column); column.Len() != table.Columns[0].Len() {
			v.Get(name).Fail("has %s, but %s has %d", count(column.Len(), "value"), table.Columns[0].Name, table.Columns[0].Len())
		}
	}
	return table
}

func (data source) hint(name string) string { return suggest.Hint(name, columnNames(*data.table)) }

// needRows refuses the name of a column if there are no rows.
func (data source) needRows(v unpack.Value) {
	if data.table == nil && v.IsText() {
		v.Fail("names a column, so it needs rows; for a result, use results and series")
	}
}

func (data source) find(blamed unpack.Value, name string) datafile.Column {
	i := slices.Index(columnNames(*data.table), name)
	if i < 0 {
		blamed.Fail("no row has a column %q; %s", name, data.hint(name))
	}
	return data.table.Columns[i]
}

// column returns the kept cells of the column that v names.
func (data source) column(v unpack.Value) []datafile.Cell {
	if data.needRows(v); !v.IsText() {
		v.Want("the name of a column")
	}
	column, cells := data.find(v, v.Text()), make([]datafile.Cell, len(data.kept))
	for k, i := range data.kept {
		cells[k] = column.At(i)
	}
	return cells
}

// numbers is column, with 1 and 0 for true and false, and NaN for an empty cell.
func (data source) numbers(v unpack.Value) (values []float64) {
	for _, cell := range data.column(v) {
		switch {
		case cell.Kind == datafile.Text:
			v.Fail("the column %q holds text, such as %q, which cannot be drawn", v.Text(), cell.Text)
		case cell.Kind == datafile.Empty:
			cell.Number = math.NaN()
		case cell.Boolean:
			cell.Number = 1
		}
		values = append(values, cell.Number)
	}
	return values
}

// part is the rows that make one curve.
type part struct {
	label  string
	shade  string // parts of one shade share a colour
	direct bool   // it is the simulation that goes with the theory of its shade
	theory bool   // another part is its simulation
	rows   []int
}

// split parts n rows by their values in some columns, in order of first appearance.
// If pair is set, a column of one theory and "langevin" does not change the shade.
func (data source) split(by unpack.Value, n int, pair bool) (parts []part) {
	each, exact := make([]part, n), make([]string, n)
	direct := datafile.TextCell(network.Langevin)
	for _, name := range by.OneOrMore() {
		cells := data.column(name)
		others := slices.Compact(slices.DeleteFunc(slices.Clone(cells), func(cell datafile.Cell) bool { return cell == direct }))
		simulated := slices.Contains(cells, direct)
		paired := pair && len(by.OneOrMore()) > 1 && len(others) == 1 && simulated
		for i, cell := range cells {
			each[i].theory = each[i].theory || simulated && cell != direct
			text := cellText(cell)
			if cell.Kind != datafile.Text {
				text = name.Text() + " = " + text
			}
			each[i].label, exact[i] = joinLabel(each[i].label, text), exact[i]+"\x00"+cell.String()
			if paired {
				each[i].direct = cell == direct
			} else {
				each[i].shade = joinLabel(each[i].shade, text)
			}
		}
	}
	index := map[string]int{}
	for i := range each {
		if _, known := index[exact[i]]; !known {
			index[exact[i]], parts = len(parts), append(parts, each[i])
		}
		parts[index[exact[i]]].rows = append(parts[index[exact[i]]].rows, i)
	}
	return parts
}
