package report

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"os/exec"
	"reflect"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/fnsim/fnsim/internal/testenv"
	"pgregory.net/rapid"
)

const fixture = "testdata/run-v1.json"

// example is the report that the fixture holds.
func example() *Report {
	r := New(Header{
		Version: "0.1.0", Backend: "avx2", Threads: 2, Arguments: []string{"ei.lua", "noise=0.02"}, Seed: 1,
		ScriptName: "ei.lua", ScriptText: "-- β < 1\nprint(\"E\")\n", Started: time.Date(2026, 1, 2, 3, 4, 5, 0, time.UTC),
	})
	r.AddRun(Run{Where: "ei.lua:9", Network: "2 clusters", Elapsed: 2 * time.Millisecond,
		Options: map[string]Value{"method": Text("dmf"), "dt": Number(0.01), "record": List(Text("E.*"))}})
	r.AddRun(Run{Where: "ei.lua:10", Seed: new(uint64(math.MaxUint64)), Elapsed: 1500 * time.Millisecond, Error: "x diverged",
		Options: map[string]Value{"method": Text("langevin"), "spikes": Bool(true), "firing_after": Number(math.Inf(-1))}})
	r.AddSweep(Sweep{Where: "ei.lua:12", Points: 4, Seed: new(uint64(0)), Elapsed: time.Minute, Failures: []string{"w = NaN: not a weight"},
		Over: map[string][]Value{"size": {Number(10), Number(math.Inf(1))}, "w": {Number(0.1), Number(math.NaN())}}})
	r.AddWarning("γ is negative")
	r.AddWarning("γ is negative")
	r.AddFile("theory.csv")
	r.AddFigure(Figure{File: "means.png"})
	r.AddFile("theory.csv")
	r.SetOutcome(Outcome{Status: Failed, Error: "1 point failed", Elapsed: 62 * time.Second})
	return r
}

func written(t interface{ Fatal(...any) }, write func(io.Writer) error) string {
	var out strings.Builder
	if err := write(&out); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func TestJSONMatchesTheFixture(t *testing.T) {
	stored, err := os.ReadFile(fixture)
	if err != nil {
		t.Fatal(err)
	}
	var want, got bytes.Buffer
	if err := errors.Join(json.Compact(&want, stored), json.Compact(&got, []byte(written(t, example().WriteJSON)))); err != nil {
		t.Fatal(err)
	}
	if got.String() != want.String() {
		t.Errorf("got\n%s\nwant\n%s", &got, &want)
	}
}

func TestPythonOpensTheFixture(t *testing.T) {
	const program = `
import json, math, sys
def refuse(word): raise ValueError(word + " is not JSON")
doc = json.load(open(sys.argv[1], encoding="utf-8"), parse_constant=refuse)
assert doc["format_version"] == 1
assert doc["runs"][1]["seed"] == 2**64 - 1
assert [float(n) for n in doc["runs"][2]["sweep"]["over"]["size"]] == [10, math.inf]
`
	if out, err := exec.Command(testenv.Python(t, "json"), "-c", program, fixture).CombinedOutput(); err != nil {
		t.Errorf("%v: %s", err, out)
	}
}

func TestJSONKeepsNumbersAndScriptsExactly(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		x, script := rapid.Float64().Draw(t, "x"), string(rapid.SliceOf(rapid.Byte()).Draw(t, "script"))
		r := New(Header{ScriptText: script})
		r.AddRun(Run{Options: map[string]Value{"dt": Number(x)}})
		var doc struct {
			Script scriptRecord
			Runs   []struct{ Options map[string]float64 }
		}
		if err := json.Unmarshal([]byte(written(t, r.WriteJSON)), &doc); err != nil {
			t.Fatal(err)
		}
		if doc.Runs[0].Options["dt"] != x || doc.Script.Text != script && string(doc.Script.Bytes) != script {
			t.Fatalf("got %+v", doc)
		}
	})
}

func TestEmptyReportHasListsRatherThanNulls(t *testing.T) {
	if got := written(t, New(Header{}).WriteJSON); strings.Contains(got, "null") || !strings.Contains(got, `"running"`) {
		t.Error(got)
	}
}

func TestTranscriptAccountsForEveryByte(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var kept transcript
		var all bytes.Buffer
		for i, size := range rapid.SliceOfN(rapid.IntRange(0, transcriptEnd), 0, 8).Draw(t, "sizes") {
			line := fmt.Sprint(i, rapid.SampledFrom([]string{"\n", "."}).Draw(t, "end"))
			fmt.Fprint(io.MultiWriter(&kept, &all), strings.Repeat(line, size))
		}
		e, whole := kept.excerpt(), all.String()
		if !strings.HasPrefix(whole, e.Head) || !strings.HasSuffix(whole, e.Tail) || len(e.Head)+e.Omitted+len(e.Tail) != len(whole) ||
			len(whole) <= 2*transcriptEnd && e.Omitted > 0 || len(kept.tail) > 2*transcriptEnd {
			t.Fatalf("of %d bytes: %d, %d left out, %d", len(whole), len(e.Head), e.Omitted, len(e.Tail))
		}
	})
}

