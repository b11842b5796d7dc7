package main

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/jedib0t/go-pretty/v6/table"

	"github.com/rulefold/rulefold/algo/earley"
	"github.com/rulefold/rulefold/schemas"
	"github.com/rulefold/rulefold/scripts/internal/samples"
)

// guide times guided parsing on one core, against the two baselines of Kuhn (2005): monolingual
// parsing and unguided parsing.
func (s *suite) guide(ctx context.Context) error {
	if s.corpora == "" {
		return errNoCorpora
	}
	classes, err := samples.Matched(ctx, s.corpora, s.dir)
	rows := []table.Row{{"length", "pairs", "baseline", "guided, ms", "baseline, ms", "baseline / guided"}}
	// compare times guided parsing and a baseline in turn, and keeps the fastest round of each. It
	// returns the baseline's time divided by the guided time.
	compare := func(length, turns int, name string, baseline samples.Pairs, o earley.Options) float64 {
		pairs, guided, other := classes[samples.Class{Length: length}], math.Inf(1), math.Inf(1)
		for range turns {
			a, errA := pairs.Parse(ctx, earley.Options{}, 50*time.Millisecond)
			b, errB := baseline.Parse(ctx, o, 50*time.Millisecond)
			guided, other, err = min(guided, a.Milliseconds), min(other, b.Milliseconds), cmp.Or(err, errA, errB)
		}
		rows = append(rows, table.Row{length, len(pairs), name, fmt.Sprintf("%.3f", guided), fmt.Sprintf("%.3f", other), fmt.Sprintf("%.2f", other/guided)})
		return other / guided
	}
	var ratios []float64
	for _, length := range []int{4, 8, 16, 24} {
		ratios = append(ratios, compare(length, 30, "monolingual", classes[samples.Class{Length: length}].Monolingual(), earley.Options{}))
	}
	s.atLeast("monolingual / guided parsing, at the worst length", slices.Min(ratios), 1)
	s.atLeast("unguided / guided parsing, at length 8", compare(8, 1, "unguided", classes[samples.Class{Length: 8}], earley.Options{Unguided: true}), 100)
	s.table("Guided parsing of pairs without L1-NILs", rows)
	return err
}

// multitrees measures the parse job on Europarl, with a flat model trained on the first tenth of
// the pairs. If $RULEFOLD_EARLIER names a build, it also compares the rate with that build's. The
// target for that ratio refers to release e439f51.
func (s *suite) multitrees(ctx context.Context) error {
	whole, err := s.europarl(ctx, 1, "bitext-links")
	if err != nil {
		return err
	}
	text, err := os.ReadFile(whole.path)
	if err != nil {
		return err
	}
	tenth, model := filepath.Join(s.dir, "tenth.bitext-links"), filepath.Join(s.dir, "flat.model")
	if err := os.WriteFile(tenth, []byte(strings.Join(strings.SplitAfter(string(text), "\n")[:europarlPairs/10], "")), 0o666); err != nil {
		return err
	}
	if _, _, err := s.rulefold(ctx, "train", "--model", "flat", tenth, "--iterations", "1", "-o", model, "--overwrite"); err != nil {
		return err
	}
	rows := []table.Row{{"pairs", "parsed", "chart too large", "pairs a second", "seconds", "peak MB"}}
	var peaks []float64
	var seconds float64
	for _, path := range []string{tenth, whole.path} {
		var p schemas.Parsing
		c, err := s.measure(ctx, &p, "parse", path, "--grammar", model, "-o", os.DevNull)
		if err != nil {
			return err
		}
		seconds = c.seconds
		coverage := fmt.Sprintf("%d (%.2f%%)", p.Parsed, 100*float64(p.Parsed)/float64(p.Records))
		rows, peaks = append(rows, append(table.Row{p.Records, coverage, p.TooLarge, int(float64(p.Records) / c.seconds)}, c.cells()...)), append(peaks, c.megabytes)
	}
	s.table("Parsing Europarl with the flat model", rows)
	s.atMost("parse: peak memory at ten times the pairs", peaks[1]/peaks[0], 1.5)

	other := os.Getenv("RULEFOLD_EARLIER")
	if other == "" {
		return errNoEarlier
	}
	old, err := s.withCopyOf(other, "earlier")
	if err != nil {
		return err
	}
	c, err := old.measure(ctx, new(any), "parse", whole.path, "--grammar", model, "-o", os.DevNull)
	if err != nil {
		return err
	}
	s.atLeast("parse with the flat model: rate / an earlier build's", c.seconds/seconds, 5)
	return nil
}
