package main

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"path/filepath"

	"github.com/jedib0t/go-pretty/v6/table"

	"github.com/rulefold/rulefold/internal/format/wording"
	"github.com/rulefold/rulefold/internal/store"
	"github.com/rulefold/rulefold/schemas"
)

// languages is the number of distinct values that duckdb_widen.py puts in the column lang.
const languages = 100

// userTables contains the composed rules in three forms that a user's own table might take.
type userTables struct {
	wide      input // written by DuckDB, with ten more columns
	narrow    input // written by DuckDB, with only permutation and lang
	converted input // wide, after rulefold convert
}

// userTables returns the tables for one Hansards pair in oneIn, creating them unless they exist.
func (s *suite) userTables(ctx context.Context, oneIn int) (userTables, error) {
	rules, err := s.composed(ctx, oneIn)
	if err != nil {
		return userTables{}, err
	}
	t := userTables{s.kept("wide.parquet", rules.records), s.kept("narrow.parquet", rules.records), s.kept("converted.parquet", rules.records)}
	if _, err := os.Stat(t.converted.path); err == nil {
		return t, nil
	}
	if _, err := s.script(ctx, "duckdb_widen.py", nil, rules.path, t.wide.path, t.narrow.path); err != nil {
		return t, err
	}
	_, _, err = s.rulefold(ctx, "convert", t.wide.path, "-o", t.converted.path)
	return t, err
}

// tables measures --group-by and --annotate on a user's tables.
func (s *suite) tables(ctx context.Context) error {
	out := filepath.Join(s.dir, "annotated.parquet")
	defer store.RemoveTemp(ctx, out)
	if err := s.tableMemory(ctx, out); err != nil {
		return err
	}
	oneIn, err := s.oneIn()
	if err != nil {
		return err
	}
	t, err := s.userTables(ctx, oneIn)
	if err != nil {
		return err
	}
	if err := s.grouping(ctx, t); err != nil {
		return err
	}
	return s.annotating(ctx, t.wide, out)
}

// grouping times analyze with and without --group-by.
func (s *suite) grouping(ctx context.Context, t userTables) error {
	rows := []table.Row{{"table", "seconds without groups", "seconds with", "with / without"}}
	for _, c := range []struct {
		title string
		input
	}{
		{"permutation and lang only", t.narrow},
		{"every column, from DuckDB", t.wide},
		{"every column, after convert", t.converted},
	} {
		seconds, err := race(s.analyzing(ctx, c.input), s.analyzing(ctx, c.input, "--group-by", "lang"))
		if err != nil {
			return err
		}
		ratio := seconds[1] / seconds[0]
		rows = append(rows, table.Row{c.title, fmt.Sprintf("%.2f", seconds[0]), fmt.Sprintf("%.2f", seconds[1]), fmt.Sprintf("%.2f", ratio)})
		s.atMost(fmt.Sprintf("%s: %d groups / none", c.title, languages), ratio, 2)
	}
	s.table(fmt.Sprintf("%d groups, %s composed rules", languages, wording.Count(t.wide.records)), rows)
	return nil
}

// annotating times analyze --annotate, against DuckDB only copying the table.
func (s *suite) annotating(ctx context.Context, in input, out string) error {
	seconds, err := race(s.analyzing(ctx, in, "--annotate", out, "--overwrite"), s.duckdb(ctx, in, out))
	if err != nil {
		return err
	}
	s.table(fmt.Sprintf("Annotating %s composed rules with ten more columns", wording.Count(in.records)),
		against(seconds, "rulefold analyze --annotate", "DuckDB COPY, every core"))
	s.atMost("ten more columns: --annotate / DuckDB COPY", seconds[0]/seconds[1], 2)
	return nil
}

// tableMemory measures the peak memory of --group-by and of --annotate, at two input sizes.
func (s *suite) tableMemory(ctx context.Context, out string) error {
	rows := []table.Row{{"job", "rules", "seconds", "peak MB"}}
	for _, c := range []struct {
		flag, value string
		groups      int
	}{{"--group-by", "lang", languages}, {"--annotate", out, 0}} {
		var peaks []float64
		for _, oneIn := range []int{10, 1} {
			t, err := s.userTables(ctx, oneIn)
			if err != nil {
				return err
			}
			var a struct {
				schemas.Summary
				Groups []struct{} `json:"groups"`
			}
			m, err := s.measure(ctx, &a, "analyze", t.wide.path, c.flag, c.value, "--overwrite")
			if err := cmp.Or(err, t.wide.check("rulefold", a.Records)); err != nil {
				return err
			}
			if len(a.Groups) != c.groups {
				return fmt.Errorf("%s found %d groups in %s, not %d", c.flag, len(a.Groups), t.wide.path, c.groups)
			}
			peaks = append(peaks, m.megabytes)
			rows = append(rows, append(table.Row{"analyze " + c.flag, wording.Count(a.Records)}, m.cells()...))
		}
		s.atMost("ten more columns, "+c.flag+": peak / peak at a tenth", peaks[1]/peaks[0], 1.5)
	}
	s.table("Memory, with ten more columns", rows)
	return nil
}
