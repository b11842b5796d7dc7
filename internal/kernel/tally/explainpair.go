package tally

import (
	"cmp"
	"slices"

	"github.com/rulefold/rulefold/algo/alignment"
	"github.com/rulefold/rulefold/algo/perm"
	"github.com/rulefold/rulefold/internal/format/alignfmt"
	"github.com/rulefold/rulefold/internal/format/wording"
	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/schemas"
)

// ExplainPair returns a full description of p, and the permutation of its matching. The argument
// base is the number of the first word in the links. If base is [record.UnknownBase], the links
// cannot be related to the words, so the description omits the words.
func ExplainPair(p *record.Pair, base int, maxWork int64) (schemas.ExplainedPair, perm.Perm) {
	var analyzer alignment.Analyzer
	measures, least := analyzer.MeasureLeast(p.Links, workLimit(maxWork))
	return explainPair(&analyzer, p, base, measures, least, maxWork)
}

// explainPair is ExplainPair for a pair that has been measured.
func explainPair(a *alignment.Analyzer, p *record.Pair, base int, measures alignment.Measures, least alignment.Least, maxWork int64) (schemas.ExplainedPair, perm.Perm) {
	var leastMatching []byte
	if least.Links == nil && least.BranchingFactor < measures.BranchingFactor { // Only a search finds the links.
		least = a.LeastBranching(p.Links, workLimit(maxWork))
	}
	if least.BranchingFactor < measures.BranchingFactor {
		leastMatching = alignfmt.AppendLinks(nil, least.Links)
	}
	matching := a.Match(p.Links)
	e := schemas.ExplainedPair{
		Links:           string(alignfmt.AppendLinks(nil, p.Links)),
		Matching:        string(alignfmt.AppendLinks(nil, matching.Links)),
		MatchingChoice:  measures.Choice,
		BranchingFactor: measures.BranchingFactor,
		LongNonBinary:   measures.LongNonBinary,
		PhraseRank:      measures.PhraseRank,

		LeastBranchingFactor: least.BranchingFactor,
		LeastUnproven:        least.Unproven,
		LeastMatching:        string(leastMatching),
	}
	if base != record.UnknownBase {
		e.Source, e.Target = escaped(p.Source), escaped(p.Target)
	}
	permutation := matching.AppendPermutation(nil)
	e.NonBinaryNodes = nonBinaryNodes(matching.Links, perm.Factor(permutation))
	return e, permutation
}

func escaped(words []string) (shown []string) {
	for _, word := range words {
		shown = append(shown, wording.Escape(word))
	}
	return shown
}

// nonBinaryNodes returns the simple nodes of tree, the permutation tree of matching, with the word
// ranges that their children cover. The nodes with the most children come first.
func nonBinaryNodes(matching []alignment.Link, tree *perm.Tree) []schemas.NonBinaryNode {
	nodes := []schemas.NonBinaryNode{}
	blocks := make([]schemas.Block, tree.Len())
	for i := range blocks {
		children := tree.Node(i).Children()
		if len(children) == 0 { // Leaves are in target order, and so are the links.
			l := matching[0]
			blocks[i].Source, blocks[i].Target = schemas.WordRange{First: l.Source, Last: l.Source}, schemas.WordRange{First: l.Target, Last: l.Target}
			matching = matching[1:]
			continue
		}
		node := schemas.NonBinaryNode{Pattern: tree.Node(i).AppendPattern(nil), Blocks: make([]schemas.Block, len(children))}
		for j, child := range children {
			node.Blocks[node.Pattern[j]-1] = blocks[child]
		}
		last := len(children) - 1
		blocks[i].Source = schemas.WordRange{First: node.Blocks[0].Source.First, Last: node.Blocks[last].Source.Last}
		blocks[i].Target = schemas.WordRange{First: blocks[children[0]].Target.First, Last: blocks[children[last]].Target.Last}
		if len(children) > 2 {
			nodes = append(nodes, node)
		}
	}
	slices.SortStableFunc(nodes, func(a, b schemas.NonBinaryNode) int { return cmp.Compare(len(b.Pattern), len(a.Pattern)) })
	return nodes
}
