package main

import (
	"cmp"
	"context"

	"github.com/jedib0t/go-pretty/v6/table"

	"github.com/rulefold/rulefold/internal/format/wording"
	"github.com/rulefold/rulefold/schemas"
)

// memory measures the peak resident memory of analyze at two input sizes, for real rules and for
// synthetic rules whose permutations are nearly all distinct.
//
// Linux includes the parent process's memory in a child's peak. So the memory benchmarks run first,
// while this process is still small.
func (s *suite) memory(ctx context.Context) error {
	rows := []table.Row{{"rules", "count", "distinct non-binarizable", "seconds", "peak MB"}}
	for _, c := range []struct {
		title string
		rules func(ctx context.Context, oneIn int) (input, error)
	}{
		{"composed", s.composed},
		{"synthetic, random of rank 12", func(ctx context.Context, oneIn int) (input, error) {
			return s.generate(ctx, "distinct.parquet", int64(10_000_000/oneIn), "--rank", "12", "--bare")
		}},
	} {
		var peaks []float64
		for _, oneIn := range []int{10, 1} {
			in, err := c.rules(ctx, oneIn)
			if err != nil {
				return err
			}
			var a schemas.RuleAnalysis
			m, err := s.measure(ctx, &a, "analyze", in.path)
			if err := cmp.Or(err, in.check("rulefold", a.Rank.Total())); err != nil {
				return err
			}
			peaks = append(peaks, m.megabytes)
			rows = append(rows, append(table.Row{c.title, wording.Count(in.records), wording.Count(a.DistinctNonBinarizable)}, m.cells()...))
		}
		s.atMost("memory, "+c.title+": peak MB", peaks[1], 500)
		s.atMost("memory, "+c.title+": peak / peak at a tenth", peaks[1]/peaks[0], 1.5)
	}
	s.table("Memory", rows)
	return nil
}
