package datafile

import (
	"bytes"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/fnsim/fnsim/internal/textfile"
)

// Options settle what a file leaves open; the zero value detects everything.
// Errors call each by its name in lower case.
type Options struct {
	Header    *bool    // the first row holds names
	Labels    *bool    // the first column holds names
	Comments  *bool    // "#" and "%" start comments
	Transpose *bool    // the rows of a matrix are its columns
	Delimiter string   // one character; " " means any run of spaces and tabs
	Decimal   string   // "." or ","
	Thousands string   // ",", ".", " " or "'"
	Skip      int      // lines to pass over at the top
	Missing   *float64 // the value of a hole; may be NaN
	Text      []string // the columns of a table to keep as text
}

// ReadMatrix reads a text or .npy file of numbers.
func ReadMatrix(path string, options Options) (Matrix, error) {
	data, err := textfile.ReadBytes(path)
	if err != nil {
		return Matrix{}, err
	}
	m, err := source{path, "fn.read_matrix", options}.matrix(data)
	if err == nil && isTrue(options.Transpose) {
		m = m.transposed()
	}
	return m, err
}

// ReadTable reads a text or .npy file of named columns. A column comes back as
// Numbers, or as Cells that are all text or all Boolean, apart from empty ones.
func ReadTable(path string, options Options) (Table, error) {
	data, err := textfile.ReadBytes(path)
	if err != nil {
		return Table{}, err
	}
	return source{path, "fn.read_table", options}.table(data)
}

// source is a file being read, with what its errors need to say.
type source struct {
	path, function string
	Options
}

func (s source) matrix(data []byte) (Matrix, error) {
	if err := s.checkOptions(); err != nil {
		return Matrix{}, err
	}
	if bytes.HasPrefix(data, []byte(npyMagic)) {
		return s.npyMatrix(data)
	}
	g, err := s.grid(data)
	if err != nil {
		return Matrix{}, err
	}
	return g.matrix()
}

func (s source) table(data []byte) (Table, error) {
	if err := s.checkOptions(); err != nil {
		return Table{}, err
	}
	if bytes.HasPrefix(data, []byte(npyMagic)) {
		return s.npyTable(data)
	}
	g, err := s.grid(data)
	if err != nil {
		return Table{}, err
	}
	return g.table()
}

func (s source) checkOptions() error {
	switch {
	case len(s.Delimiter) > 1 || strings.ContainsAny(s.Delimiter, "\"\n\r.+-0123456789"):
		return s.errorf(0, `delimiter must be one character that is no part of a number, such as ",", ";", "\t" or " ", not %q`, s.Delimiter)
	case !slices.Contains([]string{"", ".", ","}, s.Decimal):
		return s.errorf(0, `decimal must be "." or ",", not %q`, s.Decimal)
	case !slices.Contains([]string{"", ".", ",", " ", "'"}, s.Thousands):
		return s.errorf(0, `thousands must be ",", ".", " " or "'", not %q`, s.Thousands)
	case s.Decimal != "" && s.Decimal == s.Thousands:
		return s.errorf(0, "decimal and thousands cannot both be %q", s.Decimal)
	case s.Skip < 0:
		return s.errorf(0, "skip is a number of lines, and cannot be %d", s.Skip)
	}
	return nil
}

// errorf begins an error with the file, and the line unless that is 0.
func (s source) errorf(line int, format string, args ...any) error {
	place := s.path
	if line > 0 {
		place += ":" + strconv.Itoa(line)
	}
	return fmt.Errorf("%s: %s", place, fmt.Sprintf(format, args...))
}

func (s source) tooManyCells() error {
	return s.errorf(0, "the file has more than the limit of %d cells; give a large sparse network as a table of connections", MaxCells)
}

// with spells the call that adds settings, such as "skip = 1", to the user's.
func (s source) with(settings ...string) string {
	values := map[string]string{}
	for name, choice := range map[string]*bool{"header": s.Header, "labels": s.Labels, "comments": s.Comments} {
		if choice != nil {
			values[name] = strconv.FormatBool(*choice)
		}
	}
	for name, mark := range map[string]string{"delimiter": s.Delimiter, "decimal": s.Decimal, "thousands": s.Thousands} {
		if mark != "" {
			values[name] = strconv.Quote(mark)
		}
	}
	if s.Skip > 0 {
		values["skip"] = strconv.Itoa(s.Skip)
	}
	if s.Missing != nil {
		values["missing"] = strings.Replace(formatNumber(*s.Missing), "Inf", "math.huge", 1)
		if math.IsNaN(*s.Missing) {
			values["missing"] = "0/0"
		}
	}
	if len(s.Text) > 0 {
		values["text"] = luaList(s.Text)
	}
	for _, setting := range settings {
		name, value, _ := strings.Cut(setting, " = ")
		values[name] = value
	}
	var fields []string
	for _, name := range slices.Sorted(maps.Keys(values)) {
		fields = append(fields, name+" = "+values[name])
	}
	return s.function + "(path, {" + strings.Join(fields, ", ") + "})"
}

// skipping spells the call that passes over everything down to a line.
func (s source) skipping(line int) string { return s.with("skip = " + strconv.Itoa(line)) }

func luaList(names []string) string {
	quoted := make([]string, len(names))
	for i, name := range names {
		quoted[i] = strconv.Quote(name)
	}
	return "{" + strings.Join(quoted, ", ") + "}"
}

func isTrue(choice *bool) bool  { return choice != nil && *choice }
func isFalse(choice *bool) bool { return choice != nil && !*choice }
