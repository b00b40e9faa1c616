// Package lang runs fnsim's Lua scripts: it gives them the fn API, and turns
// what they declare into calls on package network.
//
// Each Lua name is registered together with its documentation (registry.go).
// The help, the reference, the editor annotations and the check for unknown
// fields all come from there.
package lang

import (
	"context"
	"io"

	"github.com/fnsim/fnsim/network"
)

// Config says which script to run, and how.
type Config struct {
	Script    string   // the path of the script
	Arguments []string // for fn.args, each "name=value"
	Out       string   // the output folder
	Seed      uint64   // of runs that name none, and of math.random
	Engine    network.Config

	// Describe prints the script's arguments, in place of running it.
	Describe bool

	// Stdout gets only what the script prints. A nil stream is empty.
	Stdin          io.Reader
	Stdout, Stderr io.Writer
	Quiet          bool     // leaves out the summaries, but not the warnings
	Progress       Progress // may be nil; it takes the place of Engine.Progress

	// For run.json.
	Version     string
	CommandLine []string
}

// Progress follows one run, sweep or search at a time.
type Progress interface {
	Begin(label string)
	Set(fraction float64) // called often, from any goroutine
	End()
}

// UsageError is a fault in the Config, rather than in the script.
type UsageError struct{ Err error }

func (e *UsageError) Error() string { return e.Err.Error() }
func (e *UsageError) Unwrap() error { return e.Err }

// Run runs a script, and writes run.json and report.html if it ran anything or
// wrote a file. An error is a *UsageError, or wraps the error of ctx, or else
// begins "FILE:LINE: " if a line of the script is at fault.
func Run(ctx context.Context, config Config) error {
	s, err := newSession(ctx, config)
	if err != nil {
		return err
	}
	defer s.stop(nil)
	if config.Describe {
		return s.describe()
	}
	return s.finish(s.execute())
}
