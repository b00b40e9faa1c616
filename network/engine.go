package network

import (
	"cmp"
	"context"
	"fmt"
	"runtime"
	"sync/atomic"

	"github.com/fnsim/fnsim/internal/kernel"
	"github.com/fnsim/fnsim/internal/machine"
	"github.com/fnsim/fnsim/network/internal/langevin"
	"github.com/fnsim/fnsim/network/internal/theory"
)

// Config says how an Engine uses the machine. Nothing in it changes a result.
type Config struct {
	Threads int    // default: every core that the process may use
	Backend string // "auto" (the default), "portable", "avx2", "avx512" or "neon"
	Memory  int64  // the bytes that runs may take; default: most of what the process may use

	// Progress, if not nil, is told the fraction done of the outermost Run or
	// Sweep. It is called often, and from any goroutine.
	Progress func(fraction float64)

	// Units, if not nil, keeps finished work and supplies what it has kept.
	Units Units
}

// Engine runs networks. It keeps the code that it compiles, and is safe for
// concurrent use.
type Engine struct {
	config   Config
	backend  kernel.Backend
	theory   *theory.Compiler
	langevin *langevin.Compiler
	sweeps   atomic.Int64 // in progress

	edition string
	policy  policy
	unfiled unfiled
}

// NewEngine returns an Engine. A back end that the machine lacks is an error.
func NewEngine(config Config) (*Engine, error) {
	const mostThreads = 4096
	if config.Threads < 0 || config.Threads > mostThreads {
		return nil, fmt.Errorf("the number of threads must be from 1 to %d, not %d", mostThreads, config.Threads)
	}
	backend, err := kernel.Choose(config.Backend)
	if err != nil {
		return nil, err
	}
	config.Threads = cmp.Or(config.Threads, runtime.GOMAXPROCS(0))
	if config.Memory <= 0 {
		config.Memory = int64(machine.Memory() / 4 * 3)
	}
	return &Engine{
		config: config, backend: backend, theory: theory.NewCompiler(backend), langevin: langevin.NewCompiler(backend),
		edition: edition(), policy: defaultPolicy(),
	}, nil
}

// Backend names the back end in use.
func (e *Engine) Backend() string { return string(e.backend) }

// Threads is the number of threads in use.
func (e *Engine) Threads() int { return e.config.Threads }

// Job is a network with the options to run it by.
type Job struct {
	Network *Network
	Options Options
}

// Run runs a network. A fault in the options comes back as a *FieldError.
func (e *Engine) Run(ctx context.Context, n *Network, o Options) (result *Result, err error) {
	job := func(int) (Job, error) { return Job{n, o}, nil }
	done := func(_ int, r *Result, err error) error {
		result = r
		return err
	}
	err = (&sweep{Engine: e, points: 1, job: job, done: done, alone: true}).run(ctx)
	return result, err
}

// Sweep runs many jobs in parallel, and holds only a few of them at a time.
//
// It calls job and done for each point, on the caller's goroutine and in rising
// order; they may use the Engine themselves. If a point's job or run fails, done
// is given the error, and the sweep goes on. An error from done ends it.
func (e *Engine) Sweep(ctx context.Context, points int, job func(i int) (Job, error), done func(i int, r *Result, err error) error) error {
	return (&sweep{Engine: e, points: points, job: job, done: done}).run(ctx)
}
