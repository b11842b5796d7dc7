package tally

import (
	"bytes"
	"context"

	"github.com/rulefold/rulefold/algo/alignment"
	"github.com/rulefold/rulefold/algo/perm"
	"github.com/rulefold/rulefold/internal/format/alignfmt"
	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/schemas"
)

// Factor returns the batch with each distinct permutation marked if it is binarizable. After a filter,
// that is each which some rule still has.
func Factor(f *perm.Factorizer, b *record.RuleBatch) (*record.RuleBatch, error) {
	b, err := b.Parsed()
	if err != nil {
		return nil, err
	}
	factored := *b
	factored.Binarizable = make([]bool, b.Distinct)
	for code := range b.Used() {
		p := perm.Perm(b.Permutations.At(code))
		factored.Binarizable[code] = len(p) <= 3 || p.Monotone() || f.Binarizable(p)
	}
	return &factored, nil
}

// Annotate returns the batch with the verdict and the complexity of each distinct permutation.
// Those of its non-binarizable rules are the next of the entries that [Searcher.SearchRules] has sent
// its split. It reports false if they are not, so that the rules are not the ones that were searched.
func (s *Searcher) Annotate(ctx context.Context, b *record.RuleBatch, hard record.Groups) (_ *record.RuleBatch, same bool, _ error) {
	binary, err := s.Complexity(ctx, perm.Perm{1, 2})
	none, annotated := make([]schemas.Complexity, len(binary)), *b
	annotated.Verdicts, annotated.Complexity = make([]schemas.RuleVerdict, b.Distinct), make([][]schemas.Complexity, b.Distinct)
	var f perm.Factorizer
	for code := range b.Distinct {
		v := RuleVerdict(&f, b.Permutations.At(code))
		if annotated.Verdicts[code], annotated.Complexity[code] = v, binary; v.Rank < 2 {
			annotated.Complexity[code] = none
		}
	}
	for r := range b.All() {
		if annotated.Verdicts[r.Code].Binarizable {
			continue
		}
		if !hard.Next() || !bytes.Equal(hard.Key(), lineKey(r.Line)) {
			return nil, false, hard.Err()
		}
		annotated.Complexity[r.Code] = decodeComplexity(hard.Value())
	}
	return &annotated, true, err
}

// RuleVerdict returns what factoring says of a rule.
func RuleVerdict(f *perm.Factorizer, p perm.Perm) schemas.RuleVerdict {
	tree := f.Factor(p)
	return schemas.RuleVerdict{
		Rank:            int32(len(p)),
		Binarizable:     tree.BranchingFactor() <= 2,
		Monotone:        p.Monotone(),
		BranchingFactor: int32(tree.BranchingFactor()),
		Tree:            tree.String(),
	}
}

// PairVerdict returns what its links say of a sentence pair.
func PairVerdict(a *alignment.Analyzer, links []alignment.Link, maxWork int64) schemas.PairVerdict {
	m := a.Measure(links)
	least := leastBranching(a, links, m, maxWork)
	matching := a.Match(links)
	return schemas.PairVerdict{
		LinkCount:       int32(m.Links),
		MatchedLinks:    int32(m.Matched),
		Permutation:     matching.AppendPermutation(nil),
		Matching:        string(alignfmt.AppendLinks(nil, matching.Links)),
		MatchingChoice:  m.Choice,
		Binarizable:     m.BranchingFactor <= 2,
		BranchingFactor: int32(m.BranchingFactor),
		LongNonBinary:   m.LongNonBinary,
		PhraseRank:      int32(m.PhraseRank),

		LeastBranchingFactor: int32(least.BranchingFactor),
		LeastUnproven:        least.Unproven,
	}
}
