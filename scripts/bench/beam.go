package main

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"

	"github.com/jedib0t/go-pretty/v6/table"

	"github.com/rulefold/rulefold/algo/itg"
	planning "github.com/rulefold/rulefold/internal/dataset/input"
	"github.com/rulefold/rulefold/internal/kernel/sitg"
	"github.com/rulefold/rulefold/internal/kernel/weighted"
	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/schemas"
	"github.com/rulefold/rulefold/scripts/internal/samples"
)

// beam measures the speed and accuracy of the pruned ITG search, using a lexical model trained on
// the Hansards.
func (s *suite) beam(ctx context.Context) error {
	if s.corpora == "" {
		return errNoCorpora
	}
	train, test := s.hansards().train, s.hansards().test
	grammar := filepath.Join(s.dir, "lexical.sitg")
	if _, err := os.Stat(grammar); err != nil {
		if _, _, err := s.rulefold(ctx, "train", train, test, "-o", grammar, "--iterations", "0"); err != nil {
			return err
		}
	}
	pairs, errPairs := samples.Read(ctx, test, planning.PairOptions{}, false, s.dir)
	items, err := planning.Plan(ctx, []string{grammar}, planning.Hints{}, planning.Wants{}, planning.Surroundings{Warn: func(string) {}})
	if err := cmp.Or(err, errPairs); err != nil {
		return err
	}
	model, _, err := sitg.Load(ctx, weighted.Grammar{Source: planning.Grammar(items), File: grammar}, nil, sitg.Options{})
	if err != nil {
		return err
	}
	a := sitg.Aligner{Model: model}
	// parse returns each pair's Viterbi weight, and the mean time for a pair in milliseconds.
	parse := func(o sitg.Options, pairs []record.Pair) (weights []float64, ms float64) {
		model.Options = o
		d := medianTime(3, func() {
			weights = weights[:0]
			for _, p := range pairs {
				var result schemas.Aligned
				err = cmp.Or(err, a.Align(ctx, &p, &result))
				weights = append(weights, *cmp.Or(result.Viterbi, new(math.Inf(-1))))
			}
		})
		return weights, 1000 * d.Seconds() / float64(len(pairs))
	}

	long := slices.DeleteFunc(slices.Clone(pairs), func(p record.Pair) bool { return max(len(p.Source), len(p.Target)) <= chartWords })
	exact, ms := parse(sitg.Options{MaxExact: itg.MaxWords}, long)
	rows := []table.Row{{"beam", "finds the best tree", "ms a pair"}, {"exact", "100.0%", fmt.Sprintf("%.1f", ms)}}
	for _, beam := range []int{4, itg.DefaultBeam, 32} {
		weights, ms := parse(sitg.Options{Beam: beam}, long)
		hits := 0.0
		for i, w := range weights {
			if w > exact[i]-1e-9 {
				hits++
			}
		}
		rows = append(rows, table.Row{beam, fmt.Sprintf("%.1f%%", 100*hits/float64(len(long))), fmt.Sprintf("%.1f", ms)})
	}
	s.table(fmt.Sprintf("The pruned search, on the %d test pairs of 21 to 30 words", len(long)), rows)

	rows = []table.Row{{"words", "ms a pair"}}
	var times []float64
	lengths := []int{25, 50, 100, 200}
	for _, words := range lengths {
		_, ms := parse(sitg.Options{Beam: itg.DefaultBeam}, joined(pairs, words, 800/words))
		rows, times = append(rows, table.Row{words, fmt.Sprintf("%.1f", ms)}), append(times, ms)
	}
	s.table("The pruned search, on test pairs joined to a length", rows)
	s.atMost("pruned ITG parsing: power of the length, from 25 to 200 words", math.Log(times[3]/times[0])/math.Log(200/25), 3)
	return err
}

// joined returns n pairs with exactly the given number of words on each side. It builds each one by
// concatenating consecutive pairs and truncating the result.
func joined(pairs []record.Pair, words, n int) []record.Pair {
	long := make([]record.Pair, n)
	for i := range long {
		p := &long[i]
		for ; min(len(p.Source), len(p.Target)) < words; pairs = pairs[1:] {
			p.Source, p.Target = append(p.Source, pairs[0].Source...), append(p.Target, pairs[0].Target...)
		}
		p.Source, p.Target = p.Source[:words], p.Target[:words]
	}
	return long
}
