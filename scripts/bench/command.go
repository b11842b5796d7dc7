package main

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"strconv"
	"time"

	"github.com/jedib0t/go-pretty/v6/table"

	"github.com/rulefold/rulefold/schemas"
)

// rounds is the number of times that race times each contender. The contenders take turns, so that
// a temporary load on the machine affects all of them.
const rounds = 9

// fewRounds replaces rounds for jobs that take many seconds.
const fewRounds = 3

// rulefold runs the rulefold command, and returns its standard output and final process state.
func (s *suite) rulefold(ctx context.Context, args ...string) ([]byte, *os.ProcessState, error) {
	cmd := exec.CommandContext(ctx, s.binary, args...)
	var stderr bytes.Buffer
	cmd.Stderr, cmd.Env = &stderr, append(os.Environ(), s.env...)
	out, err := cmd.Output()
	if err != nil {
		return nil, nil, fmt.Errorf("rulefold %v: %w\n%s", args, err, &stderr)
	}
	return out, cmd.ProcessState, nil
}

// An input is a file of records.
type input struct {
	path    string
	records int64
}

// kept returns the input with the given name in s.dir, where it is cached between runs. It does not
// create the file.
func (s *suite) kept(name string, records int64) input {
	return input{filepath.Join(s.dir, fmt.Sprintf("%d-%s", records, name)), records}
}

// generate returns a synthetic input, running "rulefold generate" unless the file already exists.
func (s *suite) generate(ctx context.Context, name string, records int64, flags ...string) (input, error) {
	in := s.kept(name, records)
	if _, err := os.Stat(in.path); err == nil {
		return in, nil
	}
	_, _, err := s.rulefold(ctx, append([]string{"generate", "--records", strconv.FormatInt(records, 10), "-o", in.path}, flags...)...)
	return in, err
}

// A cost is the elapsed time and peak memory of one run of the command.
type cost struct{ seconds, megabytes float64 }

func (c cost) cells() table.Row { return table.Row{fmt.Sprintf("%.1f", c.seconds), int(c.megabytes)} }

// forgetPeak resets this process's peak memory. On Linux a child's peak starts at its parent's,
// which would inflate the measurement.
func forgetPeak() error {
	if runtime.GOOS != "linux" {
		return nil
	}
	runtime.GC() // A sync.Pool takes two collections to empty. FreeOSMemory runs the second.
	debug.FreeOSMemory()
	return os.WriteFile("/proc/self/clear_refs", []byte("5"), 0)
}

// job runs a rulefold job with --json, and decodes the output into result.
func (s *suite) job(ctx context.Context, result any, args ...string) (*os.ProcessState, error) {
	out, state, err := s.rulefold(ctx, append(args, "--json")...)
	if err != nil {
		return nil, err
	}
	return state, json.Unmarshal(out, result)
}

// measure is like job, but returns the job's elapsed time and peak memory.
func (s *suite) measure(ctx context.Context, result any, args ...string) (cost, error) {
	if err := forgetPeak(); err != nil {
		return cost{}, err
	}
	start := time.Now()
	state, err := s.job(ctx, result, args...)
	if err != nil {
		return cost{}, err
	}
	seconds := time.Since(start).Seconds()
	peak, err := peakBytes(state)
	return cost{seconds, float64(peak) / 1e6}, err
}

func (in input) check(who string, found int64) error {
	if found != in.records {
		return fmt.Errorf("%s found %d records in %s, not %d", who, found, in.path, in.records)
	}
	return nil
}

// A contender runs one of the tasks that race compares, and returns how long the task took.
type contender func() (time.Duration, error)

// wholly returns a contender that times the whole call of f.
func wholly(f func() error) contender {
	return func() (d time.Duration, err error) {
		d = timed(func() { err = f() })
		return d, err
	}
}

// analyzing returns a contender that times "rulefold analyze" from start to exit, and checks that
// it counted every record.
func (s *suite) analyzing(ctx context.Context, in input, flags ...string) contender {
	return wholly(func() error {
		var a schemas.AlignmentTable // Results for rules have the same BranchingFactor field.
		_, err := s.job(ctx, &a, append([]string{"analyze", in.path}, flags...)...)
		return cmp.Or(err, in.check("rulefold", a.BranchingFactor.Total()))
	})
}

// race times the contenders in turn, and returns the median time of each in seconds. It discards
// the first round, which warms the page cache.
func race(contenders ...contender) ([]float64, error) { return raceFor(rounds, contenders...) }

func raceFor(rounds int, contenders ...contender) ([]float64, error) {
	times := make([][]float64, len(contenders))
	for range 1 + rounds {
		for i, c := range contenders {
			d, err := c()
			if err != nil {
				return nil, err
			}
			times[i] = append(times[i], d.Seconds())
		}
	}
	medians := make([]float64, len(contenders))
	for i := range times {
		medians[i] = median(times[i][1:])
	}
	return medians, nil
}
