package figure

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// tick is a mark on an axis. A minor one has no label.
type tick struct {
	value float64
	label string
}

// ticks are the marks of an axis, with the power of ten that their labels share.
type ticks struct {
	marks []tick
	power int
}

// chooseTicks returns round ticks for s, with at most about most intervals
// between labels.
func chooseTicks(s scale, names []string, most int) ticks {
	switch {
	case len(names) > 0:
		return namedTicks(s, names, most)
	case s.log:
		return logTicks(s, most)
	}
	return linearTicks(s, most)
}

func namedTicks(s scale, names []string, most int) (t ticks) {
	stride := (len(names) + most - 1) / most
	for i := 0; i < len(names); i += stride {
		if v := float64(i + 1); s.shows(v) {
			t.marks = append(t.marks, tick{v, names[i]})
		}
	}
	return t
}

// linearTicks steps by 1, 2 or 5 times a power of ten, and labels two ticks at
// least. Ticks are counted in integers, and labels are made from those digits, so
// no rounding error can show.
func linearTicks(s scale, most int) ticks {
	rough := (s.hi/2 - s.lo/2) / float64(max(most, 2)) * 2
	exponent := int(math.Floor(log10(rough)))
	// Rung r of the ladder is a step of {1, 2, 5}[r mod 3] × 10^(r div 3).
	// A step may be a little short, so that the margins do not cost round data half its ticks.
	rung := 3 * exponent
	for stepAt(rung).value() < 0.88*rough {
		rung++
	}
	if s.whole {
		rung = max(rung, 0)
	}
	for ; ; rung-- {
		t, labels := stepTicks(s, stepAt(rung))
		if labels >= 3 || labels == 2 && (most < 3 || s.whole && rung == 0) || rung < 3*exponent-3 {
			return t
		}
	}
}

// decimal is digits × 10^exponent.
type decimal struct {
	digits   int64
	exponent int
}

func stepAt(rung int) decimal {
	place := (rung%3 + 3) % 3
	return decimal{[]int64{1, 2, 5}[place], (rung - place) / 3}
}

// value is the nearest float64, or an infinity.
func (d decimal) value() float64 {
	v, _ := strconv.ParseFloat(fmt.Sprintf("%de%d", d.digits, d.exponent), 64)
	return v
}

// String writes d in positional notation.
func (d decimal) String() string {
	if d.digits == 0 {
		return "0"
	}
	digits := strconv.FormatInt(max(d.digits, -d.digits), 10)
	if d.exponent >= 0 {
		digits += strings.Repeat("0", d.exponent)
	} else {
		digits = strings.Repeat("0", max(0, 1-d.exponent-len(digits))) + digits
		point := len(digits) + d.exponent
		digits = digits[:point] + "." + digits[point:]
	}
	if d.digits < 0 {
		return "−" + digits
	}
	return digits
}

func stepTicks(s scale, step decimal) (t ticks, labels int) {
	parts := int64(5) // minor intervals to a step
	switch {
	case s.whole && step.exponent == 0 && step.digits < 5:
		parts = step.digits
	case step.digits == 2:
		parts = 4
	}
	minor := decimal{step.digits * 10 / parts, step.exponent - 1}
	largest := 0.0
	var labelled []int
	for k := int64(math.Floor(s.lo / minor.value())); k <= int64(math.Ceil(s.hi/minor.value())); k++ {
		v := decimal{k * minor.digits, minor.exponent}.value()
		if !s.shows(v) {
			continue
		}
		if k%parts == 0 {
			labelled, largest = append(labelled, len(t.marks)), max(largest, math.Abs(v))
		}
		t.marks = append(t.marks, tick{value: v})
	}
	if largest > 0 && (largest < 0.01 && step.exponent < -3 || largest >= 1e5) {
		t.power = int(math.Floor(log10(largest) + 1e-9))
	}
	for _, i := range labelled {
		steps := int64(math.Round(t.marks[i].value / step.value()))
		t.marks[i].label = decimal{steps * step.digits, step.exponent - t.power}.String()
	}
	return t, len(labelled)
}

// logTicks labels powers of ten. Where there are fewer than two of those it
// labels 2 and 5 times them too, and within a factor of five it is linear.
func logTicks(s scale, most int) (t ticks) {
	lo, hi := log10(s.lo), log10(s.hi)
	if hi-lo < 0.7 {
		return linearTicks(s, most)
	}
	decades := int(math.Floor(hi+1e-9) - math.Ceil(lo-1e-9) + 1)
	stride := 1
	for rung := 0; (hi-lo)/float64(stride) > 1.5*float64(most) && 2*stepAt(rung).value() <= float64(decades); rung++ {
		stride = int(stepAt(rung).value())
	}
	for exponent := int(math.Floor(lo)); exponent <= int(math.Ceil(hi)); exponent++ {
		for digit := int64(1); digit <= 9; digit++ {
			d := decimal{digit, exponent}
			mark := tick{value: d.value()}
			switch {
			case !s.shows(mark.value):
				continue
			case decades < 2 && (digit == 1 || digit == 2 || digit == 5) && lo > -4 && hi < 5:
				mark.label = d.String()
			case digit == 1 && exponent%stride == 0:
				mark.label = powerOfTen(exponent)
			case decades < 2 && (digit == 2 || digit == 5):
				mark.label = fmt.Sprintf("%d×%s", digit, powerOfTen(exponent))
			case digit > 1 && hi-lo > float64(max(most, 2)) || stride > 10:
				continue
			}
			t.marks = append(t.marks, mark)
		}
	}
	return t
}

func powerOfTen(exponent int) string { return "10^{" + decimal{int64(exponent), 0}.String() + "}" }

// log10 is accurate for subnormal numbers too, as math.Log10 is not on every CPU.
func log10(v float64) float64 { return math.Log2(v) * (math.Ln2 / math.Ln10) }
