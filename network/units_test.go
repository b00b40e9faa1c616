package network

import (
	"bytes"
	"context"
	"errors"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/fnsim/fnsim/network/internal/wire"
)

func TestASweepKeepsItsAnswersAlone(t *testing.T) {
	jobs, m := points(40, DMF), newMemoryUnits()
	wantSweep(t, engineWith(m, func(p *policy) { p.long = 1 }), jobs, peakSync) // which saves each point whole at first
	if len(m.units) != 40 || m.bytes() > 40*200 {
		t.Errorf("%d units of %d bytes in all are kept", len(m.units), m.bytes())
	}
	wantSweep(t, idleEngine(m, nil), jobs, peakSync)
	wantSweep(t, engineWith(m, nil), jobs, atFiring) // which the memos cannot answer
	wantSweep(t, idleEngine(m, nil), jobs, atFiring)
}

func TestAMemoAnswersAnythingRightly(t *testing.T) {
	for _, method := range []string{DMFFull, Langevin} {
		d := everything()
		d.Options.Method, d.Options.Spikes = method, true
		j, m := d.job(), newMemoryUnits()
		want := allOf(must(testEngine(Config{}).Run(t.Context(), j.Network, j.Options)))
		for pass := range 3 { // nothing is asked; all is new; all is known
			ctx, cancel := context.WithCancel(t.Context())
			e := engineWith(m, func(p *policy) { p.answerFloor = 1e9 })
			if pass == 2 {
				e.theory, e.langevin = nil, nil
			}
			r := must(e.Run(ctx, j.Network, j.Options))
			if cancel(); pass > 0 && !bytes.Equal(allOf(r), want) {
				t.Errorf("%s: pass %d differs", method, pass)
			}
			e.unfiled.file()
		}
	}
}

func TestAnswersThatOutweighTheWorkAreNotKept(t *testing.T) {
	m := newMemoryUnits()
	wantSweep(t, engineWith(m, nil), points(5, DMF), func(_ int, r *Result) []float64 { return []float64{float64(len(allOf(r)))} })
	if len(m.units) > 0 {
		t.Errorf("%d bytes are kept", m.bytes())
	}
}

func TestOnlyNewPointsAreSent(t *testing.T) {
	for _, method := range []string{DMF, Langevin} {
		jobs, m := points(30, method), newMemoryUnits()
		m.remote = true
		wantSweep(t, engineWith(m, nil), jobs[5:25], atFiring)
		wantSent(t, m, "[20]")
		wantSweep(t, engineWith(m, nil), jobs, atFiring)
		wantSent(t, m, "[10]")
		wantSweep(t, engineWith(m, nil), jobs, atFiring)
		wantSent(t, m, "[]")
		if len(m.units) != 30 || m.bytes() > 30*200 {
			t.Errorf("%s: %d units of %d bytes in all are kept", method, len(m.units), m.bytes())
		}
	}
}

func TestALargeSweepComesHomeAsAnswers(t *testing.T) {
	cramped := func(p *policy) { p.roomyBytes, p.fewPoints = 0, 2 }
	jobs, m, most := points(30, DMF), newMemoryUnits(), 0
	m.remote, m.onPut = true, func() { most = max(most, m.bytes()) }
	wantSweep(t, idleEngine(m, cramped), jobs, peakSync)
	wantSent(t, m, "[1 29]")
	if most > 30_000 { // one point whole
		t.Errorf("%d bytes were kept at once", most)
	}

	// The second point shows that the first one's question was not enough.
	clear(m.units)
	wantSweep(t, engineWith(m, cramped), jobs, atFiring)
	wantSent(t, m, "[1 29 28]")
	if m.bytes() > 30*200 {
		t.Errorf("%d bytes are kept", m.bytes())
	}
}

// eager saves at every chance.
func eager(p *policy) { p.long = 0 }

// manyTrials returns a run of so many units.
func manyTrials(units float64) Job {
	d := one(Cluster{Size: 50, Noise: Noise{Strength: 0.02}, Stimulus: []Stimulus{Pulse(0.2, 1, 5)}})
	j := Job{must(New(d)), Options{Method: Langevin, Duration: 20, Sample: 1, Spikes: true}}
	j.Options.Trials = int(units * float64(shelfOf(j).unitTrials()))
	return j
}

