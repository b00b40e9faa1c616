package main

import (
	"math"
	"testing"
	"time"
	"unicode/utf8"
)

func TestTheBarShowsTheTimeLeft(t *testing.T) {
	for fraction, want := range map[float64]string{
		0:    "sweep ░░░░░░░░   0%",
		0.25: "sweep ██░░░░░░  25%  1m30s left",
		1:    "sweep ████████ 100%  0s left",
	} {
		if got := barLine("sweep", fraction, 30*time.Second, 35); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestTheBarFitsAnyTerminal(t *testing.T) {
	for columns := range 100 {
		for _, fraction := range []float64{-1, 0, 1e-300, 1e-7, 0.5, 2, math.NaN()} {
			if line := barLine("langevin", fraction, time.Minute, columns); utf8.RuneCountInString(line) > columns {
				t.Errorf("%q is wider than %d", line, columns)
			}
		}
	}
}
