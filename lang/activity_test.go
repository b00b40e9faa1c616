package lang

import (
	"slices"
	"sync"
	"testing"

	"github.com/fnsim/fnsim/network"
)

// recorder notes each bar, and the fractions that it showed.
type recorder struct {
	mu        sync.Mutex
	events    []string
	fractions map[string][]float64
}

func (r *recorder) Begin(label string) { r.events = append(r.events, label) }
func (r *recorder) End()               { r.events = append(r.events, "end") }

func (r *recorder) Set(fraction float64) {
	r.mu.Lock()
	defer r.mu.Unlock()
	label := r.events[len(r.events)-1]
	r.fractions[label] = append(r.fractions[label], fraction)
}

func TestOnlyTheOutermostWorkHasABar(t *testing.T) {
	r := &recorder{fractions: map[string][]float64{}}
	_, _, err := runText(t, `local net, options = fn.network{ clusters = { { size = 1 } } }, { duration = 100 }
net:run(options)
pcall(fn.bisect, { from = 0, to = 1, test = error })
fn.sweep{ over = { a = { 1, 2 } }, network = net, run = options, measure = function() net:run(options) end }
fn.bisect{ from = 0, to = 1, tolerance = 0.01, test = function(x) return net:run(options) and x > 0.3 end }`,
		Config{Progress: r, Engine: network.Config{Threads: 1}})
	if want := []string{"dmf", "end", "bisect", "end", "sweep", "end", "bisect", "end"}; err != nil || !slices.Equal(r.events, want) {
		t.Fatalf("got %v, %v; want %v", r.events, err, want)
	}
	for _, label := range []string{"dmf", "sweep", "bisect"} {
		if f := r.fractions[label]; len(f) == 0 || !slices.IsSorted(f) || f[len(f)-1] < 0.9 || f[len(f)-1] > 1 {
			t.Errorf("the bar of %s went %v", label, f)
		}
	}
}
