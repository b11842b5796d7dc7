package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/jedib0t/go-pretty/v6/table"
)

var errNoEarlier = errors.New("set RULEFOLD_EARLIER to the rulefold binary to compare with")

// earlier compares the time and memory of every kind of job with those of the build that
// $RULEFOLD_EARLIER names.
func (s *suite) earlier(ctx context.Context) error {
	other := os.Getenv("RULEFOLD_EARLIER")
	if other == "" {
		return errNoEarlier
	}
	current, errCurrent := s.withCopyOf(s.binary, "current")
	old, errOld := s.withCopyOf(other, "earlier")
	jobs, err := s.everyJob(ctx)
	err = cmp.Or(errCurrent, errOld, err)
	if err != nil {
		return err
	}
	rows := []table.Row{{"job", "seconds", "earlier", "ratio", "peak MB", "earlier", "ratio"}}
	var slowest, largest float64
	for _, job := range jobs {
		var seconds, megabytes [2][]float64
		for range fewRounds {
			for i, build := range []*suite{current, old} {
				c, err := build.measure(ctx, new(any), job.args...)
				if err != nil {
					return err
				}
				seconds[i], megabytes[i] = append(seconds[i], c.seconds), append(megabytes[i], c.megabytes)
			}
		}
		now, then := cost{median(seconds[0]), median(megabytes[0])}, cost{median(seconds[1]), median(megabytes[1])}
		slower, larger := now.seconds/then.seconds, now.megabytes/then.megabytes
		slowest, largest = max(slowest, slower), max(largest, larger)
		rows = append(rows, table.Row{
			job.name, fmt.Sprintf("%.2f", now.seconds), fmt.Sprintf("%.2f", then.seconds), fmt.Sprintf("%.2f", slower),
			int(now.megabytes), int(then.megabytes), fmt.Sprintf("%.2f", larger),
		})
	}
	s.table("Beside an earlier build", rows)
	s.atMost("the worst job: time / an earlier build's", slowest, 1)
	s.atMost("the worst job: peak memory / an earlier build's", largest, 1)
	return nil
}

// withCopyOf returns a suite that runs a fresh copy of binary, written one memory page at a time.
// Linux maps a program in chunks as large as the writes that created the file, which can add tens
// of MB to its peak memory. Copying both builds in the same way makes them comparable.
func (s *suite) withCopyOf(binary, name string) (*suite, error) {
	with := *s
	with.binary = filepath.Join(s.dir, name)
	content, err := os.ReadFile(binary)
	if err != nil {
		return nil, err
	}
	f, err := os.OpenFile(with.binary, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o777)
	if err != nil {
		return nil, err
	}
	for piece := range slices.Chunk(content, os.Getpagesize()) {
		if err == nil {
			_, err = f.Write(piece)
		}
	}
	return &with, cmp.Or(err, f.Close())
}

type namedJob struct {
	name string
	args []string
}

// everyJob returns one job of each kind, on composed rules or on the pairs that they come from.
// Each job takes a few seconds.
func (s *suite) everyJob(ctx context.Context) ([]namedJob, error) {
	oneIn, err := s.oneIn()
	if err != nil {
		return nil, err
	}
	rules, errRules := s.composed(ctx, oneIn)
	grammar, errGrammar := s.grammar(ctx, oneIn)
	fewRules, errFew := s.composed(ctx, 5*oneIn)
	small, errSmall := s.grammar(ctx, 10*oneIn)
	if err := cmp.Or(errRules, errGrammar, errFew, errSmall); err != nil {
		return nil, err
	}
	corpus := func(beside input, args ...string) []string {
		file := func(name string) string { return filepath.Join(filepath.Dir(beside.path), name) }
		return append(args, file("links"), "--source", file("source"), "--trees", file("trees"), "--allow-rejects")
	}
	to := func(name string, args ...string) []string {
		return append(args, "-o", filepath.Join(s.dir, name), "--overwrite")
	}
	return []namedJob{
		{"analyze Parquet", []string{"analyze", rules.path}},
		{"analyze text", []string{"analyze", grammar.path}},
		{"analyze --annotate", []string{"analyze", fewRules.path, "--annotate", filepath.Join(s.dir, "out.parquet"), "--overwrite"}},
		{"analyze pairs", corpus(rules, "analyze")},
		{"convert text to text", to("out.txt", "convert", grammar.path)},
		{"convert Parquet to Parquet", to("out.parquet", "convert", fewRules.path)},
		{"extract to text", corpus(fewRules, to("out.txt", "extract", "--rules", "composed")...)},
		{"extract to Parquet", corpus(fewRules, to("out.parquet", "extract", "--rules", "composed")...)},
		{"extract --merge", corpus(small, to("out.txt", "extract", "--rules", "composed", "--merge")...)},
		{"binarize", to("binarized.txt", "binarize", small.path)},
		{"binarize to an LCFRS", to("out.txt", "binarize", small.path, "--to", "lcfrs")},
		{"verify", []string{"verify", small.path, filepath.Join(s.dir, "binarized.txt")}},
		{"generate", to("out.txt", "generate", "--records", "2000000")},
	}, nil
}
