package topology

import (
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"
)

// checked returns a function that holds links to the package's promises.
func checked(t *testing.T, m int) func([]Link, error) []Link {
	return func(links []Link, err error) []Link {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		last := -1
		for _, link := range links {
			if min(link.To, link.From) < 0 || max(link.To, link.From) >= m || link.Weight == 0 || link.To*m+link.From <= last {
				t.Fatalf("%v is out of range, out of order, repeated or empty", link)
			}
			last = link.To*m + link.From
		}
		return links
	}
}

func matrix(m int, links []Link) [][]float64 {
	rows := make([][]float64, m)
	for i := range rows {
		rows[i] = make([]float64, m)
	}
	for _, link := range links {
		rows[link.To][link.From] = link.Weight
	}
	return rows
}

func TestRegularNetworks(t *testing.T) {
	expect := func(want ...[]float64) func([]Link, error) {
		return func(links []Link, err error) {
			t.Helper()
			if got := matrix(len(want), checked(t, len(want))(links, err)); !reflect.DeepEqual(got, want) {
				t.Errorf("got %v, want %v", got, want)
			}
		}
	}
	type row = []float64
	expect(row{1, 3, 0}, row{2, 1, 3}, row{0, 2, 1})(Chain(3, ChainOptions{Within: 1, Forward: 2, Backward: 3}))
	expect(row{0, 0}, row{-2, 0})(Chain(2, ChainOptions{Forward: -2}))
	expect(row{1})(Chain(1, ChainOptions{Within: 1, Forward: 2}))
	expect(row{1, 3, 0, 2}, row{2, 1, 3, 0}, row{0, 2, 1, 3}, row{3, 0, 2, 1})(Ring(4, RingOptions{1, 2, 3, 1}))
	expect(row{0, 3, 5, 2}, row{2, 0, 3, 5}, row{5, 2, 0, 3}, row{3, 5, 2, 0})(Ring(4, RingOptions{0, 2, 3, 2}))
	expect(row{1, 0}, row{0, 1})(Ring(2, RingOptions{1, 2, -2, 1}))
	expect(row{1, 2, 2}, row{2, 1, 2}, row{2, 2, 1})(AllToAll(3, AllToAllOptions{Within: 1, Between: 2}))
	for _, directed := range []bool{false, true} {
		expect(row{1, 2, 2}, row{2, 1, 2}, row{2, 2, 1})(Random(3, RandomOptions{Probability: 1, Weight: 2, Within: 1, Directed: directed}))
		for _, p := range []float64{0, 5e-324, 1e-20} {
			expect(row{1, 0}, row{0, 1})(Random(2, RandomOptions{Probability: p, Weight: 2, Within: 1, Directed: directed}))
		}
	}
	expect(row{0, 2, 0, 2}, row{2, 0, 2, 0}, row{0, 2, 0, 2}, row{2, 0, 2, 0})(SmallWorld(4, SmallWorldOptions{Neighbours: 1, Weight: 2}))
	expect(row{1, 2, 2}, row{2, 1, 2}, row{2, 2, 1})(SmallWorld(3, SmallWorldOptions{Neighbours: 1, Rewire: 1, Weight: 2, Within: 1}))
}

func expectBinomial(t *testing.T, what string, count, trials, p float64) {
	t.Helper()
	if math.Abs(count-trials*p) > 5*math.Sqrt(trials*p*(1-p)) {
		t.Errorf("%s: %v of %v, want a fraction %v", what, count, trials, p)
	}
}

func TestRandomLinksEachPairWithItsProbability(t *testing.T) {
	const m, trials, p = 6, 4000, 0.3
	for directed, both := range map[bool]float64{false: p, true: p * p} {
		var count, mutual [m][m]float64
		for seed := range uint64(trials) {
			w := matrix(m, checked(t, m)(Random(m, RandomOptions{Probability: p, Weight: 1, Directed: directed, Seed: seed})))
			for i := range m * m {
				count[i/m][i%m] += w[i/m][i%m]
				mutual[i/m][i%m] += w[i/m][i%m] * w[i%m][i/m]
			}
		}
		for i := range m * m {
			if to, from := i/m, i%m; to == from {
				expectBinomial(t, "links to itself", count[to][from], trials, 0)
			} else {
				expectBinomial(t, "links", count[to][from], trials, p)
				expectBinomial(t, "mutual links", mutual[to][from], trials, both)
			}
		}
	}
}

