package datafile

import (
	"bytes"
	"errors"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"
)

func mixedTable() Table {
	yes, no := BooleanCell(true), BooleanCell(false)
	return Table{[]Column{
		{Name: "t", Numbers: []float64{0, 0.30000000000000004, 1e21, 5e-324}},
		{Name: "E.mu.x", Numbers: []float64{math.NaN(), math.Inf(1), math.Inf(-1), -1234567}},
		{Name: `β, "a"/b`, Cells: []Cell{TextCell("é\n𝛽"), {}, NumberCell(2.5), TextCell("=1+1")}},
		{Name: "fired", Cells: []Cell{yes, no, yes, no}},
		{Name: "time", Cells: []Cell{NumberCell(1.5), {}, NumberCell(3), {}}},
	}}
}

func written(t *testing.T, extension string, table Table) []byte {
	t.Helper()
	var file bytes.Buffer
	if err := Write(&file, extension, table); err != nil {
		t.Fatal(err)
	}
	return file.Bytes()
}

func TestFormat1IsUnchanged(t *testing.T) {
	for _, extension := range []string{".csv", ".npz", ".json"} {
		want, err := os.ReadFile("testdata/format1" + extension)
		if got := written(t, strings.ToUpper(extension), mixedTable()); err != nil || !bytes.Equal(got, want) {
			t.Errorf("%s: got %q, %v", extension, got, err)
		}
	}
}

func TestCSVKeepsEveryBit(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	table := Table{[]Column{{Name: "# of 1"}, {Name: "a;b"}}}
	for range 5000 {
		if x := math.Float64frombits(random.Uint64()); !math.IsNaN(x) {
			table.Columns[0].Numbers = append(table.Columns[0].Numbers, x)
			table.Columns[1].Numbers = append(table.Columns[1].Numbers, random.NormFloat64())
		}
	}
	back, err := source{}.table(written(t, ".csv", table))
	same := func(a, b Column) bool { return a.Name == b.Name && slices.Equal(a.Numbers, b.Numbers) }
	if err != nil || !slices.EqualFunc(back.Columns, table.Columns, same) {
		t.Errorf("the table changed: %v", err)
	}
}

func TestFormulasStayText(t *testing.T) {
	for text, want := range map[string]string{"=A1": `"'=A1"`, "@x": `"'@x"`, " -f(1)": `"' -f(1)"`, "-ve": "-ve", "a=b": "a=b"} {
		if got := csvText(text); got != want {
			t.Errorf("%q: got %s, want %s", text, got, want)
		}
	}
}

func TestWriteRefusals(t *testing.T) {
	for _, c := range []struct {
		extension string
		columns   []Column
		want      string
	}{
		{".xlsx", nil, ".csv, .npz or .json"},
		{"", nil, ".csv, .npz or .json"},
		{".csv", []Column{{Name: "a"}, {Name: "a"}}, "two columns"},
		{".npz", []Column{{Name: "a\x00"}}, "not text"},
		{".json", []Column{{Name: "a"}, {Name: "b", Numbers: []float64{1}}}, "rows"},
	} {
		if err := Write(io.Discard, c.extension, Table{c.columns}); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%+v: got %v", c, err)
		}
	}
	r, closed := io.Pipe()
	r.Close()
	for _, extension := range []string{".csv", ".npz", ".json"} {
		if err := Write(closed, extension, mixedTable()); !errors.Is(err, io.ErrClosedPipe) {
			t.Errorf("%s: got %v", extension, err)
		}
	}
}
