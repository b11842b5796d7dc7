// Package samples loads real sentence pairs for scripts/bench and scripts/tables, and times guided
// parsing on them.
package samples

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"time"

	"github.com/rulefold/rulefold/algo/alignment"
	"github.com/rulefold/rulefold/algo/earley"
	"github.com/rulefold/rulefold/internal/dataset/input"
	"github.com/rulefold/rulefold/internal/record"
)

// Read returns all the pairs in a file. The pairs are required to have links only if linked is
// true.
func Read(ctx context.Context, path string, o input.PairOptions, linked bool, temp string) (pairs []record.Pair, _ error) {
	wants := input.Wants{Kind: record.Alignments, Unlinked: !linked}
	items, err := input.Plan(ctx, []string{path}, input.Hints{Pairs: o}, wants, input.Surroundings{TempDir: temp, Warn: func(string) {}})
	for _, item := range items {
		if err := input.Read(ctx, new(input.Reader), item, input.Need{}, new(record.Account), func(b *record.PairBatch) error {
			for p := range b.All() {
				pairs = append(pairs, record.Pair{Pair: p.Pair})
			}
			return nil
		}); err != nil {
			return nil, err
		}
	}
	return pairs, err
}

// Europarl is the folder of the corpus that is used to repeat the experiments of Kuhn (2005).
const Europarl = "moses-europarl-aligned"

// A Class identifies a group of comparable pairs. Length is their number of source words, and NILs
// their number of target words without a link.
type Class struct{ Length, NILs int }

// Pairs is a list of pairs to parse. Their words have no tags, so the model has only one category.
type Pairs []*earley.Pair

// Matched returns the pairs of [Europarl], grouped by class. It replaces each pair's links with
// their maximum matching, because in Kuhn (2005) a word has at most one link.
func Matched(ctx context.Context, corpora, temp string) (map[Class]Pairs, error) {
	dir := filepath.Join(corpora, Europarl)
	pairs, err := Read(ctx, filepath.Join(dir, "align.fr-en.gz"), input.PairOptions{Source: filepath.Join(dir, "fr.gz"), Target: filepath.Join(dir, "en.gz")}, true, temp)
	classes := map[Class]Pairs{}
	var analyzer alignment.Analyzer
	for _, p := range pairs {
		links := slices.Clone(analyzer.Match(p.Links).Links)
		c := Class{len(p.Source), len(p.Target) - len(links)}
		classes[c] = append(classes[c], &earley.Pair{Words: [2][]int32{make([]int32, len(p.Source)), make([]int32, len(p.Target))}, Links: links})
	}
	return classes, err
}

// Monolingual returns the pairs for Kuhn's monolingual baseline. Each source sentence is paired
// with a copy of itself, and the words are linked in order.
func (pairs Pairs) Monolingual() (copies Pairs) {
	for _, p := range pairs {
		c := &earley.Pair{Words: [2][]int32{p.Words[0], p.Words[0]}}
		for i := range int32(len(p.Words[0])) {
			c.Links = append(c.Links, alignment.Link{Source: i, Target: i})
		}
		copies = append(copies, c)
	}
	return copies
}

// A Cost is the average time and number of chart items needed to parse one pair.
type Cost struct{ Milliseconds, Items float64 }

// Parse parses the pairs repeatedly for at least the duration while, and returns the cost of the
// fastest round. It uses the flat model, with the source as the master language. All weights are
// equal, because they do not affect the cost.
func (pairs Pairs) Parse(ctx context.Context, o earley.Options, while time.Duration) (c Cost, _ error) {
	o.Master, o.MaxChart = earley.Source, earley.MaxChartLimit
	parser := earley.FlatParser{Options: o, Weight: func(earley.Choice) float64 { return 0.5 }}
	for began := time.Now(); c.Items == 0 || time.Since(began) < while; {
		start, items := time.Now(), 0
		for _, p := range pairs {
			parse, err := parser.Parse(ctx, p)
			if items += parse.Items; err != nil || parse.TooLarge {
				return c, fmt.Errorf("parsing a pair of %d words: %w", len(p.Words[0]), cmp.Or(err, errors.New("the chart is too large")))
			}
		}
		if items == 0 {
			return c, fmt.Errorf("%s has too few pairs", Europarl)
		}
		if ms := 1000 * time.Since(start).Seconds() / float64(len(pairs)); c.Items == 0 || ms < c.Milliseconds {
			c = Cost{ms, float64(items) / float64(len(pairs))}
		}
	}
	return c, nil
}
