package main

import (
	"cmp"
	"context"
	"fmt"
	"path/filepath"
	"runtime"

	"github.com/jedib0t/go-pretty/v6/table"

	"github.com/rulefold/rulefold/internal/format/wording"
	"github.com/rulefold/rulefold/internal/store"
	"github.com/rulefold/rulefold/schemas"
)

// binarize times binarizing a grammar. The baseline is convert, which only copies it. Each job runs
// only once, because it takes many seconds.
func (s *suite) binarize(ctx context.Context) error {
	in, err := s.grammar(ctx, 5)
	if err != nil {
		return err
	}
	out := filepath.Join(s.dir, "rewritten.txt")
	defer store.RemoveTemp(ctx, out)
	rows := []table.Row{{"job", "cores", "rules written", "seconds", "peak MB"}}
	var seconds []float64
	cores := runtime.GOMAXPROCS(0)
	for _, c := range []struct {
		job   string
		cores int
	}{{"convert", cores}, {"binarize", cores}, {"binarize", 1}} {
		var summary schemas.Summary
		limited := *s
		limited.env = []string{fmt.Sprint("GOMAXPROCS=", c.cores)}
		store.RemoveTemp(ctx, out)
		m, err := limited.measure(ctx, &summary, c.job, in.path, "-o", out, "--temp_location", s.dir)
		if err := cmp.Or(err, in.check(c.job, summary.Records)); err != nil {
			return err
		}
		seconds = append(seconds, m.seconds)
		rows = append(rows, append(table.Row{c.job, c.cores, wording.Count(summary.Output.Records)}, m.cells()...))
	}
	s.table(fmt.Sprintf("Binarizing %s composed rules", wording.Count(in.records)), rows)
	s.atMost("binarize / convert", seconds[1]/seconds[0], 4)
	s.atLeast("binarize: speed-up for each core", seconds[2]/seconds[1]/float64(cores), 0.75)
	return nil
}

// rewriteMemory measures the peak memory of binarize and verify, on a grammar with far more virtual
// rules than fit in memory.
func (s *suite) rewriteMemory(ctx context.Context) error {
	in, err := s.grammar(ctx, 2)
	if err != nil {
		return err
	}
	out := filepath.Join(s.dir, "rewritten.txt")
	defer store.RemoveTemp(ctx, out)
	rows := []table.Row{{"job", "seconds", "peak MB"}}
	for _, args := range [][]string{{"binarize", in.path, "--overwrite", "-o", out}, {"verify", in.path, out}} {
		// If verify finds a difference, it fails, and so does the benchmark.
		m, err := s.measure(ctx, new(any), append(args, "--temp_location", s.dir)...)
		if err != nil {
			return err
		}
		rows = append(rows, append(table.Row{args[0]}, m.cells()...))
		s.atMost("memory, "+args[0]+": peak MB", m.megabytes, 2000)
	}
	s.table(fmt.Sprintf("Memory in rewriting %s composed rules", wording.Count(in.records)), rows)
	return nil
}
