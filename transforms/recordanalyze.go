package transforms

import (
	"context"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/log"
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
	register.DoFn2x1[context.Context, schemas.Pair, AnalyzedPair](&analyzePairFn{})
}

// An AnalyzedRule is a rule with what the analyze job would annotate it with.
type AnalyzedRule struct {
	Rule    schemas.Rule
	Verdict schemas.RuleVerdict
	// Complexity has an entry for each objective, in their order, from rank 2 on.
	Complexity []schemas.Complexity
	// Rejected is the cause, if the rule has no permutation. It then has no verdict either.
	Rejected string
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
	searcher   *tally.Searcher
}

func (fn *analyzeRuleFn) Setup() (err error) {
	fn.searcher, err = tally.NewSearcher(fn.Objectives, 0)
	return err
}

func (fn *analyzeRuleFn) ProcessElement(ctx context.Context, r schemas.Rule) (a AnalyzedRule, err error) {
	if err := perm.Perm(r.Permutation).Validate(); err != nil {
		log.Warnf(ctx, "the rule %.80q is rejected: %v", r.Text, err)
		return AnalyzedRule{Rule: r, Rejected: err.Error()}, nil
	}
	if a = (AnalyzedRule{Rule: r, Verdict: tally.RuleVerdict(&fn.factorizer, r.Permutation)}); a.Verdict.Rank >= 2 {
		a.Complexity, err = fn.searcher.Complexity(ctx, r.Permutation)
	}
	return a, err
}

// An AnalyzedPair is a sentence pair with what the analyze job would annotate it with.
type AnalyzedPair struct {
	Pair    schemas.Pair
	Verdict schemas.PairVerdict
	// Rejected is the cause, if the links cannot be read. The pair then has no verdict.
	Rejected string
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

func (fn *analyzePairFn) ProcessElement(ctx context.Context, p schemas.Pair) AnalyzedPair {
	links, err := fn.parser.ParseLinks([]byte(p.Links))
	if err != nil {
		log.Warnf(ctx, "the links %.80q are rejected: %v", p.Links, err)
		return AnalyzedPair{Pair: p, Rejected: err.Error()}
	}
	return AnalyzedPair{Pair: p, Verdict: tally.PairVerdict(&fn.analyzer, links, 0)}
}
