package main

import (
	"errors"
	"fmt"
	"math"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

type bench struct {
	folder  string
	repeats int
	filter  *regexp.Regexp
}

// sample is one run of a program.
type sample struct {
	seconds, megabytes float64
	output             string
}

// program runs once.
type program func() (sample, error)

// errAbsent marks a peer that this machine cannot run.
var errAbsent = errors.New("not available here")

func (b *bench) path(name string) string { return filepath.Join(b.folder, name) }

func execute(folder string, words ...string) (sample, error) {
	command := exec.Command(words[0], words[1:]...)
	command.Dir = folder
	start := time.Now()
	output, err := command.CombinedOutput()
	seconds := time.Since(start).Seconds()
	if errors.Is(err, exec.ErrNotFound) {
		return sample{}, fmt.Errorf("%s is %w", words[0], errAbsent)
	} else if err != nil {
		return sample{}, fmt.Errorf("%s: %w\n%s", strings.Join(words, " "), err, output)
	}
	return sample{seconds, peakMegabytes(command.ProcessState), string(output)}, nil
}

// fnsim runs a bundled benchmark script, on one thread unless the arguments say otherwise.
func (b *bench) fnsim(script, arguments string) program {
	words := []string{b.path("fnsim"), "scripts/benchmarks/" + script + ".lua", "--quiet", "--threads=1", "--out", b.path("out")}
	return func() (sample, error) { return execute("", slices.Concat(words, strings.Fields(arguments))...) }
}

// best runs the programs turn about, and returns the quickest run of each.
func best(repeats int, programs ...program) ([]sample, error) {
	quickest := make([]sample, len(programs))
	for round := range repeats {
		for i, run := range programs {
			s, err := run()
			if err != nil {
				return nil, err
			}
			if round == 0 || s.seconds < quickest[i].seconds {
				quickest[i] = s
			}
		}
	}
	return quickest, nil
}

// number returns the number that follows a label in the output, or NaN.
func (s sample) number(label string) float64 {
	if found := regexp.MustCompile(label + ` *([-+.e0-9]+)`).FindStringSubmatch(s.output); found != nil {
		if v, err := strconv.ParseFloat(found[1], 64); err == nil {
			return v
		}
	}
	return math.NaN()
}
