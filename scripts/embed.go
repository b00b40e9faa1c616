// Package scripts holds the example scripts that are built into fnsim.
package scripts

import (
	"embed"
	"io/fs"
	"path"
	"strings"
)

// A pattern for sub-folders alone would not compile while there are none, so all is embedded, and All chooses.
//
//go:embed *
var files embed.FS

// Script is a bundled script.
type Script struct {
	Name string // its path without ".lua", such as "paper/fig01"
	Text string
}

// Summary is the script's first comment line.
func (s Script) Summary() string {
	for line := range strings.Lines(s.Text) {
		if comment, ok := strings.CutPrefix(line, "--"); ok {
			return strings.TrimSpace(comment)
		}
	}
	return ""
}

// All returns the scripts: those at the top, and then each folder's.
func All() []Script {
	var all []Script
	for _, pattern := range []string{"*.lua", "*/*.lua", "*/*/*.lua"} {
		names, _ := fs.Glob(files, pattern) // the pattern is valid
		for _, name := range names {
			text, _ := files.ReadFile(name) // it was just listed
			all = append(all, Script{strings.TrimSuffix(name, path.Ext(name)), string(text)})
		}
	}
	return all
}
