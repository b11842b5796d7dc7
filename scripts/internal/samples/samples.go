// Package samples gives the benchmarks and the tables real pairs to measure with.
package samples

import (
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"time"

	"github.com/rulefold/rulefold/algo/alignment"
	"github.com/rulefold/rulefold/algo/earley"
	"github.com/rulefold/rulefold/internal/dataset/input"
	"github.com/rulefold/rulefold/internal/record"
)

// Read returns all the pairs of a file, which need no links unless linked is set.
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

// Europarl is the folder of the corpus that Kuhn's experiments are repeated on.
const Europarl = "moses-europarl-aligned"

// A Class is the pairs that have so many source words, and target words without a correspondent.
type Class struct{ Length, NILs int }

// Pairs have no tags, and so one category.
type Pairs []*earley.Pair

// Matched returns the pairs of [Europarl] by class. Each has its maximum matching for
// links, since the paper's words have one correspondent at most.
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

// Monolingual returns the paper's baseline: each source beside a copy of itself, linked in order.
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

// A Cost is that of parsing one pair, on average.
type Cost struct{ Milliseconds, Items float64 }

// Parse parses with the flat model and the source as master, again and again for at least
// a while, and returns the cost in the quickest round. Weights change no cost, so all are alike.
func (pairs Pairs) Parse(ctx context.Context, o earley.Options, while time.Duration) (c Cost, _ error) {
	o.Master, o.MaxChart = earley.Source, earley.MaxChartLimit
	parser := earley.FlatParser{Options: o, Weight: func(earley.Choice) float64 { return 0.5 }}
	for began := time.Now(); c.Items == 0 || time.Since(began) < while; {
		start, items := time.Now(), 0
		for _, p := range pairs {
			parse, err := parser.Parse(ctx, p)
			if items += parse.Items; err != nil || parse.TooLarge {
				return c, fmt.Errorf("a pair of %d words was given up (%w)", len(p.Words[0]), err)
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
