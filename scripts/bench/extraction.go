package main

import (
	"cmp"
	"context"
	"fmt"
	"path/filepath"

	"github.com/jedib0t/go-pretty/v6/table"

	"github.com/rulefold/rulefold/internal/format/wording"
	"github.com/rulefold/rulefold/internal/store"
	"github.com/rulefold/rulefold/schemas"
	"github.com/rulefold/rulefold/scripts/internal/parsed"
)

// composed returns a Parquet file with every occurrence of a composed rule in a sample of the
// Hansards. The sample takes one pair in oneIn.
func (s *suite) composed(ctx context.Context, oneIn int) (input, error) {
	return s.realRules(ctx, parsed.Table{OneIn: oneIn, Rules: schemas.ComposedRules, Format: "parquet"})
}

// grammar returns the same rules as composed, in the form that a decoder would use: merged, and in
// Joshua's format.
func (s *suite) grammar(ctx context.Context, oneIn int) (input, error) {
	return s.realRules(ctx, parsed.Table{OneIn: oneIn, Rules: schemas.ComposedRules, Format: "joshua", Merge: true})
}

func (s *suite) realRules(ctx context.Context, t parsed.Table) (input, error) {
	t.Corpus = filepath.Join(s.parsed, parsed.Hansards)
	e, err := t.Make(ctx, s.binary)
	if err != nil {
		return input{}, err
	}
	return input{t.Path(), e.RulesOut}, nil
}

func (s *suite) extractComposed(ctx context.Context) error {
	return s.extractMany(ctx, schemas.ComposedRules, 1)
}

// extractHiero uses a third of the corpus, which yields over 90 million Hiero rules. A tenth of
// that is still enough to keep two cores busy.
func (s *suite) extractHiero(ctx context.Context) error {
	return s.extractMany(ctx, schemas.HieroRules, 3)
}

// extractMany times rule extraction from one Hansards pair in oneIn. The baseline only copies the
// extracted rules. It also compares the peak memory with that for a tenth as many pairs.
func (s *suite) extractMany(ctx context.Context, rules string, oneIn int) error {
	rows := []table.Row{{"job", "pairs", "rules written", "seconds", "peak MB"}}
	var whole [2]cost // unmerged and merged
	var unmerged input
	for i, job := range []string{"extract", "extract --merge"} {
		var costs []cost
		for _, oneIn := range []int{10 * oneIn, oneIn} {
			t := parsed.Table{Corpus: filepath.Join(s.parsed, parsed.Hansards), OneIn: oneIn, Rules: rules, Format: "parquet", Merge: i == 1}
			e, err := t.Remake(func(e *schemas.Extraction, args ...string) (err error) {
				whole[i], err = s.measure(ctx, e, args...)
				return err
			})
			if err != nil {
				return err
			}
			if !t.Merge {
				unmerged = input{t.Path(), e.RulesOut}
			}
			costs = append(costs, whole[i])
			rows = append(rows, append(table.Row{job, wording.Count(e.Records), wording.Count(e.RulesOut)}, whole[i].cells()...))
		}
		s.atMost(fmt.Sprintf("%s, %s rules: peak MB", job, rules), costs[1].megabytes, 1000)
		s.atMost(fmt.Sprintf("%s, %s rules: peak / peak at a tenth", job, rules), costs[1].megabytes/costs[0].megabytes, 1.5)
	}

	out := filepath.Join(s.dir, "copied.parquet")
	defer store.RemoveTemp(ctx, out)
	var summary schemas.Summary
	copying, err := s.measure(ctx, &summary, "convert", unmerged.path, "--overwrite", "-o", out)
	if err := cmp.Or(err, unmerged.check("convert", summary.Records)); err != nil {
		return err
	}
	rows = append(rows, append(table.Row{"convert", "", wording.Count(summary.Records)}, copying.cells()...))
	s.table(fmt.Sprintf("Extracting %s rules to Parquet", rules), rows)
	s.atMost(rules+" rules: extract / convert", whole[0].seconds/copying.seconds, 3)
	s.atMost(rules+" rules: extract --merge / convert", whole[1].seconds/copying.seconds, 6)
	return nil
}
