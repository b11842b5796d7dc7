package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"runtime"
	"strconv"
	"sync/atomic"
	"time"

	"github.com/jedib0t/go-pretty/v6/table"
	"github.com/parquet-go/parquet-go"
	"golang.org/x/sync/errgroup"

	"github.com/rulefold/rulefold/internal/format/wording"
)

// parquet times analyze on a Parquet file, without and with the search for Table 4. The baselines
// only read the permutation column, or only group by that column in DuckDB.
func (s *suite) parquet(ctx context.Context) error {
	in, err := s.composed(ctx, 1)
	if err != nil {
		return err
	}
	seconds, err := race(
		s.analyzing(ctx, in, "--objective", "none"),
		s.analyzing(ctx, in),
		wholly(func() error { return scanPages(in, runtime.GOMAXPROCS(0)) }),
	)
	if err != nil {
		return err
	}
	// Time DuckDB separately, because it leaves the caches cold for whatever runs next.
	duckdb, err := raceFor(fewRounds, s.duckdb(ctx, in))
	if err != nil {
		return err
	}
	seconds = append(seconds, duckdb...)
	s.table(fmt.Sprintf("Parquet, %s composed rules", wording.Count(in.records)),
		against(seconds, "rulefold analyze --objective none", "rulefold analyze", "bare page scan, every core", "DuckDB GROUP BY, every core"))
	s.atMost("Parquet: analyze without the search / bare page scan", seconds[0]/seconds[2], 2.5)
	s.atMost("Parquet: analyze without the search / DuckDB", seconds[0]/seconds[3], 0.2)
	s.atMost("Parquet: analyze with the search / without", seconds[1]/seconds[0], 2)
	return nil
}

// against returns a table of the named times. Its last column is the first time divided by the
// row's time.
func against(seconds []float64, names ...string) []table.Row {
	rows := []table.Row{{"job", "seconds", "analyze / this"}}
	for i, name := range names {
		rows = append(rows, table.Row{name, fmt.Sprintf("%.2f", seconds[i]), fmt.Sprintf("%.2f", seconds[0]/seconds[i])})
	}
	return rows
}

// scanPages decodes the levels and values of the permutation column, and discards them.
func scanPages(in input, cores int) error {
	f, err := os.Open(in.path)
	if err != nil {
		return err
	}
	defer f.Close() //nolint:errcheck // The file is only read.
	info, err := f.Stat()
	if err != nil {
		return err
	}
	file, err := parquet.OpenFile(f, info.Size(), parquet.SkipPageIndex(true), parquet.SkipBloomFilters(true), parquet.ReadBufferSize(256<<10))
	if err != nil {
		return err
	}
	column, ok := file.Schema().Lookup("permutation", "list", "element")
	if !ok {
		return fmt.Errorf("%s has no permutation column", in.path)
	}

	var rows atomic.Int64
	var g errgroup.Group
	g.SetLimit(cores)
	for _, group := range file.RowGroups() {
		g.Go(func() error {
			pages := group.ColumnChunks()[column.ColumnIndex].Pages()
			for {
				page, err := pages.ReadPage() // ReadPage also decodes the page.
				if errors.Is(err, io.EOF) {
					return pages.Close()
				}
				if err != nil {
					return err
				}
				rows.Add(page.NumRows())
				parquet.Release(page)
			}
		})
	}
	if err := g.Wait(); err != nil {
		return err
	}
	return in.check("the page scan", rows.Load())
}

// duckdb returns a contender that runs DuckDB on every core. DuckDB groups the input by
// permutation, or copies the input to out if that is given.
func (s *suite) duckdb(ctx context.Context, in input, out ...string) contender {
	return func() (time.Duration, error) {
		printed, err := s.script(ctx, "duckdb_time.py", nil, append([]string{in.path, strconv.Itoa(runtime.GOMAXPROCS(0))}, out...)...)
		if err != nil {
			return 0, err
		}
		var seconds float64
		var rows int64
		if _, err := fmt.Sscan(string(printed), &seconds, &rows); err != nil {
			return 0, fmt.Errorf("DuckDB printed %q: %w", printed, err)
		}
		return time.Duration(seconds * float64(time.Second)), in.check("DuckDB", rows)
	}
}
