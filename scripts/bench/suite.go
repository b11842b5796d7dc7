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

// A suite is one run of the benchmarks. It prints Markdown, so that its
// tables can go into the docs as they are.
type suite struct {
	dir     string   // for generated inputs
	binary  string   // the rulefold command
	python  string   // an interpreter that has scripts/requirements.txt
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

// median returns the middle one of values, which it sorts.
func median[T ~int64 | ~float64](values []T) T {
	slices.Sort(values)
	return values[len(values)/2]
}

// medianTime times some rounds. It collects garbage first, so that no collection
// runs beside them.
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
