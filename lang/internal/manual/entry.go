// Package manual describes the names of the Lua API, and writes the
// descriptions as terminal help, as Markdown and as LuaLS annotations.
package manual

import (
	"cmp"
	"slices"
	"strings"
)

// Required is the Default of a field that has none.
const Required = "required"

// Field is a named argument, or a field of a table.
type Field struct {
	Name    string
	Type    string // in LuaLS's notation
	Default string // Required, or what stands in for the field; "" if nothing does
	Doc     string
}

// Need returns a field that must be given.
func Need(name, typ, doc string) Field { return Field{name, typ, Required, doc} }

// May returns a field that may be left out.
func May(name, typ, fallback, doc string) Field { return Field{name, typ, fallback, doc} }

// Names returns the name of each field.
func Names(fields []Field) []string {
	names := make([]string, len(fields))
	for i, f := range fields {
		names[i] = f.Name
	}
	return names
}

// Entry documents one name: a function ("fn.pulse"), a method ("r:at"), a
// property ("r.t") or a shape of table ("cluster").
type Entry struct {
	Name    string
	Summary string // one sentence
	Details string // paragraphs, apart by blank lines

	Params []Field // the arguments by position
	Fields []Field // of the table that follows them, or of the shape
	Open   bool    // the only argument is a table whose fields the script chooses

	Type     string // of the property, the shape, or what is returned
	Returns  string
	Property bool
	Example  string // a whole script
}

// Section is a group of entries.
type Section struct {
	Title   string
	Entries []Entry
}

// Split returns the two halves of the name. A shape has no owner.
func (e Entry) Split() (owner, member string) {
	i := strings.LastIndexAny(e.Name, ".:")
	return e.Name[:max(i, 0)], e.Name[i+1:]
}

// IsMethod reports whether the entry is called with a colon.
func (e Entry) IsMethod() bool { return strings.Contains(e.Name, ":") }

// IsShape reports whether the entry describes a table rather than a name.
func (e Entry) IsShape() bool { return !strings.ContainsAny(e.Name, ".:") }

// TakesOneTable reports whether the entry is called with braces alone.
func (e Entry) TakesOneTable() bool { return e.Open || len(e.Params) == 0 && len(e.Fields) > 0 }

// Arguments lists the parameters, with the table of fields as the last.
func (e Entry) Arguments() []Field {
	if len(e.Fields) == 0 {
		return e.Params
	}
	table := Field{Name: "options", Type: e.optionsType()}
	if slices.ContainsFunc(e.Fields, func(f Field) bool { return f.Default == Required }) {
		table.Default = Required
	}
	return append(slices.Clip(e.Params), table)
}

func (e Entry) optionsType() string {
	_, member := e.Split()
	return "fn." + member + "_options"
}

// Usage shows how the entry is written, with the fields that it needs.
func (e Entry) Usage() string {
	if e.Property || e.IsShape() {
		return e.Name
	}
	var fields []string
	for _, f := range e.Fields {
		if f.Default == Required {
			fields = append(fields, f.Name+" =")
		}
	}
	if len(fields) < len(e.Fields) {
		fields = append(fields, "...")
	}
	table := "{ " + cmp.Or(strings.Join(fields, ", "), "name = value, ...") + " }"
	arguments := Names(e.Params)
	switch {
	case e.TakesOneTable():
		return e.Name + table
	case len(e.Fields) > 0:
		arguments = append(arguments, table)
	}
	return e.Name + "(" + strings.Join(arguments, ", ") + ")"
}

// inputs lists what a reader has to be told about.
func (e Entry) inputs() []Field { return slices.Concat(e.Params, e.Fields) }
