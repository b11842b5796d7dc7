package main

import (
	"bytes"
	"context"
	"fmt"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"time"

	"github.com/jedib0t/go-pretty/v6/table"
)

// A suite contains the settings and results of one run of the benchmarks. It prints Markdown, so
// that its tables can be pasted into the docs.
type suite struct {
	dir     string   // the folder for generated inputs
	binary  string   // the rulefold command
	python  string   // an interpreter with scripts/requirements.txt installed
	scripts string   // the folder of the Python baselines
	corpora string   // the folder of public corpora, if any
	parsed  string   // the folder of parsed and aligned corpora
	env     []string // added to the command's environment
	targets []table.Row
}

// table prints a titled table whose first row is its header.
func (s *suite) table(title string, rows []table.Row) {
	t := table.NewWriter()
	t.AppendHeader(rows[0])
	t.AppendRows(rows[1:])
	fmt.Printf("\n### %s\n\n%s\n", title, t.RenderMarkdown())
}

// atMost records a target that is met if measured <= limit.
func (s *suite) atMost(what string, measured, limit float64) {
	s.target(what, fmt.Sprintf("at most %g", limit), measured, measured <= limit)
}

// atLeast records a target that is met if measured >= limit.
func (s *suite) atLeast(what string, measured, limit float64) {
	s.target(what, fmt.Sprintf("at least %g", limit), measured, measured >= limit)
}

func (s *suite) target(what, goal string, measured float64, met bool) {
	verdict := "met"
	if !met {
		verdict = "MISSED"
	}
	s.targets = append(s.targets, table.Row{what, goal, fmt.Sprintf("%.2f", measured), verdict})
}

// script runs one of the Python baselines and returns what it printed.
func (s *suite) script(ctx context.Context, name string, stdin []byte, args ...string) ([]byte, error) {
	cmd := exec.CommandContext(ctx, s.python, append([]string{filepath.Join(s.scripts, name)}, args...)...)
	var stderr bytes.Buffer
	cmd.Stdin, cmd.Stderr = bytes.NewReader(stdin), &stderr
	out, err := cmd.Output()
	if err != nil {
		return nil, fmt.Errorf("%s: %w\n%s", name, err, &stderr)
	}
	return out, nil
}

// median sorts values in place and returns the middle one.
func median[T ~int64 | ~float64](values []T) T {
	slices.Sort(values)
	return values[len(values)/2]
}

// medianTime calls round the given number of times, and returns the median duration. It collects
// garbage first, so that no collection runs during the measurement.
func medianTime(rounds int, round func()) time.Duration {
	runtime.GC()
	times := make([]time.Duration, rounds)
	for i := range times {
		times[i] = timed(round)
	}
	return median(times)
}

// timed returns how long f takes.
func timed(f func()) time.Duration {
	start := time.Now()
	f()
	return time.Since(start)
}
