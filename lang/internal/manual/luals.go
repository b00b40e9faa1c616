package manual

import (
	"fmt"
	"strings"
)

// Class is a type of object, and the name that stands for one in entries.
type Class struct {
	Owner  string // "r"; "" if it has no members
	Type   string // "fn.Result", with its parent after a colon if it has one
	Global bool
}

// Annotations is a definition file for the Lua language server.
func Annotations(preface string, classes []Class, sections []Section) string {
	var b strings.Builder
	b.WriteString("---@meta\n" + preface)
	var entries []Entry
	for _, s := range sections {
		entries = append(entries, s.Entries...)
	}
	for _, class := range classes {
		fmt.Fprintf(&b, "\n---@class %s\n", class.Type)
		if class.Owner == "" {
			continue
		}
		for _, e := range entries {
			if owner, member := e.Split(); e.Property && owner == class.Owner {
				fmt.Fprintf(&b, "---@field %s %s %s\n", member, e.Type, oneLine(e.Summary))
			}
		}
		if !class.Global {
			b.WriteString("local ")
		}
		b.WriteString(class.Owner + " = {}\n")
	}
	for _, e := range entries {
		switch {
		case e.IsShape():
			writeClass(&b, e.Type, e.Fields)
		case !e.Property:
			e.writeFunction(&b)
		}
	}
	return b.String()
}

func writeClass(b *strings.Builder, name string, fields []Field) {
	fmt.Fprintf(b, "\n---@class %s\n", name)
	for _, f := range fields {
		fmt.Fprintf(b, "---@field %s\n", f.annotation())
	}
}

func (e Entry) writeFunction(b *strings.Builder) {
	if len(e.Fields) > 0 {
		writeClass(b, e.optionsType(), e.Fields)
	}
	fmt.Fprintf(b, "\n---%s\n", oneLine(e.Summary))
	for _, f := range e.Arguments() {
		fmt.Fprintf(b, "---@param %s\n", f.annotation())
	}
	if e.Type != "" {
		fmt.Fprintf(b, "---@return %s\n", e.Type)
	}
	fmt.Fprintf(b, "function %s(%s) end\n", e.Name, strings.Join(Names(e.Arguments()), ", "))
}

func (f Field) annotation() string {
	name, doc := f.Name, oneLine(f.Doc)
	if f.Default != Required {
		name += "?"
		if f.Default != "" {
			doc += " Default: " + f.Default + "."
		}
	}
	if doc != "" {
		doc = " # " + doc
	}
	return name + " " + f.Type + doc
}

func oneLine(text string) string { return strings.Join(strings.Fields(text), " ") }
