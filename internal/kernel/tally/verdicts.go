package tally

import (
	"github.com/rulefold/rulefold/algo/alignment"
	"github.com/rulefold/rulefold/algo/perm"
	"github.com/rulefold/rulefold/internal/format/alignfmt"
	"github.com/rulefold/rulefold/schemas"
)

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
