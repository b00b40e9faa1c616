package closure

import "iter"

// Layout orders a unit's fields: μ, γ, ρ if it is kept, and then the shadows.
// Shadows estimate what the closure neglects. They follow the moments and never
// act on them.
type Layout struct {
	Depth Depth
	N     int // variables

	Gamma, Rho int // where each starts; μ starts at 0
	Moments    int // the number of fields before the shadows
	Skew       int // the third cumulants κ_pqr of one neuron, for p ≤ q ≤ r
	Stirred    int // the variance that noise has put into the variable Closure.Noisy
	Bent       int // the integral of the closure's correction to ∂f_0/∂x_0
	Slip       int // the error in carrying a shift in time along the mean's path
	Shift      int // the mean's response to the input's fluctuations, where the input enters nonlinearly
	Echo       int // the average's response to other clusters' fluctuations
	Borrowed   int // the part of γ that comes from ρ_n standing in for R_nm
	Fields     int
}

// NewLayout lays out the fields of a unit with n variables. It listens if
// other clusters reach it, and is curved if its input enters nonlinearly.
func NewLayout(n int, depth Depth, listens, curved bool) Layout {
	l := Layout{Depth: depth, N: n, Fields: n}
	take := func(count int, kept bool) int {
		start := l.Fields
		if kept {
			l.Fields += count
		}
		return start
	}
	pairs := n * (n + 1) / 2
	l.Gamma, l.Rho = take(pairs, depth != MeansOnly), take(pairs, depth == OwnBlock)
	l.Moments = l.Fields
	closes, drops := depth != MeansOnly, depth == OwnBlock && listens
	l.Skew, l.Stirred, l.Bent, l.Slip = take(pairs*(n+2)/3, closes), take(1, closes), take(1, closes), take(n, closes)
	l.Shift, l.Echo, l.Borrowed = take(n, closes && curved), take(n, drops), take(pairs, drops)
	return l
}

// HasEcho reports whether the unit estimates the correlations that it drops.
func (l Layout) HasEcho() bool { return l.Fields > l.Echo }

// HasShift reports whether the unit estimates the effect of its input's fluctuations on its mean.
func (l Layout) HasShift() bool { return l.Echo > l.Shift }

// Pair is the position of the element pq of a symmetric matrix, stored by rows
// from the diagonal on.
func (l Layout) Pair(p, q int) int { return Pair(l.N, p, q) }

// Pair is Layout.Pair for a matrix of n rows.
func Pair(n, p, q int) int {
	p, q = min(p, q), max(p, q)
	return p*n - p*(p+1)/2 + q
}

// Pairs yields p ≤ q, in the order of Pair.
func (l Layout) Pairs() iter.Seq2[int, int] {
	return func(yield func(int, int) bool) {
		for p := range l.N {
			for q := p; q < l.N; q++ {
				if !yield(p, q) {
					return
				}
			}
		}
	}
}

// Triple is the position of the element pqr of a symmetric tensor.
func (l Layout) Triple(p, q, r int) int {
	low, high := min(p, q, r), max(p, q, r)
	middle := p + q + r - low - high
	count := func(n int) int { return n * (n + 1) * (n + 2) / 6 }
	return count(l.N) - count(l.N-low) + Pair(l.N-low, middle-low, high-low)
}
