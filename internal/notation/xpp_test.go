package notation

import (
	"context"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/integrate/quad"

	"github.com/fnsim/fnsim/internal/graph"
	"github.com/fnsim/fnsim/internal/testenv"
)

// singlePrecision is the accuracy with which XPPAUT stores its results.
const singlePrecision = 2e-7

// expectFromXPP runs the system in XPPAUT, and checks the last row of its output.
func expectFromXPP(t *testing.T, s System, want ...float64) {
	t.Helper()
	program, dir := testenv.Program(t, "xppaut"), t.TempDir()
	file, err := XPP(s)
	if err == nil {
		err = os.WriteFile(filepath.Join(dir, "system.ode"), []byte(file), 0o600)
	}
	if err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	command := exec.CommandContext(ctx, program, "system.ode", "-silent")
	command.Dir = dir
	log, runErr := command.CombinedOutput()
	output, err := os.ReadFile(filepath.Join(dir, "output.dat"))
	if runErr != nil || err != nil {
		t.Fatalf("%v, %v:\n%s\nfrom\n%.3000s", runErr, err, log[max(len(log)-500, 0):], file)
	}
	rows := strings.Split(strings.TrimSpace(string(output)), "\n")
	var last []float64
	for field := range strings.FieldsSeq(rows[len(rows)-1]) {
		value, err := strconv.ParseFloat(field, 64)
		if err != nil {
			t.Fatal(err)
		}
		last = append(last, value)
	}
	expectClose(t, last, append([]float64{s.Duration}, want...), singlePrecision, file)
}

func TestXPPFollowsKnownSolutions(t *testing.T) {
	s := parsed(t, "x' = v\nv' = -w^2*x\ny' = y*(1 - y)\nz' = 1e6*cos(t)", Parameter{"w", 2})
	s.Title, s.Equations[0].Initial, s.Equations[2].Initial = "x[1..3] \\\ndone", 1, 0.25
	for _, run := range [][2]float64{{2.3, 0.01}, {0.11, 0.02}, {70, 0.001}} {
		s.Duration, s.Step = run[0], run[1]
		end := s.Duration
		expectFromXPP(t, s, math.Cos(2*end), -2*math.Sin(2*end), 1/(1+3*math.Exp(-end)), 1e6*math.Sin(end))
	}
}

func TestXPPComputesTheSameSlopes(t *testing.T) {
	for _, s := range testSystems(t, 40) {
		expectFromXPP(t, s, slopes(s)...)
	}
}

func TestXPPHasEveryOrderOfExprel(t *testing.T) {
	b := graph.NewBuilder()
	s := System{Duration: 1, Step: 1}
	var want []float64
	for i, u := range []float64{0, 1e-9, -0.3, 1.999, -1.999, 2, -2, 9, -30} {
		name := "u" + strings.Repeat("u", i)
		s.Parameters = append(s.Parameters, Parameter{name, u})
		for k := range xppExprel + 1 {
			n := b.Make(graph.Node{Op: graph.Exprel, Args: [3]*graph.Node{b.Symbol(name)}, Value: float64(k)})
			s.Equations = append(s.Equations, Equation{Symbol: fmt.Sprint("x", len(want)), Slope: n})
			want = append(want, quad.Fixed(func(s float64) float64 { return math.Pow(s, float64(k)) * math.Exp(u*s) }, 0, 1, 60, nil, 0))
		}
	}
	expectFromXPP(t, s, want...)
}

func TestXPPTellsAllNamesApart(t *testing.T) {
	names := strings.Fields(xppReserved + ` T a A e E i I d D p u x dt dx par init aux global table number wiener markov bdry
		special export only options solv volt arg1 ARG20 exprel0 s1 S1 θ theta 1.mu.x 中 国 _ a_2 x[1] E.gamma.x.y E.gamma.x.x
		excitatory.gamma.x.y excitatory2.gamma.x.y a_very_long_name_1 a_very_long_name_2 12345678901 12345678902`)[1:]
	for shift := range 3 { // each name serves as a parameter, a definition and a variable
		b := graph.NewBuilder()
		s := System{Duration: 1, Step: 1}
		var want []float64
		for i, name := range names {
			value, slope := float64(i+1), b.Symbol(name)
			switch (i + shift) % 3 {
			case 0:
				s.Parameters = append(s.Parameters, Parameter{name, value})
			case 1:
				s.Definitions = append(s.Definitions, Definition{name, b.Const(value)})
			default:
				s.Equations, want = append(s.Equations, Equation{name, b.Const(0), value}), append(want, value)
			}
			s.Equations, want = append(s.Equations, Equation{Symbol: fmt.Sprint("out", i), Slope: slope}), append(want, value)
		}
		expectFromXPP(t, s, want...)
	}
	if file, _ := XPP(System{Equations: []Equation{{"E.gamma.x.y", graph.NewBuilder().Const(1), 0}}}); !strings.Contains(file, "E_gam_x_y is E.gamma.x.y") {
		t.Errorf("no key to the names in\n%s", file)
	}
}

func decays(count int) (s System, final []float64) {
	b := graph.NewBuilder()
	s.Duration, s.Step = 1, 0.02
	for i := range count {
		rate := Parameter{fmt.Sprint("cluster", i, ".rate"), float64(i)/float64(count) - 0.5}
		x := fmt.Sprint("cluster", i, ".mu.x")
		s.Parameters = append(s.Parameters, rate)
		s.Equations = append(s.Equations, Equation{x, b.Mul(b.Symbol(rate.Symbol), b.Symbol(x)), 1})
		final = append(final, math.Exp(rate.Value))
	}
	return s, final
}

func TestXPPRunsAtItsLimits(t *testing.T) {
	s, final := decays(xppQuantities)
	expectFromXPP(t, s, final...)
}

func TestXPPRefusesWhatItCannotHold(t *testing.T) {
	b := graph.NewBuilder()
	large, _ := decays(xppQuantities + 1)
	one := []Equation{{"x", b.Const(1), 0}}
	for want, s := range map[string]System{
		"1901 variables": large,
		"no equations":   {},
		"y has no value": {Equations: []Equation{{"x", b.Symbol("y"), 0}}},
		"N is +Inf":      {Equations: one, Parameters: []Parameter{{"N", math.Inf(1)}}},
		"not finite":     {Equations: []Equation{{"x", b.Add(b.Symbol("x"), b.Const(math.NaN())), 0}}},
		"defined twice":  {Equations: one, Parameters: []Parameter{{"x", 1}}},
		"must be":        {Equations: one, Duration: -1},
		"cannot count":   {Equations: one, Duration: 1e12, Step: 1},
	} {
		if _, err := XPP(s); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestALongRunInXPPKeepsFewerRows(t *testing.T) {
	s, _ := decays(99)
	s.Duration, s.Step = 10_000, 0.01
	if file, err := XPP(s); err != nil || !strings.Contains(file, "total=10000, dt=0.01, nout=5, maxstor=200010,") {
		t.Errorf("got %v and the options %s", err, xppOptions(s))
	}
}
