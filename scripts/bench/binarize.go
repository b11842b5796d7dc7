package main

import (
	"context"
	"fmt"
	"path/filepath"
	"time"

	"github.com/jedib0t/go-pretty/v6/table"

	"github.com/rulefold/rulefold/internal/format/wording"
	"github.com/rulefold/rulefold/internal/store"
	"github.com/rulefold/rulefold/schemas"
)

// binarize times binarizing a grammar in Joshua's format, and verifying the result. The baseline is
// convert, which only checks the grammar and copies it.
func (s *suite) binarize(ctx context.Context) error {
	in, err := s.grammar(ctx, 20)
	if err != nil {
		return err
	}
	out := filepath.Join(s.dir, "rewritten.txt")
	defer store.RemoveTemp(ctx, out)
	jobs := [][]string{
		{"convert", in.path, "--overwrite", "-o", out}, {"binarize", in.path, "--overwrite", "-o", out}, {"verify", in.path, out},
	}
	summaries, peaks := make([]schemas.Summary, len(jobs)), make([]float64, len(jobs))
	var contenders []contender
	for i, args := range jobs {
		contenders = append(contenders, func() (time.Duration, error) {
			m, err := s.measure(ctx, &summaries[i], append(args, "--format", "joshua", "--temp_location", s.dir)...)
			if peaks[i] = max(peaks[i], m.megabytes); err != nil {
				return 0, err
			}
			return time.Duration(m.seconds * float64(time.Second)), in.check(args[0], summaries[i].Inputs[0].Records)
		})
	}
	seconds, err := raceFor(fewRounds, contenders...)
	if err != nil {
		return err
	}
	rows := []table.Row{{"job", "rules read", "MB shuffled", "seconds", "peak MB"}}
	for i, summary := range summaries {
		rows = append(rows, append(table.Row{jobs[i][0], wording.Count(summary.Records), summary.ShuffledBytes / 1e6}, cost{seconds[i], peaks[i]}.cells()...))
	}
	s.table(fmt.Sprintf("Binarizing %s composed rules", wording.Count(in.records)), rows)
	s.atMost("binarize / convert", seconds[1]/seconds[0], 3)
	s.atMost("verify / binarize: time", seconds[2]/seconds[1], 1)
	s.atMost("verify / binarize: shuffled bytes", float64(summaries[2].ShuffledBytes)/float64(summaries[1].ShuffledBytes), 1)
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
