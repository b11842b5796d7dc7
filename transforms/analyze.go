package transforms

import (
	"context"
	"fmt"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/register"

	"github.com/rulefold/rulefold/algo/alignment"
	"github.com/rulefold/rulefold/algo/perm"
	"github.com/rulefold/rulefold/algo/strategy"
	"github.com/rulefold/rulefold/internal/dataset/input"
	"github.com/rulefold/rulefold/internal/format/alignfmt"
	"github.com/rulefold/rulefold/internal/kernel/tally"
	"github.com/rulefold/rulefold/schemas"
)

func init() {
	register.DoFn2x2[context.Context, schemas.Rule, AnalyzedRule, error](&analyzeRuleFn{})
	register.DoFn1x2[schemas.Pair, AnalyzedPair, error](&analyzePairFn{})
}

// An AnalyzedRule is a rule with what the analyze job would annotate it with.
type AnalyzedRule struct {
	Rule    schemas.Rule
	Verdict schemas.RuleVerdict
	// Complexity has an entry for each objective, in their order, from rank 2 on.
	Complexity []schemas.Complexity
}

// AnalyzeRules turns a collection of [schemas.Rule] into one of [AnalyzedRule]. Only a
// rule's Permutation is looked at. Searches have the default limit on their work.
func AnalyzeRules(s beam.Scope, rules beam.PCollection, objectives ...strategy.Objective) beam.PCollection {
	fn := &analyzeRuleFn{}
	for _, o := range objectives {
		fn.Objectives = append(fn.Objectives, o.String())
	}
	return beam.ParDo(s.Scope("rulefold.AnalyzeRules"), fn, rules)
}

type analyzeRuleFn struct {
	Objectives []string

	factorizer perm.Factorizer
	judge      *tally.Judge
}

func (fn *analyzeRuleFn) Setup() (err error) {
	fn.judge, err = tally.NewJudge(fn.Objectives, 0)
	return err
}

func (fn *analyzeRuleFn) ProcessElement(ctx context.Context, r schemas.Rule) (a AnalyzedRule, err error) {
	if err := perm.Perm(r.Permutation).Validate(); err != nil {
		return a, fmt.Errorf("the rule %.80q: %w", r.Text, err)
	}
	if a = (AnalyzedRule{Rule: r, Verdict: tally.RuleVerdict(&fn.factorizer, r.Permutation)}); a.Verdict.Rank >= 2 {
		a.Complexity, err = fn.judge.Complexity(ctx, r.Permutation)
	}
	return a, err
}

// An AnalyzedPair is a sentence pair with what the analyze job would annotate it with.
type AnalyzedPair struct {
	Pair    schemas.Pair
	Verdict schemas.PairVerdict
}

// AnalyzePairs turns a collection of [schemas.Pair] into one of [AnalyzedPair]. Only a
// pair's Links are looked at.
func AnalyzePairs(s beam.Scope, pairs beam.PCollection) beam.PCollection {
	return beam.ParDo(s.Scope("rulefold.AnalyzePairs"), &analyzePairFn{}, pairs)
}

type analyzePairFn struct {
	parser   *alignfmt.Parser
	analyzer alignment.Analyzer
}

func (fn *analyzePairFn) Setup() error {
	format, err := alignfmt.Lookup(input.Pharaoh)
	if err == nil {
		fn.parser = format.NewParser(alignfmt.Keys{})
	}
	return err
}

func (fn *analyzePairFn) ProcessElement(p schemas.Pair) (AnalyzedPair, error) {
	parsed, err := fn.parser.Parse([]byte(p.Links))
	if parsed == nil {
		return AnalyzedPair{}, fmt.Errorf("the links %.80q: %w", p.Links, err)
	}
	return AnalyzedPair{p, tally.PairVerdict(&fn.analyzer, parsed.Links, 0)}, nil
}