func TestLargeSparseNetworks(t *testing.T) {
	const m = 100_000
	for _, p := range []float64{1e-4, 3e-9} {
		links := checked(t, m)(Random(m, RandomOptions{Probability: p, Weight: 1, Directed: true}))
		expectBinomial(t, "links", float64(len(links)), m*(m-1), p)
	}
	links := checked(t, m)(SmallWorld(m, SmallWorldOptions{Neighbours: 5, Rewire: 0.2, Weight: 1}))
	moved := 0.0
	for _, link := range links {
		if apart := link.To - link.From; apart > 5 && apart < m-5 {
			moved++
		}
	}
	expectBinomial(t, "moved links", moved, 5*m, 0.2)
	if links := checked(t, MaxNodes)(AllToAll(MaxNodes, AllToAllOptions{})); len(links) != 0 {
		t.Errorf("%d links of no weight", len(links))
	}
}

func TestRewiringKeepsLinksMutualAndTheirNumber(t *testing.T) {
	for m := 3; m < 16; m++ {
		for k := 1; 2*k < m; k++ {
			for seed := range uint64(20) {
				links := checked(t, m)(SmallWorld(m, SmallWorldOptions{Neighbours: k, Rewire: float64(seed+1) / 20, Weight: 1, Seed: seed}))
				w := matrix(m, links)
				if len(links) != 2*m*k || slices.ContainsFunc(links, func(l Link) bool { return l.To == l.From || w[l.From][l.To] != 1 }) {
					t.Fatalf("m = %d, k = %d: %v", m, k, w)
				}
			}
		}
	}
}

func TestTheSeedAloneDecides(t *testing.T) {
	for _, draw := range []func(seed uint64) ([]Link, error){
		func(seed uint64) ([]Link, error) {
			return Random(50, RandomOptions{Probability: 0.1, Weight: 1, Seed: seed})
		},
		func(seed uint64) ([]Link, error) {
			return SmallWorld(50, SmallWorldOptions{Neighbours: 2, Rewire: 0.3, Weight: 1, Seed: seed})
		},
	} {
		first, again, other := checked(t, 50)(draw(0)), checked(t, 50)(draw(0)), checked(t, 50)(draw(1))
		if !slices.Equal(first, again) || slices.Equal(first, other) {
			t.Error("seed 0 must repeat, and differ from seed 1")
		}
	}
}

func TestRefusals(t *testing.T) {
	expect := func(want string) func([]Link, error) {
		return func(_ []Link, err error) {
			t.Helper()
			if err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("got %v, want %q", err, want)
			}
		}
	}
	expect("from 1 to 1000000, not 0")(Chain(0, ChainOptions{}))
	expect("from 1 to 1000000")(AllToAll(math.MaxInt, AllToAllOptions{Between: 1}))
	expect("forward must be a finite")(Chain(2, ChainOptions{Forward: math.NaN()}))
	expect("from 1 to 4, not 5")(Ring(5, RingOptions{Neighbours: 5}))
	expect("from 1 to 4, not 0")(Ring(5, RingOptions{}))
	expect("more clusters than 1")(Ring(1, RingOptions{Neighbours: 1}))
	expect("lower neighbours")(Ring(MaxNodes, RingOptions{Forward: 1, Neighbours: 1000}))
	expect("lower the number")(AllToAll(MaxNodes, AllToAllOptions{Between: 1}))
	expect("lower probability")(Random(MaxNodes, RandomOptions{Probability: 0.5, Weight: 1}))
	expect("probability must be")(Random(5, RandomOptions{Probability: math.NaN()}))
	expect("rewire must be")(SmallWorld(5, SmallWorldOptions{Neighbours: 1, Rewire: 1.5}))
	expect("from 1 to 2, not 3")(SmallWorld(6, SmallWorldOptions{Neighbours: 3}))
	expect("lower neighbours")(SmallWorld(MaxNodes, SmallWorldOptions{Neighbours: 1000}))
}
