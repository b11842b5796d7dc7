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

// Factor returns a copy of b whose Binarizable column says, for each distinct permutation, whether
// it is binarizable. If b has been filtered, only the permutations that a remaining rule uses are
// tested.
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

// An Annotator computes the verdicts for the rules of one split.
type Annotator struct {
	Searcher *Searcher
	// Hard provides the entries that [Searcher.SearchRules] sent to this split.
	Hard record.Groups

	factorizer perm.Factorizer
	known      map[string]schemas.RuleVerdict // a cache, keyed by encoded permutation
	key        []byte
}

// An Annotator caches up to maxKnown permutations of rank at most knownRank. Caching pays because
// the rules from one sentence repeat the same permutations many times.
const maxKnown, knownRank = 1 << 14, 64

// Annotate stores in b the verdict and the complexity of each distinct permutation. It modifies b,
// so b must not have been emitted yet.
//
// The non-binarizable rules of b must match the next entries of a.Hard. If they do not, then b does
// not contain the rules that were searched, and Annotate returns false.
func (a *Annotator) Annotate(ctx context.Context, b *record.RuleBatch) (same bool, _ error) {
	binary, err := a.Searcher.Complexity(ctx, perm.Perm{1, 2})
	none := make([]schemas.Complexity, len(binary))
	b.Verdicts, b.Complexity = make([]schemas.RuleVerdict, b.Distinct), make([][]schemas.Complexity, b.Distinct)
	for code := range b.Distinct {
		if b.Verdicts[code], b.Complexity[code] = a.verdict(b.Permutations.At(code)), binary; b.Verdicts[code].Rank < 2 {
			b.Complexity[code] = none
		}
	}
	for r := range b.All() {
		if b.Verdicts[r.Code].Binarizable {
			continue
		}
		if !a.Hard.Next() || !bytes.Equal(a.Hard.Key(), lineKey(r.Line)) {
			return false, a.Hard.Err()
		}
		b.Complexity[r.Code] = decodeComplexity(a.Hard.Value())
	}
	return true, err
}

func (a *Annotator) verdict(p perm.Perm) schemas.RuleVerdict {
	a.key = appendNumbers(a.key[:0], p)
	v, ok := a.known[string(a.key)]
	if ok {
		return v
	}
	if v = RuleVerdict(&a.factorizer, p); a.known == nil || len(a.known) == maxKnown {
		a.known = map[string]schemas.RuleVerdict{}
	}
	if len(p) <= knownRank {
		a.known[string(a.key)] = v
	}
	return v
}

// RuleVerdict factors p, and returns the verdict for a rule with that permutation.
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

// PairVerdict measures links, and returns the verdict for a sentence pair with those links.
func PairVerdict(a *alignment.Analyzer, links []alignment.Link, maxWork int64) schemas.PairVerdict {
	m, least := a.MeasureLeast(links, workLimit(maxWork))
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
