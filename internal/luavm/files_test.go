package luavm

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/fnsim/fnsim/internal/outdir"
)

// folders returns options for a script whose output folder is out, beside it.
func folders(t *testing.T) Options {
	dir := t.TempDir()
	output := outdir.New(filepath.Join(dir, "out"))
	t.Cleanup(func() { output.Close() })
	return Options{ScriptDir: dir, Output: output}
}

// wantFiles checks every regular file under a folder, each given as name=content.
func wantFiles(t *testing.T, dir string, want ...string) {
	t.Helper()
	var got []string
	err := fs.WalkDir(os.DirFS(dir), ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || !entry.Type().IsRegular() {
			return err
		}
		text, err := os.ReadFile(filepath.Join(dir, name))
		got = append(got, name+"="+string(text))
		return err
	})
	if err != nil || strings.Join(got, " ") != strings.Join(want, " ") {
		t.Errorf("got %q, %v; want %q", got, err, want)
	}
}

func TestWritesStayInTheOutputFolder(t *testing.T) {
	o := folders(t)
	writeFile(t, o.ScriptDir+"/data", "kept")
	writeFile(t, o.ScriptDir+"/out/mine", "mine")
	if err := errors.Join(os.Symlink("..", o.ScriptDir+"/out/up"), os.Symlink("../data", o.ScriptDir+"/out/link")); err != nil {
		t.Skip(err)
	}
	mustRun(t, o, `for _, name in ipairs{"../data", "a/../../data", "up/data", "up/new", [[`+o.ScriptDir+`/data]]} do
			for _, mode in ipairs{"w", "a", "r+", "w+", "ab+"} do assert(not io.open(name, mode), name) end
			assert(not pcall(io.output, name))
			assert(not os.remove(name) and not os.rename(name, "taken") and not os.rename("mine", name), name)
		end
		assert(not io.open("link", "w") and not io.open("link", "a") and not os.remove("data"))`)
	wantFiles(t, o.ScriptDir, "data=kept", "out/mine=mine")
}

func TestOpenFilesAreCompletedOnlyOnSuccess(t *testing.T) {
	for ending, want := range map[string]string{"": "new", "os.exit()": "new", "error()": "old", "os.exit(1)": "old"} {
		o := folders(t)
		writeFile(t, o.ScriptDir+"/out/a", "old")
		_, _ = run(t, o, `io.open("a", "w"):write("new"):flush() `+ending)
		wantFiles(t, o.ScriptDir, "out/a="+want)
	}
}

func TestReading(t *testing.T) {
	o := folders(t)
	o.Stdin = strings.NewReader("12 typed\n")
	writeFile(t, o.ScriptDir+"/é 1.txt", "\xef\xbb\xbfa\r\nb\r\n")
	writeFile(t, o.ScriptDir+"/m.lua", "#!/usr/bin/env fnsim\r\nreturn 'caf\xe9'\r\n")
	writeFile(t, o.ScriptDir+"/both", "beside")
	writeFile(t, o.ScriptDir+"/out/both", "stale")
	writeFile(t, o.ScriptDir+"/out/saved", "saved")
	mustRun(t, o, `local function read(...) return io.open(...):read("*a") end
		assert(read("é 1.txt") == "a\nb\n" and #read("é 1.txt", "rb") == 9 and require "m" == "café")
		assert(read("both") == "beside" and read("saved") == "saved")
		io.open("both", "w"):write("written"):close()
		assert(read("both") == "written" and io.read("*n") == 12 and io.read() == " typed" and not io.read())`)
}

func TestErrorInAModuleNamesItsFile(t *testing.T) {
	o := folders(t)
	path := filepath.Join(o.ScriptDir, "m.lua")
	for _, module := range []string{"\nx = = 1", "\nerror('bad')"} {
		writeFile(t, path, module)
		if _, err := run(t, o, "require 'm'"); err == nil || !strings.HasPrefix(err.Error(), path+":2: ") {
			t.Errorf("%q: %v", module, err)
		}
	}
}

func TestClosedPipeStopsTheScript(t *testing.T) {
	reader, writer := io.Pipe()
	reader.Close()
	for _, script := range []string{"print(1)", "io.write(1)"} {
		err := newVM(t.Context(), t, Options{Stdout: writer}, nil).Run("s.lua", script)
		if err == nil || !strings.Contains(err.Error(), io.ErrClosedPipe.Error()) {
			t.Errorf("%s: %v", script, err)
		}
	}
}