func TestTrialsGiveTheSameBitsHoweverTheyAreComputed(t *testing.T) {
	j := manyTrials(3.3)
	runBy := func(ctx context.Context, e *Engine, j Job) ([]byte, error) {
		r, err := e.Run(ctx, j.Network, j.Options)
		if err != nil {
			return nil, err
		}
		return allOf(r), nil
	}
	want := must(runBy(t.Context(), testEngine(Config{Threads: 1}), j))
	check := func(t *testing.T, m *memoryUnits, change func(*policy), mostKept int) {
		t.Helper()
		if got, err := runBy(t.Context(), engineWith(m, change), j); err != nil || !bytes.Equal(got, want) {
			t.Errorf("the result differs, with the error %v", err)
		}
		if len(m.units) > mostKept {
			t.Errorf("%d units are kept", len(m.units))
		}
	}
	t.Run("interrupted at each saving", func(t *testing.T) {
		m := newMemoryUnits()
		for units := 1; units <= 3; units++ {
			ctx, cancel := context.WithCancel(t.Context())
			m.onPut = cancel
			if _, err := runBy(ctx, engineWith(m, eager), j); !errors.Is(err, context.Canceled) {
				t.Fatal(err)
			}
			s := engineWith(m, nil).newShelf(shelfOf(j).plan)
			if prefix := s.longestPrefix(0); prefix.Tally.Trials != units*s.unitTrials() || units < 3 && len(m.units) != 1 {
				t.Fatalf("after %d interruptions, %d units hold %d trials", units, len(m.units), prefix.Tally.Trials)
			}
		}
		check(t, m, eager, 2)
	})
	t.Run("more trials than before", func(t *testing.T) {
		m := newMemoryUnits()
		must(runBy(t.Context(), engineWith(m, eager), manyTrials(2.5)))
		m.remote = true
		check(t, m, eager, 3)
		wantSent(t, m, "[2]")
	})
	t.Run("sent in parts", func(t *testing.T) {
		m := newMemoryUnits()
		m.remote = true
		check(t, m, func(p *policy) { p.long, p.arrayBytes = 0, 2.5*shelfOf(j).recordBytes }, 2)
		wantSent(t, m, "[3 1]")
	})
	t.Run("sent whole", func(t *testing.T) {
		m := newMemoryUnits()
		m.remote = true
		check(t, m, func(p *policy) { p.long, p.roomyBytes = 0, 0 }, 1)
		wantSent(t, m, "[1]")
	})
	t.Run("some lost", func(t *testing.T) {
		m, lost := newMemoryUnits(), false
		m.remote, m.lose = true, func() bool { lost = !lost; return lost }
		check(t, m, eager, 2)
	})
}

func TestAFailureIsAResult(t *testing.T) {
	blowsUp := must(New(one(Cluster{Size: 2, Model: model("dx/dt = x*x", nil), Init: map[string]Value{"x": {Mean: 1}}})))
	jobs := append(points(2, DMF), Job{blowsUp, Options{Duration: 2}}, Job{blowsUp, Options{Method: Langevin, Duration: 2, Trials: 1e6}}, Job{})
	for _, remote := range []bool{false, true} {
		m := newMemoryUnits()
		m.remote = remote
		jobs[3].Options.Trials = 2 * shelfOf(jobs[3]).unitTrials()
		wantSweep(t, engineWith(m, nil), jobs, peakSync)
		e := idleEngine(m, nil)
		e.langevin = nil
		wantSweep(t, e, jobs, peakSync)
	}
}

func TestSpoiltUnitsAreComputedAgain(t *testing.T) {
	jobs, m := append(points(6, DMF), points(6, Langevin)...), newMemoryUnits()
	wantSweep(t, engineWith(m, nil), jobs, peakSync)
	random := rand.New(rand.NewPCG(1, 2))
	for _, key := range slices.SortedFunc(maps.Keys(m.units), func(a, b [32]byte) int { return bytes.Compare(a[:], b[:]) }) {
		m.units[key] = [][]byte{m.units[key][:random.IntN(len(m.units[key]))], wire.Encode(&unit{}), wire.Encode(&unit{Memo: &memo{}})}[random.IntN(3)]
	}
	wantSweep(t, engineWith(m, nil), jobs, peakSync)
}

func TestAJobOfAnotherBuildIsRefused(t *testing.T) {
	e := must(NewEngine(Config{}))
	err := e.Compute(t.Context(), wire.Encode(&envelope{"numerics 0", "anything"}), nil)
	if err == nil || !strings.Contains(err.Error(), "was the program replaced") {
		t.Errorf("got %v", err)
	}
	if err := e.Compute(t.Context(), []byte("nonsense"), nil); !errors.Is(err, errMalformed) {
		t.Errorf("got %v", err)
	}
}
