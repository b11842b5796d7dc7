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

// An AnalyzedRule is a rule together with its measures, as "analyze --annotate" would write them.
type AnalyzedRule struct {
	Rule    schemas.Rule
	Verdict schemas.RuleVerdict
	// Complexity has one entry for each objective, in the order given to [AnalyzeRules]. It is
	// empty for a rule of rank 0 or 1.
	Complexity []schemas.Complexity
	// Rejected says why the rule's permutation is invalid, or is "" if it is valid. Verdict and
	// Complexity are zero for a rejected rule.
	Rejected string
}

// AnalyzeRules converts a PCollection of [schemas.Rule] to a PCollection of [AnalyzedRule]. It
// needs no [Job], and reads only each rule's Permutation. Each search is limited to
// [strategy.DefaultMaxWork].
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

// An AnalyzedPair is a sentence pair together with its measures, as "analyze --annotate" would
// write them.
type AnalyzedPair struct {
	Pair    schemas.Pair
	Verdict schemas.PairVerdict
	// Rejected says why the pair's links cannot be parsed, or is "" if they can. Verdict is zero
	// for a rejected pair.
	Rejected string
}

// AnalyzePairs converts a PCollection of [schemas.Pair] to a PCollection of [AnalyzedPair]. It
// needs no [Job], and reads only each pair's Links.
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
