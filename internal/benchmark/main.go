// Command benchmark times fnsim beside other programs, and beside itself at ten
// times the size. Run it from the top of a checkout, on an idle machine:
//
//	go run ./internal/benchmark [-only REGEXP] [-repeats N]
//
// Each pair runs whole processes, turn about, and its ratio is that of the best
// times. The peers' answers must agree with fnsim's, or the command fails. A peer
// that is not installed is reported, and left out.
package main

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"regexp"
)

func main() {
	only := flag.String("only", "", "run only the lines whose names match this regular expression")
	repeats := flag.Int("repeats", 5, "runs of each side of a pair")
	loop := flag.Bool("plain-loop", false, "be the peer that is a plain Go loop, for SIZE TRIALS STEPS")
	flag.Parse()
	var err error
	if *loop {
		err = plainLoop(flag.Args())
	} else {
		err = benchmark(*only, max(1, *repeats))
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "benchmark:", err)
		os.Exit(1)
	}
}

func benchmark(only string, repeats int) error {
	filter, err := regexp.Compile(only)
	if err != nil {
		return err
	}
	folder, err := os.MkdirTemp("", "fnsim-benchmark")
	if err != nil {
		return err
	}
	defer os.RemoveAll(folder)
	b := &bench{folder: folder, repeats: repeats, filter: filter}
	if err := os.Setenv("CGO_ENABLED", "0"); err != nil { // as the README installs it
		return err
	}
	if _, err := execute("", "go", "build", "-o", b.path("fnsim"), "./cmd/fnsim"); err != nil {
		return err
	}
	version, err := execute("", b.path("fnsim"), "version")
	if err != nil {
		return err
	}
	fmt.Println(version.output)
	return errors.Join(b.comparePeers(), b.measureGrowth(), b.measureSizes())
}
