package slurm

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strconv"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/fnsim/fnsim/internal/outdir"
	"github.com/fnsim/fnsim/internal/store"
)

// Compute turns a job into its result. It must be pure, and safe to call from
// several goroutines. An error means that the unit is still to be done.
type Compute func(ctx context.Context, job []byte, host Host) ([]byte, error)

// Host is what a task offers to a job.
type Host struct {
	Cores int          // more than 1 if the task has fewer units than cores
	Store *store.Store // for further results, which are saved no later than the job's own
}

// Task computes one task's share of a batch, a unit to each of its cores, and
// stores the results. One unit's failure does not stop the others. Cancel ctx on
// SIGTERM: what is finished is then saved at once. Warnings go to standard
// error, which is the task's log.
func Task(ctx context.Context, batchFile string, index int, compute Compute) error {
	batchFile, err := filepath.Abs(batchFile)
	if err != nil {
		return err
	}
	submitted, err := awaitFile(ctx, batchFile)
	var share []Unit
	if err == nil {
		share, err = readShare(batchFile, index)
	}
	if err != nil {
		return fmt.Errorf("cannot read the batch file %s: %w", batchFile, err)
	}
	dir := outdir.New(filepath.Join(batchFile, "..", "..", ".."))
	defer dir.Close()
	finished := store.Open(dir, store.Options{
		Warn:  func(message string) { fmt.Fprintln(os.Stderr, "warning:", message) },
		Limit: -1, // results have no other way home
		// Run left out what packs from before its first array hold, so a thousand
		// tasks need not read them. Later ones may hold what a killed task saved.
		Since: oldestBeside(batchFile, submitted).Add(-time.Minute),
	})
	defer finished.Close()
	if err := cmp.Or(dir.Check(), finished.Refresh()); err != nil {
		return err
	}
	// SIGKILL may follow before the units in hand notice ctx.
	defer context.AfterFunc(ctx, func() { _ = finished.Flush() })()

	var group errgroup.Group
	group.SetLimit(cores())
	host := Host{Cores: max(1, cores()/max(1, len(share))), Store: finished}
	for _, unit := range share {
		group.Go(func() error {
			if err := cmp.Or(ctx.Err(), finished.Err()); err != nil {
				return err
			}
			if _, done := finished.Get(unit.Key); done {
				return nil
			}
			result, err := compute(ctx, unit.Job, host)
			if err != nil {
				return fmt.Errorf("unit %x: %w", unit.Key[:6], err)
			}
			finished.Put(unit.Key, result)
			return nil
		})
	}
	err = group.Wait()
	return cmp.Or(finished.Flush(), err)
}

// oldestBeside returns the earliest of a time and those of the files in a file's folder.
func oldestBeside(path string, oldest time.Time) time.Time {
	entries, _ := os.ReadDir(filepath.Dir(path))
	for _, entry := range entries {
		if info, err := entry.Info(); err == nil && info.ModTime().Before(oldest) {
			oldest = info.ModTime()
		}
	}
	return oldest
}

// awaitFile returns the time of a file, which a node may see later than the
// machine that wrote it.
func awaitFile(ctx context.Context, path string) (time.Time, error) {
	for deadline := time.Now().Add(time.Minute); ; {
		info, err := os.Stat(path)
		if err == nil {
			return info.ModTime(), nil
		}
		if !errors.Is(err, fs.ErrNotExist) || os.Getenv("SLURM_ARRAY_TASK_ID") == "" || time.Now().After(deadline) {
			return time.Time{}, err
		}
		select {
		case <-ctx.Done():
			return time.Time{}, ctx.Err()
		case <-time.After(time.Second):
		}
	}
}

// cores returns what Slurm gave, within what the process may use. Slurm sets
// SLURM_CPUS_PER_TASK only for a job that asked with --cpus-per-task.
func cores() int {
	usable := runtime.GOMAXPROCS(0)
	for _, name := range []string{"SLURM_CPUS_PER_TASK", "SLURM_CPUS_ON_NODE"} {
		if given, err := strconv.Atoi(os.Getenv(name)); err == nil && given > 0 {
			return min(given, usable)
		}
	}
	return usable
}
