package manual

import (
	"fmt"
	"strings"
	"unicode/utf8"
)

const columns = 80

// Text is the entry's help for a terminal.
func (e Entry) Text() string {
	var b strings.Builder
	b.WriteString(e.Usage() + "\n\n" + wrap(e.Summary, ""))
	if e.Details != "" {
		for paragraph := range strings.SplitSeq(e.Details, "\n\n") {
			b.WriteString("\n")
			for item := range strings.SplitSeq(strings.ReplaceAll(paragraph, "\n- ", "\x00- "), "\x00") {
				b.WriteString(wrap(item, ""))
			}
		}
	}
	for i, f := range e.inputs() {
		if i == 0 {
			b.WriteString("\n")
		}
		note := f.Type
		if f.Default == Required {
			note += "; required"
		} else if f.Default != "" {
			note += "; default " + plain(f.Default)
		}
		fmt.Fprintf(&b, "  %s (%s)\n%s", f.Name, note, wrap(f.Doc, "      "))
	}
	if e.Returns != "" {
		b.WriteString("\n" + wrap("Returns "+e.Returns, ""))
	}
	b.WriteString("\nExample:\n")
	for line := range strings.SplitSeq(e.Example, "\n") {
		b.WriteString(strings.TrimRight("  "+line, " ") + "\n")
	}
	return b.String()
}

// Index lists every name, by section.
func Index(sections []Section) string {
	var b strings.Builder
	for _, s := range sections {
		var names []string
		for _, e := range s.Entries {
			names = append(names, e.Name)
		}
		b.WriteString("  " + s.Title + "\n" + wrap(strings.Join(names, ", "), "    "))
	}
	return b.String()
}

func plain(markdown string) string { return strings.ReplaceAll(markdown, "`", "") }

// wrap fills lines that begin with indent.
func wrap(text, indent string) string {
	var lines strings.Builder
	line := indent
	for _, word := range strings.Fields(plain(text)) {
		if line != indent && utf8.RuneCountInString(line+" "+word) > columns {
			lines.WriteString(line + "\n")
			line = indent
		}
		if line != indent {
			line += " "
		}
		line += word
	}
	return lines.String() + line + "\n"
}
