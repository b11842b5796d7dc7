package main

import (
	"cmp"
	"context"

	"github.com/jedib0t/go-pretty/v6/table"

	"github.com/rulefold/rulefold/internal/report"
	"github.com/rulefold/rulefold/schemas"
)

// memory measures the main job's peak resident size at two sizes of input, for
// ordinary rules and for rules whose permutations all differ.
//
// Linux counts the memory of the process that starts a command into the
// command's peak, so the memory benchmarks run first, while that is still small.
func (s *suite) memory(ctx context.Context) error {
	rows := []table.Row{{"synthetic rules", "count", "distinct non-binarizable", "seconds", "peak MB"}}
	for _, c := range []struct {
		title, file string
		records     int64
		flags       []string
	}{
		{"the paper's shares", "rules.parquet", paperRules, nil},
		{"random, rank 12", "distinct.parquet", 10_000_000, []string{"--rank", "12", "--bare"}},
	} {
		var peaks []float64
		for _, records := range []int64{c.records / 10, c.records} {
			in, err := s.generate(ctx, c.file, records, c.flags...)
			if err != nil {
				return err
			}
			var a schemas.RuleAnalysis
			m, err := s.measure(ctx, &a, "analyze", in.path)
			if err := cmp.Or(err, in.check("rulefold", a.Rank.Total())); err != nil {
				return err
			}
			peaks = append(peaks, m.megabytes)
			rows = append(rows, append(table.Row{c.title, report.Count(records), report.Count(a.DistinctNonBinarizable)}, m.cells()...))
		}
		s.atMost("memory, "+c.title+": peak MB", peaks[1], 500)
		s.atMost("memory, "+c.title+": peak / peak at a tenth", peaks[1]/peaks[0], 1.5)
	}
	s.table("Memory", rows)
	return nil
}