func TestPageIsBoundedAndSaysWhatIsMissing(t *testing.T) {
	r := New(Header{ScriptText: strings.Repeat("x = 1\n", 6000)})
	table := Table{Columns: []string{"i"}}
	for i := range 100_000 {
		fmt.Fprintf(r.Printed(), "printed line %06d %s\n", i, strings.Repeat("=", 79))
		table.Rows = append(table.Rows, []Value{Number(float64(i))})
	}
	r.AddTable(table)
	r.AddTable(Table{Columns: make([]string, 1000), Rows: [][]Value{{Text(strings.Repeat("γ", 1e6))}}})
	for i := range 10_000 {
		r.AddRun(Run{Options: map[string]Value{"dt": Number(0.01)}})
		r.AddWarning(fmt.Sprint("warning ", i))
		r.AddFigure(Figure{File: fmt.Sprint(i, ".png"), Image: make([]byte, 1000)})
	}
	r.AddRun(Run{Error: "a late failure"})
	r.AddSweep(Sweep{Points: 100_000, Failures: make([]string, 5000)})
	page := written(t, r.WriteHTML)
	if len(page) > 1<<20 {
		t.Errorf("the page has %d bytes", len(page))
	}
	for _, want := range []string{
		"printed line 000000", "printed line 099999", "9,869,000 bytes left out", ">99999<", "99,800 rows left out",
		"960 columns left out", "1,999,800 bytes left out", "9,800 more runs left out", "a late failure", "4,995 more points failed",
		"9,900 more warnings left out", "9,802 more results left out", "9,800 more files left out", "1,000 more lines left out",
	} {
		if !strings.Contains(page, want) {
			t.Errorf("the page lacks %q", want)
		}
	}
	if runs := strings.Count(written(t, r.WriteJSON), `"kind"`); runs != 10_002 {
		t.Errorf("run.json has %d runs", runs)
	}
}

func TestLargeFiguresAreBounded(t *testing.T) {
	r, image := New(Header{}), make([]byte, 1<<20)
	for i := range 40 {
		r.AddFigure(Figure{File: fmt.Sprint(i, ".png"), Image: image})
	}
	if page := written(t, r.WriteHTML); len(page) > 24<<20 || !strings.Contains(page, "24 more results left out") {
		t.Errorf("the page has %d bytes", len(page))
	}
}

func TestRedrawnFigureReplacesTheOld(t *testing.T) {
	r := New(Header{})
	r.AddFigure(Figure{File: "a.png", Title: "draft"})
	r.AddFigure(Figure{File: "a.png", Title: "final"})
	if page := written(t, r.WriteHTML); strings.Contains(page, "draft") || !strings.Contains(page, "final") {
		t.Error(page)
	}
}

func TestScriptLinesAreNumberedAsLuaDoes(t *testing.T) {
	got, _ := scriptLines("\ufeffa\r\n\r\nb\rc\n\nd")
	if want := []string{"a", "", "b", "c", "", "d"}; !reflect.DeepEqual(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestConcurrentUseLosesNothing(t *testing.T) {
	r := New(Header{})
	var group sync.WaitGroup
	for range 8 {
		group.Go(func() {
			for range 100 {
				r.AddRun(Run{})
				r.AddWarning("w")
				r.AddFigure(Figure{File: "a.png"})
				fmt.Fprint(r.Printed(), "x")
			}
			if err := errors.Join(r.WriteHTML(io.Discard), r.WriteJSON(io.Discard)); err != nil {
				t.Error(err)
			}
		})
	}
	group.Wait()
	if doc := r.document(); len(doc.Runs) != 800 || doc.Warnings[0].Count != 800 || len(r.printed.excerpt().Head) != 800 {
		t.Errorf("got %d runs and %v", len(doc.Runs), doc.Warnings)
	}
}

type fullDisk struct{}

func (fullDisk) Write([]byte) (int, error) { return 0, io.ErrShortWrite }

func TestFailedWriteIsReported(t *testing.T) {
	for _, write := range []func(io.Writer) error{example().WriteHTML, example().WriteJSON} {
		if err := write(fullDisk{}); !errors.Is(err, io.ErrShortWrite) {
			t.Errorf("got %v", err)
		}
	}
}
