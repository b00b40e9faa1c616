package slurm

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"time"
)

// script is the same for every job. Paths and arguments reach it as its own
// arguments, so no shell ever parses them. With exec, Slurm's SIGTERM goes
// straight to the task.
const script = `#!/bin/sh
log=$1$SLURM_ARRAY_TASK_ID.log
shift
exec "$@" "$SLURM_ARRAY_TASK_ID" >>"$log" 2>&1
`

const scriptName = "task.sh"

var (
	// submitted matches what "sbatch --parsable" prints: "id" or "id;cluster".
	submitted    = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`(?m)^(\d+)(?:;(\S+))?$`) })
	maxArraySize = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`MaxArraySize\s*=\s*(\d+)`) })
	maxTasks     = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`max_array_tasks=(\d+)`) })
	// reserved matches the options of sbatch that Run sets, or that would stop it
	// from following the job.
	reserved = sync.OnceValue(func() *regexp.Regexp {
		return regexp.MustCompile(`^(-[aoeJWQ]|--(array|output|error|job-name|wait|quiet|wrap|test-only)(=|$)|--$)`)
	})
)

// Check finds, without submitting anything, what would stop Run at once.
func (c Config) Check() error {
	if c.Tasks < 1 {
		return fmt.Errorf("a job array needs at least 1 task, not %d", c.Tasks)
	}
	if len(c.Command) == 0 {
		return errors.New("no command is given for the Slurm tasks")
	}
	takesValue := false
	for _, word := range c.Options {
		isOption := strings.HasPrefix(word, "-")
		if reserved().MatchString(word) {
			return fmt.Errorf("the sbatch option %s cannot be given, because fnsim names, logs and follows the job array itself", word)
		}
		if !isOption && !takesValue {
			return fmt.Errorf("%q is not an option of sbatch; write options as in --partition=short", word)
		}
		takesValue = isOption && !strings.Contains(word, "=")
	}
	for _, program := range []string{"sbatch", "squeue", "scancel"} {
		if _, err := exec.LookPath(program); err != nil {
			return fmt.Errorf("--slurm needs %s, which is not on the PATH; run this on a login node of the cluster, or leave --slurm out to run here", program)
		}
	}
	return nil
}

// logStem is the path of a task's log, up to its index and ".log".
func (r *run) logStem(round int) string {
	return filepath.Join(r.absolute, fmt.Sprintf("round%d-task", round))
}

func (r *run) submit(ctx context.Context, a *array, tasks int) error {
	program, err := exec.LookPath(r.Command[0])
	if err == nil {
		program, err = filepath.Abs(program)
	}
	if err != nil {
		return fmt.Errorf("cannot find the program for the Slurm tasks: %w", err)
	}
	// Slurm adds its own notes, such as a time limit reached, to the task's log. In
	// that path "%%" is a percent sign, but a backslash cannot be written at all.
	stem, log := r.logStem(a.round), os.DevNull
	if !strings.Contains(stem, `\`) {
		log = strings.ReplaceAll(stem, "%", "%%") + "%a.log"
	}
	args := append([]string{}, r.Options...)
	args = append(args, "--parsable", "--job-name="+a.name, fmt.Sprintf("--array=0-%d", tasks-1),
		"--output="+log, "--error="+log, "--open-mode=append",
		filepath.Join(r.absolute, scriptName), stem, program)
	args = append(append(args, r.Command[1:]...), filepath.Join(r.absolute, batchName(a.round)))

	// An interrupted sbatch gets a moment to finish, or its job could reach the
	// queue after the order to cancel it.
	patient, stop := context.WithCancel(context.WithoutCancel(ctx))
	defer stop()
	defer context.AfterFunc(ctx, func() { time.AfterFunc(3*time.Second, stop) })()
	output, err := command(patient, "sbatch", args...)
	if err != nil {
		return r.rejection(ctx, err, tasks)
	}
	match := submitted().FindStringSubmatch(output)
	if match == nil {
		return fmt.Errorf("sbatch printed no job id, but %q", output)
	}
	a.id, a.cluster = match[1], match[2]
	return nil
}

func (r *run) rejection(ctx context.Context, err error, tasks int) error {
	if !strings.Contains(err.Error(), "Invalid job array specification") {
		return fmt.Errorf("sbatch did not accept the job: %w", err)
	}
	limit := "see MaxArraySize in `scontrol show config`"
	config, _ := command(ctx, "scontrol", "show", "config")
	if size := maxArraySize().FindStringSubmatch(config); size != nil {
		limit = "MaxArraySize is " + size[1]
	}
	if most := maxTasks().FindStringSubmatch(config); most != nil {
		limit += ", and max_array_tasks is " + most[1]
	}
	return fmt.Errorf("an array of %d tasks is above this cluster's limit (%s); give --slurm a smaller number, and each task more cores with sbatch's --cpus-per-task", tasks, limit)
}
