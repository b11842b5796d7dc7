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
	"strconv"
	"time"

	"github.com/jedib0t/go-pretty/v6/table"

	"github.com/rulefold/rulefold/schemas"
)

// paperRules is the size of the rule table of Huang et al. (2009).
const paperRules = 50_879_242

// rounds is how often each contender runs. They take turns, so that a busy
// moment does not fall on one of them alone.
const rounds = 9

// rulefold runs the command, and returns its output and its ended process.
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

// generate returns an input, which it makes unless an earlier run has.
func (s *suite) generate(ctx context.Context, name string, records int64, flags ...string) (input, error) {
	in := input{filepath.Join(s.dir, fmt.Sprintf("%d-%s", records, name)), records}
	if _, err := os.Stat(in.path); err == nil {
		return in, nil
	}
	_, _, err := s.rulefold(ctx, append([]string{"generate", "--records", strconv.FormatInt(records, 10), "-o", in.path}, flags...)...)
	return in, err
}

// A cost is what one run of the command took.
type cost struct{ seconds, megabytes float64 }

func (c cost) cells() table.Row { return table.Row{fmt.Sprintf("%.1f", c.seconds), int(c.megabytes)} }

// measure runs a job, and decodes its JSON into result.
func (s *suite) measure(ctx context.Context, result any, args ...string) (cost, error) {
	start := time.Now()
	out, state, err := s.rulefold(ctx, append(args, "--json")...)
	if err != nil {
		return cost{}, err
	}
	seconds := time.Since(start).Seconds()
	peak, err := peakBytes(state)
	return cost{seconds, float64(peak) / 1e6}, cmp.Or(err, json.Unmarshal(out, result))
}

func (in input) check(who string, found int64) error {
	if found != in.records {
		return fmt.Errorf("%s found %d records in %s, not %d", who, found, in.path, in.records)
	}
	return nil
}

// A contender does one job, and returns how long that took.
type contender func() (time.Duration, error)

// wholly times all of f.
func wholly(f func() error) contender {
	return func() (d time.Duration, err error) {
		d = timed(func() { err = f() })
		return d, err
	}
}

// analyzing times the command from start to exit, and checks that it counted
// every record.
func (s *suite) analyzing(ctx context.Context, in input) contender {
	return wholly(func() error {
		var a schemas.AlignmentTable // which shares this histogram with rules
		_, err := s.measure(ctx, &a, "analyze", in.path)
		return cmp.Or(err, in.check("rulefold", a.BranchingFactor.Total()))
	})
}

// race returns the median seconds of each contender, after a round to fill the
// page cache.
func race(contenders ...contender) ([]float64, error) {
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
