package lang

import (
	"bytes"
	"flag"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/fnsim/fnsim/lang/internal/manual"
)

var update = flag.Bool("update", false, "rewrite docs/reference.md and docs/fn.d.lua")

const referencePreface = "# Lua reference\n\n" +
	"<!-- Written by `go test ./lang -run Generated -update`: do not edit. -->\n\n" +
	"A script is Lua 5.1 with one more global, `fn`. Below, `net` is a network, `r` a result, and so on. An unknown field is an\n" +
	"error. Files are read relative to the script's folder, and written relative to the output folder.\n\n" +
	"`fnsim help NAME` shows any entry in a terminal. For completion in an editor with the Lua language server, run\n" +
	"`fnsim annotations > fn.d.lua` in the folder of your scripts.\n"

func TestGeneratedDocsAreFresh(t *testing.T) {
	for name, want := range map[string]string{"reference.md": manual.Markdown(referencePreface, documentation()), "fn.d.lua": Annotations()} {
		path := filepath.Join("..", "docs", name)
		if *update {
			if err := os.WriteFile(path, []byte(want), 0o644); err != nil {
				t.Fatal(err)
			}
		}
		got, err := os.ReadFile(path)
		if err != nil || strings.ReplaceAll(string(got), "\r\n", "\n") != want {
			t.Errorf("%s is stale (%v): run go test ./lang -run Generated -update", path, err)
		}
	}
}

// runText runs a script in a folder of its own.
func runText(t *testing.T, text string, config Config) (stdout, stderr string, err error) {
	t.Helper()
	folder := t.TempDir()
	var out, messages bytes.Buffer
	config.Script, config.Out = filepath.Join(folder, "s.lua"), filepath.Join(folder, "s.out")
	config.Stdout, config.Stderr = &out, &messages
	if err := os.WriteFile(config.Script, []byte(text), 0o644); err != nil {
		t.Fatal(err)
	}
	err = Run(t.Context(), config)
	return out.String(), messages.String(), err
}

func TestEveryExampleRunsAndUsesItsName(t *testing.T) {
	for _, section := range documentation() {
		for _, e := range section.Entries {
			t.Run(e.Name, func(t *testing.T) {
				t.Parallel()
				if _, member := e.Split(); !strings.Contains(e.Example, member) {
					t.Errorf("the example does not mention %s", member)
				}
				if _, _, err := runText(t, e.Example, Config{Seed: 1}); err != nil {
					t.Error(err)
				}
			})
		}
	}
}

func TestEveryNameHasHelp(t *testing.T) {
	names := Names()
	for i, name := range names {
		text, err := Help(name)
		if err != nil || !strings.HasPrefix(text, name) || slices.Index(names, name) != i {
			t.Errorf("%s: got %q, %v", name, text, err)
		}
	}
}

func TestAnnotationsAreLua(t *testing.T) {
	if _, _, err := runText(t, Annotations(), Config{}); err != nil {
		t.Error(err)
	}
}
