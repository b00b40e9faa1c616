package figure

import (
	"math"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

func labelsOf(t ticks) (labels []string) {
	for _, mark := range t.marks {
		if mark.label != "" {
			labels = append(labels, mark.label)
		}
	}
	return labels
}

func TestTickLabels(t *testing.T) {
	for _, c := range []struct {
		lo, hi float64
		log    bool
		want   string
		power  int
	}{
		{0, 0.5, false, "0 0.1 0.2 0.3 0.4 0.5", 0},
		{-1, 1, false, "−1.0 −0.5 0 0.5 1.0", 0},
		{0, 200, false, "0 50 100 150 200", 0},
		{0, 4e-6, false, "0 1 2 3 4", -6},
		{0, 3e7, false, "0 1 2 3", 7},
		{1000.01, 1000.04, false, "1000.01 1000.02 1000.03 1000.04", 0},
		{-1e308, 1e308, false, "−1.0 −0.5 0 0.5 1.0", 308},
		{1e-3, 1, true, "10^{−3} 10^{−2} 10^{−1} 10^{0}", 0},
		{1e-20, 1, true, "10^{−20} 10^{−15} 10^{−10} 10^{−5} 10^{0}", 0},
		{2, 60, true, "2 5 10 20 50", 0},
		{2e-9, 3e-8, true, "2×10^{−9} 5×10^{−9} 10^{−8} 2×10^{−8}", 0},
		{3, 7, true, "3 4 5 6 7", 0},
	} {
		got := chooseTicks(newScale(Axis{Min: &c.lo, Max: &c.hi, Log: c.log}, extent{log: c.log}, 0), nil, 5)
		if labels := strings.Join(labelsOf(got), " "); labels != c.want || got.power != c.power {
			t.Errorf("%g to %g: got %s ×10^%d, want %s ×10^%d", c.lo, c.hi, labels, got.power, c.want, c.power)
		}
	}
}

func TestWholeDataGetsWholeTicks(t *testing.T) {
	var e extent
	e.add(1, 2, 3)
	if got := chooseTicks(newScale(Axis{}, e, dataMargin), nil, 8); len(got.marks) != 3 || strings.Join(labelsOf(got), " ") != "1 2 3" {
		t.Errorf("got %v", got)
	}
}

// hostile draws ordinary numbers, and those at the edges of float64.
func hostile() *rapid.Generator[float64] {
	return rapid.OneOf(
		rapid.Float64(), rapid.Float64Range(-3, 3),
		rapid.SampledFrom([]float64{
			0, 1, -1, 1 + 1e-15, 1 + 1e-11, 1e308, -1e308, math.MaxFloat64, -math.MaxFloat64,
			5e-324, -5e-324, 1e-310, 1e-304, math.NaN(), math.Inf(1), math.Inf(-1),
		}))
}

// A reader must be able to take values from any axis: it holds the data, has two
// labels at least, and each label is the number at its tick.
func TestEveryAxisCanBeRead(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		for range 20 {
			e := extent{log: rapid.Bool().Draw(t, "log")}
			values := rapid.SliceOfN(hostile(), 0, 3).Draw(t, "values")
			e.add(values...)
			s := newScale(Axis{Log: e.log}, e, rapid.SampledFrom([]float64{0, dataMargin}).Draw(t, "margin"))
			for _, v := range values {
				if drawable(v, e.log) && !s.shows(v) {
					t.Fatalf("%g is off the axis %+v", v, s)
				}
			}
			got := chooseTicks(s, nil, rapid.IntRange(1, 8).Draw(t, "most"))
			if n := len(labelsOf(got)); n < 2 || n > 15 || len(got.marks) > 120 {
				t.Fatalf("%+v has %d labels on %d ticks", s, n, len(got.marks))
			}
			for _, mark := range got.marks {
				if mark.label == "" {
					continue
				}
				number := strings.NewReplacer("−", "-", "×10^{", "e", "10^{", "1e", "}", "").Replace(mark.label)
				if got.power != 0 {
					number += "e" + strconv.Itoa(got.power)
				}
				if read, err := strconv.ParseFloat(number, 64); err != nil || read != mark.value {
					t.Fatalf("the tick at %g reads %s", mark.value, number)
				}
			}
		}
	})
}
