package main

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"

	"github.com/jedib0t/go-pretty/v6/table"
	"github.com/klauspost/compress/gzip"

	"github.com/rulefold/rulefold/internal/format/wording"
	"github.com/rulefold/rulefold/schemas"
	"github.com/rulefold/rulefold/scripts/internal/parsed"
)

// libraryPairs is roughly how many pairs these benchmarks extract their rules from. Each benchmark
// runs its contenders ten times, so using the whole corpus would take hours.
const libraryPairs = 30_000

// oneIn returns n such that taking one Hansards pair in n leaves about libraryPairs pairs.
func (s *suite) oneIn() (int, error) {
	links, err := os.ReadFile(filepath.Join(s.parsed, parsed.Hansards, "links"))
	if errors.Is(err, fs.ErrNotExist) {
		err = parsed.ErrMissing
	}
	return max(bytes.Count(links, []byte("\n"))/libraryPairs, 1), err
}

// thinned calls rules, such as s.composed or s.grammar, on a sample of about libraryPairs pairs.
func (s *suite) thinned(ctx context.Context, rules func(context.Context, int) (input, error)) (input, error) {
	oneIn, err := s.oneIn()
	if err != nil {
		return input{}, err
	}
	return rules(ctx, oneIn)
}

// example times the pipeline in examples/reorderings, which represents a user's own pipeline. The
// baseline is a built-in job that also reads every column, and writes almost nothing.
func (s *suite) example(ctx context.Context) error {
	in, err := s.thinned(ctx, s.composed)
	if err != nil {
		return err
	}
	program, _ := filepath.Abs(filepath.Join(s.dir, "reorderings"))
	if out, err := exec.CommandContext(ctx, "go", "build", "-C", "examples/reorderings", "-o", program).CombinedOutput(); err != nil {
		return fmt.Errorf("%w\n%s", err, out)
	}
	keeping := func(word string) contender {
		return wholly(func() error {
			return exec.CommandContext(ctx, program, "--overwrite", word, in.path, filepath.Join(s.dir, "kept.parquet")).Run()
		})
	}
	seconds, err := race(keeping("government"), keeping("the"), wholly(func() error {
		_, _, err := s.rulefold(ctx, "convert", in.path, "--to", "permutation", "-o", filepath.Join(s.dir, "permutations.txt"), "--overwrite")
		return err
	}))
	if err != nil {
		return err
	}
	s.table(fmt.Sprintf("The example, on %s composed rules", wording.Count(in.records)), []table.Row{
		{"program", "seconds"},
		{`reorderings, keeping "government"`, fmt.Sprintf("%.2f", seconds[0])},
		{`reorderings, keeping "the"`, fmt.Sprintf("%.2f", seconds[1])},
		{"rulefold convert --to permutation", fmt.Sprintf("%.2f", seconds[2])},
	})
	s.atMost("the example with a rare word / a job that reads the same columns", seconds[0]/seconds[2], 1.3)
	s.atMost("the example with a common word / the same", seconds[1]/seconds[2], 1.3)
	return nil
}

// rowGroup times jobs on a Parquet file with one row group, against the same rows in many groups.
func (s *suite) rowGroup(ctx context.Context) error {
	in, err := s.thinned(ctx, s.composed)
	if err != nil {
		return err
	}
	one, many := input{filepath.Join(s.dir, "one-group.parquet"), in.records}, input{filepath.Join(s.dir, "many-groups.parquet"), in.records}
	if _, err := s.script(ctx, "pyarrow_regroup.py", nil, in.path, one.path, many.path); err != nil {
		return err
	}
	converting := func(in input) contender {
		return wholly(func() error {
			var summary schemas.Summary
			_, err := s.job(ctx, &summary, "convert", in.path, "-o", filepath.Join(s.dir, "rules.txt"), "--overwrite")
			return cmp.Or(err, in.check("convert", summary.Records))
		})
	}
	seconds, err := race(s.analyzing(ctx, one), s.analyzing(ctx, many), converting(one), converting(many))
	if err != nil {
		return err
	}
	rows := []table.Row{{"job", "seconds for one group", "seconds for many"}}
	for i, job := range []string{"analyze", "convert to text"} {
		rows = append(rows, table.Row{job, fmt.Sprintf("%.2f", seconds[2*i]), fmt.Sprintf("%.2f", seconds[2*i+1])})
		s.atMost(job+": one row group / many", seconds[2*i]/seconds[2*i+1], 1.3)
	}
	s.table(fmt.Sprintf("Row groups, %s composed rules", wording.Count(in.records)), rows)
	return nil
}

// gzipped times analyze on one gzip-compressed rule table, against only decompressing the file.
func (s *suite) gzipped(ctx context.Context) error {
	plain, err := s.thinned(ctx, s.grammar)
	if err != nil {
		return err
	}
	in := input{filepath.Join(s.dir, "grammar.gz"), plain.records}
	if _, _, err := s.rulefold(ctx, "convert", plain.path, "-o", in.path, "--overwrite"); err != nil {
		return err
	}
	seconds, err := race(s.analyzing(ctx, in), wholly(func() error { return inflate(in.path) }), s.analyzing(ctx, plain))
	if err != nil {
		return err
	}
	s.table(fmt.Sprintf("One gzip table, %s composed rules", wording.Count(in.records)),
		against(seconds, "rulefold analyze", "bare decompression", "rulefold analyze, of the plain text"))
	s.atMost("gzip: analyze / bare decompression", seconds[0]/seconds[1], 1.3)
	return nil
}

// inflate decompresses a gzip file with the library that rulefold uses, and discards the result.
func inflate(path string) error {
	f, err := os.Open(path)
	if err != nil {
		return err
	}
	defer f.Close() //nolint:errcheck // The file is only read.
	r, err := gzip.NewReader(bufio.NewReaderSize(f, 256<<10))
	if err == nil {
		_, err = io.Copy(io.Discard, r)
	}
	return err
}
