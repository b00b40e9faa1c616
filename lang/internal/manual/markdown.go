package manual

import (
	"fmt"
	"strings"
)

// Markdown is the reference page, which opens with the preface.
func Markdown(preface string, sections []Section) string {
	var b strings.Builder
	b.WriteString(preface + "\n| Topic | Names |\n|---|---|\n")
	anchor := strings.NewReplacer(".", "", ":", "")
	for _, s := range sections {
		var links []string
		for _, e := range s.Entries {
			links = append(links, fmt.Sprintf("[`%s`](#%s)", e.Name, anchor.Replace(e.Name)))
		}
		fmt.Fprintf(&b, "| %s | %s |\n", s.Title, strings.Join(links, " "))
	}
	for _, s := range sections {
		fmt.Fprintf(&b, "\n## %s\n", s.Title)
		for _, e := range s.Entries {
			e.writeMarkdown(&b)
		}
	}
	return b.String()
}

func (e Entry) writeMarkdown(b *strings.Builder) {
	fmt.Fprintf(b, "\n### `%s`\n\n", e.Name)
	if usage := e.Usage(); usage != e.Name {
		fmt.Fprintf(b, "`%s`\n\n", usage)
	}
	b.WriteString(e.Summary + "\n")
	if e.Details != "" {
		b.WriteString("\n" + e.Details + "\n")
	}
	cell := strings.NewReplacer("|", `\|`, "\n", " ").Replace
	for i, f := range e.inputs() {
		if i == 0 {
			b.WriteString("\n| Name | Type | Default | Meaning |\n|---|---|---|---|\n")
		}
		fmt.Fprintf(b, "| `%s` | `%s` | %s | %s |\n", f.Name, cell(f.Type), cell(f.Default), cell(f.Doc))
	}
	if e.Returns != "" {
		b.WriteString("\nReturns " + e.Returns + "\n")
	}
	fmt.Fprintf(b, "\n```lua\n%s\n```\n", e.Example)
}
