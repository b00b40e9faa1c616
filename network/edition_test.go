package network

import (
	"bytes"
	"crypto/sha256"
	"flag"
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/fnsim/fnsim/network/internal/langevin"
	"github.com/fnsim/fnsim/network/internal/measure"
	"github.com/fnsim/fnsim/network/internal/theory"
	"github.com/fnsim/fnsim/network/internal/wire"
)

var updateEdition = flag.Bool("update-edition", false, "record the numbers and the stored formats of this build in testdata")

// pinnedRuns take every path that computes a number.
func pinnedRuns() (jobs []Job) {
	for _, method := range []string{DMF, DMFFull, Moments, Means, Langevin} {
		for _, integrator := range []string{"euler-maruyama", "heun", "rk4", "dopri5"} {
			if method == Langevin && integrator == "dopri5" {
				continue
			}
			d := everything()
			d.Clusters[2].Model = must(NewModel(d.Spec))
			d.Options.Method, d.Options.Integrator, d.Options.Spikes, d.Options.Record = method, integrator, true, []string{"*"}
			jobs = append(jobs, d.job())
		}
		jobs = append(jobs, Job{must(New(chain(30, 2, 0.01, 1))), Options{Method: method, Duration: 8, Dt: 0.05, Trials: 3}})
	}
	for _, method := range []string{Means, Langevin} {
		d := everything()
		d.Delays[0][0], d.Delays[1][0], d.Options.Method = 0.25, 0.333, method
		jobs = append(jobs, d.job())
	}
	models := Models()
	for _, name := range slices.Sorted(maps.Keys(models)) {
		n := must(New(one(Cluster{Size: 5, Model: must(NewModel(models[name])), Noise: Noise{Strength: 0.01}, Stimulus: []Stimulus{Constant(0.1)}})))
		jobs = append(jobs, Job{n, Options{Duration: 5}}, Job{n, Options{Method: Langevin, Duration: 5, Trials: 3}})
	}
	return append(jobs, manyTrials(2.1), Job{must(New(chain(2, 20_003, 0.01, 0))), Options{Method: Langevin, Duration: 1, Trials: 2}})
}

// Kept work is reused by any build of the same edition, so those must agree to the bit.
func TestNumbersChangeOnlyWithTheirVersion(t *testing.T) {
	const path = "testdata/editions.txt"
	e, hash := testEngine(Config{}), sha256.New()
	for _, j := range pinnedRuns() {
		r := must(e.Run(t.Context(), j.Network, j.Options))
		hash.Write(numbersOf(r))
		hash.Write(wire.Encode(new(r.outcome.Doubts())))
	}
	platform := edition()[strings.LastIndex(edition(), ", "):] + ": "
	line := fmt.Sprintf("%s: %x", edition(), hash.Sum(nil))
	text, _ := os.ReadFile(path)
	lines := strings.FieldsFunc(string(text), func(r rune) bool { return r == '\n' })
	at := slices.IndexFunc(lines, func(line string) bool { return strings.Contains(line, platform) })
	switch {
	case *updateEdition:
		lines = append(slices.DeleteFunc(lines, func(line string) bool { return strings.Contains(line, platform) }), line)
		if err := os.WriteFile(path, []byte(strings.Join(slices.Sorted(slices.Values(lines)), "\n")+"\n"), 0o644); err != nil {
			t.Fatal(err)
		}
	case at < 0 && len(lines) > 0:
		t.Skipf("%s has no hash for %s", path, edition())
	case at < 0 || lines[at] != line:
		t.Errorf("this build gives\n%s\nwhich is not in %s. If its numbers have changed, raise numericalVersion. Then run this test with -update-edition.", line, path)
	}
}

// samples are a value of each stored type, and a job.
type samples struct {
	Units []unit
	Job   envelope
}

func newSamples() *samples {
	series := measure.Series{Quantity: measure.Cov, Cluster: 1, P: 2, Q: 3, Other: 4}
	firings := []measure.Firing{{Fired: true, Timing: measure.Timing{Time: 1, JitterLocal: 2, JitterGlobal: 3, Fraction: 4}, Stderr: measure.Timing{Time: 5}}}
	doubts := []measure.Doubt{{Cause: measure.Kink, Cluster: 1, Time: 2, Size: 3}}
	times := langevin.Times{Origin: 1, Sum: [3]float64{2, 3, 4}, Outer: [3][3]float64{{5, 6}, {7}}}
	q := question{Topic: askErrors, Series: series, First: 5, End: 6}
	r := shelfOf(everything().job()).recipe()
	r.UnitTrials = 16
	return &samples{
		Units: []unit{
			{Failure: "the run blew up"},
			{Interim: true, Tally: &langevin.Tally{
				Trials: 16, Cells: []float64{1, 2}, Local: []langevin.Times{times}, Global: []langevin.Times{{}},
				Fired: [][]measure.Spike{{{Trial: 1, Neuron: 2, Time: 3}}}, SpikeCount: 1, Doubted: doubts,
			}},
			{Record: &theory.Record{Cells: []float64{1, 2}, Firings: firings, Doubted: doubts}},
			{Memo: &memo{Firings: firings, Doubts: doubts, Answers: []answer{{q, []float64{7}}}, Draft: true}},
		},
		Job: envelope{"an edition", string(wire.Encode(&order{[]piece{{r, 20, address{First: 16, End: 20}}}, []question{q}}))},
	}
}

func TestLayoutsChangeOnlyWithTheirVersion(t *testing.T) {
	path, want := fmt.Sprintf("testdata/units-format-%d.bin", unitFormat), wire.Encode(newSamples())
	if *updateEdition {
		if err := os.WriteFile(path, want, 0o644); err != nil {
			t.Fatal(err)
		}
	}
	stored, _ := os.ReadFile(path)
	if read := wire.Decode[samples](stored); read == nil || !bytes.Equal(wire.Encode(read), want) {
		t.Errorf("%s is not what this build writes. If a layout has changed, raise unitFormat. Then run this test with -update-edition.", path)
	}
}
