package luavm

import (
	"bytes"
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/fnsim/fnsim/internal/testenv"
)

// run runs a script named s.lua in a VM of its own, and returns what it printed.
func run(t testing.TB, o Options, script string) (string, error) {
	t.Helper()
	var out bytes.Buffer
	o.Stdout = &out
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute) // a hang is a failure
	defer cancel()
	vm := New(ctx, o)
	err := vm.Run("s.lua", script)
	if err := vm.Close(); err != nil {
		t.Errorf("Close: %v", err)
	}
	return out.String(), err
}

func mustRun(t testing.TB, o Options, script string) string {
	t.Helper()
	out, err := run(t, o, script)
	if err != nil {
		t.Fatal(err)
	}
	return out
}

// reference returns what Lua 5.1 prints for a script named s.lua.
func reference(t testing.TB, script string) string {
	t.Helper()
	command := exec.CommandContext(t.Context(), testenv.Program(t, "lua5.1"), "s.lua")
	command.Dir = t.TempDir()
	writeFile(t, filepath.Join(command.Dir, "s.lua"), script)
	out, err := command.CombinedOutput()
	if err != nil {
		t.Fatalf("lua5.1: %v: %s", err, out[max(0, len(out)-500):])
	}
	return string(out)
}

func writeFile(t testing.TB, path, text string) {
	t.Helper()
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
}

type scriptCase struct{ title, script string }

// readCases reads a file in which each script follows a line "== title".
func readCases(t testing.TB, name string) (cases []scriptCase) {
	t.Helper()
	text, err := os.ReadFile(filepath.Join("testdata", name))
	if err != nil {
		t.Fatal(err)
	}
	for _, section := range strings.Split(string(text), "\n== ")[1:] {
		title, script, _ := strings.Cut(section, "\n")
		cases = append(cases, scriptCase{title, script})
	}
	if len(cases) == 0 {
		t.Fatalf("%s has no cases", name)
	}
	return cases
}
