package luavm

import (
	"context"
	"flag"
	"strings"
	"testing"
	"time"
)

var batches = flag.Int("batches", 10, "hundreds of generated programs to compare with lua5.1")

func TestGeneratedProgramsAgreeWithLua(t *testing.T) {
	for batch := range *batches {
		programs := make([]string, 100)
		for i := range programs {
			programs[i] = generateProgram(uint64(batch*len(programs) + i))
		}
		script := prelude + strings.Join(programs, "")
		want := strings.Split(reference(t, script), "program ")[1:]
		out, err := run(t, Options{}, script)
		got := strings.Split(out, "program ")[1:]
		for i, program := range programs {
			if got[i] != want[i] {
				t.Fatalf("%s\ngot %.2000s %v\nwant %s", program, got[i], err, want[i])
			}
		}
	}
}

// FuzzRun checks that no text makes the VM panic, hang or fail without a position.
func FuzzRun(f *testing.F) {
	for _, name := range []string{"lua-cases.txt", "more-cases.txt", "mistakes.txt", "extensions.txt"} {
		for _, c := range readCases(f, name) {
			f.Add(c.script)
		}
	}
	for seed := range uint64(10) {
		f.Add(prelude + generateProgram(seed))
	}
	f.Fuzz(func(t *testing.T, script string) {
		ctx, cancel := context.WithTimeout(t.Context(), 50*time.Millisecond)
		defer cancel()
		vm := New(ctx, Options{MemoryLimit: 64 << 20})
		defer vm.Close()
		if err := vm.Run("s.lua", script); err != nil &&
			(!strings.HasPrefix(err.Error(), "s.lua:") || strings.Contains(err.Error(), "please report it: runtime")) {
			t.Fatal(err)
		}
	})
}
