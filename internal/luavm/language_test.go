package luavm

import (
	"os"
	"strings"
	"testing"

	"github.com/fnsim/fnsim/internal/outdir"
)

func TestScriptsThatCheckThemselves(t *testing.T) {
	for _, name := range []string{"lua-cases.txt", "more-cases.txt", "extensions.txt"} {
		for _, c := range readCases(t, name) {
			t.Run(c.title, func(t *testing.T) {
				output := outdir.New(t.TempDir())
				defer output.Close()
				mustRun(t, Options{Output: output}, c.script)
				if name != "extensions.txt" {
					reference(t, c.script)
				}
			})
		}
	}
}

func TestEveryLoaderRepairs(t *testing.T) {
	const swap = "local a, b = 1, 2; a, b = b, a; return a .. b"
	dir := t.TempDir()
	writeFile(t, dir+"/lib/swap.lua", swap)
	got := mustRun(t, Options{ScriptDir: dir}, `local text = "`+swap+`"
		local pieces = {text}
		print(require "lib.swap", dofile "lib/swap.lua", loadfile "lib/swap.lua" (), loadstring(text)(), load(text)(),
			load(function() return table.remove(pieces) end)())`)
	if want := "21\t21\t21\t21\t21\t21\n"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestMistakes(t *testing.T) {
	for _, c := range readCases(t, "mistakes.txt") {
		if _, err := run(t, Options{}, c.script); err == nil || err.Error() != "s.lua:"+c.title {
			t.Errorf("%s got: %v\nwant: s.lua:%s", c.script, err, c.title)
		}
	}
}

func TestOversizedSourceIsRefused(t *testing.T) {
	for want, script := range map[string]string{
		"nested more than 200":  "x = " + strings.Repeat("(", 1e5),
		"more than 3000 parts":  "x = 1" + strings.Repeat("+x", 1e5),
		"200 local variables":   strings.Repeat("local x ", 300),
		"this loop is too long": "for i = 1, 2 do " + strings.Repeat("x = y ", 7e4) + "end",
		"larger than 32 MiB":    strings.Repeat(" ", maxSource+1),
	} {
		if _, err := run(t, Options{}, script); err == nil || !strings.HasPrefix(err.Error(), "s.lua:1: ") ||
			!strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestLibraryAgreesWithLua(t *testing.T) {
	script, err := os.ReadFile("testdata/library.lua")
	if err != nil {
		t.Fatal(err)
	}
	want := strings.Split(strings.ReplaceAll(reference(t, string(script)), "-nan", "nan"), "\n")
	got := strings.Split(mustRun(t, Options{}, string(script)), "\n")
	if len(got) != len(want) {
		t.Errorf("%d lines, want %d", len(got), len(want))
	}
	for i, failures := 0, 0; i < min(len(got), len(want)) && failures < 20; i++ {
		if got[i] != want[i] {
			t.Errorf("\n got %s\nwant %s", got[i], want[i])
			failures++
		}
	}
}

func TestRandomFollowsTheSeed(t *testing.T) {
	const draw = "print(math.random(), math.random(1e9), math.random(-1e9, 0))"
	zero, one := mustRun(t, Options{Seed: 0}, draw), mustRun(t, Options{Seed: 1}, draw)
	if zero == one || zero != mustRun(t, Options{Seed: 0}, draw) || one != mustRun(t, Options{Seed: 7}, "math.randomseed(1)"+draw) {
		t.Errorf("seed 0 gave %s and seed 1 gave %s", zero, one)
	}
	// Each face of a die is binomial: allow five standard errors.
	mustRun(t, Options{}, `local n, counts = 60000, {0, 0, 0, 0, 0, 0}
		for _ = 1, n do local face = math.random(6); counts[face] = counts[face] + 1 end
		for _, count in ipairs(counts) do assert(math.abs(count - n/6) < 5*math.sqrt(n*5/36)) end`)
}
