package tally

import (
	"cmp"
	"slices"

	"github.com/rulefold/rulefold/algo/alignment"
	"github.com/rulefold/rulefold/algo/perm"
	"github.com/rulefold/rulefold/algo/strategy"
	"github.com/rulefold/rulefold/internal/dataset/input"
	"github.com/rulefold/rulefold/internal/format/alignfmt"
	"github.com/rulefold/rulefold/internal/format/wording"
	"github.com/rulefold/rulefold/internal/kernel/ranking"
	"github.com/rulefold/rulefold/schemas"
)

// Pairs is the tally of some sentence pairs. Its zero value is that of none.
type Pairs struct {
	// Tables has an entry for each of the user's paths.
	Tables  map[int]schemas.AlignmentTable
	Hardest []HardPair
}

// A HardPair is a pair that is not binary.
type HardPair struct {
	Item int
	Line int64 // in the item
	Pair schemas.ExplainedPair
}

func byHardness(a, b HardPair) int {
	return cmp.Or(cmp.Compare(b.Pair.BranchingFactor, a.Pair.BranchingFactor), cmp.Compare(b.Pair.PhraseRank, a.Pair.PhraseRank),
		cmp.Compare(a.Item, b.Item), cmp.Compare(a.Line, b.Line))
}

// Merge adds other to t.
func (t *Pairs) Merge(other Pairs) {
	if t.Tables == nil {
		t.Tables = map[int]schemas.AlignmentTable{}
	}
	for argument, table := range other.Tables {
		t.Tables[argument] = sum(t.Tables[argument], table)
	}
	for _, h := range other.Hardest {
		t.Hardest = ranking.Offer(t.Hardest, examples, h, byHardness, nil)
	}
}

// sum may change the histograms of a, but not those of b.
func sum(a, b schemas.AlignmentTable) schemas.AlignmentTable {
	a.Links += b.Links
	a.MatchedLinks += b.MatchedLinks
	a.LongNonBinary += b.LongNonBinary
	a.MatchingChoice += b.MatchingChoice
	a.BranchingFactor.Merge(b.BranchingFactor)
	a.PhraseRank.Merge(b.PhraseRank)
	a.LeastBranchingFactor.Merge(b.LeastBranchingFactor)
	a.UnprovenBranchingFactor.Merge(b.UnprovenBranchingFactor)
	return a
}

// Analysis returns the tables of the given paths, without a summary.
func (t Pairs) Analysis(paths []string, ledger *input.Ledger) *schemas.AlignmentAnalysis {
	a := &schemas.AlignmentAnalysis{Version: schemas.AnalysisVersion, Hardest: []schemas.HardPair{}}
	for argument, path := range paths {
		row := schemas.InputTable{Input: path, AlignmentTable: t.Tables[argument]}
		row.Records, row.Rejected = ledger.Totals(argument)
		a.ByInput, a.AlignmentTable = append(a.ByInput, row), sum(a.AlignmentTable, row.AlignmentTable)
	}
	for _, h := range t.Hardest {
		a.Hardest = append(a.Hardest, schemas.HardPair{Location: ledger.Locate(h.Item, h.Line), ExplainedPair: h.Pair})
	}
	return a
}

// A Meter measures and counts the pairs of one item.
type Meter struct {
	Item *input.Item
	// MaxWork limits the search among one pair's matchings. 0 is the default.
	MaxWork int64

	analyzer                    alignment.Analyzer
	table                       schemas.AlignmentTable
	branchingFactor, phraseRank dense
	least, unproven             dense
	hardest                     []HardPair
}

// Add counts a pair, and reports whether its matchings had to be searched.
func (m *Meter) Add(p *input.Pair) (searched bool) {
	measures := m.analyzer.Measure(p.Links)
	m.table.Links += int64(measures.Links)
	m.table.MatchedLinks += int64(measures.Matched)
	m.branchingFactor.add(measures.BranchingFactor, 1)
	m.phraseRank.add(measures.PhraseRank, 1)
	least := leastBranching(&m.analyzer, p.Links, measures, m.MaxWork)
	if least.Unproven {
		m.unproven.add(least.BranchingFactor, 1)
	} else {
		m.least.add(least.BranchingFactor, 1)
	}
	if measures.Choice {
		m.table.MatchingChoice++
	}
	if measures.LongNonBinary {
		m.table.LongNonBinary++
	}
	if max(measures.BranchingFactor, measures.PhraseRank) > 2 {
		h := HardPair{m.Item.Index, p.Line, schemas.ExplainedPair{BranchingFactor: measures.BranchingFactor, PhraseRank: measures.PhraseRank}}
		m.hardest = ranking.Offer(m.hardest, examples, h, byHardness, func(h HardPair) HardPair {
			h.Pair, _ = explainPair(p, m.Item.File.Pairs.Base, least)
			return h
		})
	}
	return least.Links != nil
}

// leastBranching searches only if the pair's measures leave room for less. Otherwise its
// result has no links.
func leastBranching(a *alignment.Analyzer, links []alignment.Link, m alignment.Measures, maxWork int64) alignment.Least {
	if m.BranchingFactor <= 2 || !m.Choice {
		return alignment.Least{BranchingFactor: m.BranchingFactor}
	}
	return a.LeastBranching(links, cmp.Or(maxWork, strategy.DefaultMaxWork))
}

// Tally returns the tally of the pairs counted.
func (m *Meter) Tally() Pairs {
	m.table.BranchingFactor, m.table.PhraseRank = m.branchingFactor.histogram(), m.phraseRank.histogram()
	m.table.LeastBranchingFactor, m.table.UnprovenBranchingFactor = m.least.histogram(), m.unproven.histogram()
	return Pairs{map[int]schemas.AlignmentTable{m.Item.File.Argument: m.table}, m.hardest}
}

// ExplainPair returns all about a pair, and the permutation of its matching.
// Without a known base it cannot say which words are linked, and gives none.
func ExplainPair(p *input.Pair, base int, maxWork int64) (schemas.ExplainedPair, perm.Perm) {
	var analyzer alignment.Analyzer
	return explainPair(p, base, leastBranching(&analyzer, p.Links, analyzer.Measure(p.Links), maxWork))
}

func explainPair(p *input.Pair, base int, least alignment.Least) (schemas.ExplainedPair, perm.Perm) {
	var analyzer alignment.Analyzer
	measures := analyzer.Measure(p.Links)
	matching := analyzer.Match(p.Links)
	e := schemas.ExplainedPair{
		Links:           string(alignfmt.AppendLinks(nil, p.Links)),
		Matching:        string(alignfmt.AppendLinks(nil, matching.Links)),
		MatchingChoice:  measures.Choice,
		BranchingFactor: measures.BranchingFactor,
		LongNonBinary:   measures.LongNonBinary,
		PhraseRank:      measures.PhraseRank,

		LeastBranchingFactor: least.BranchingFactor,
		LeastUnproven:        least.Unproven,
	}
	if least.BranchingFactor < measures.BranchingFactor {
		e.LeastMatching = string(alignfmt.AppendLinks(nil, least.Links))
	}
	if base != input.UnknownBase {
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

// nonBinaryNodes finds the words under the simple nodes of a matching's tree.
func nonBinaryNodes(matching []alignment.Link, tree *perm.Tree) []schemas.NonBinaryNode {
	nodes := []schemas.NonBinaryNode{}
	blocks := make([]schemas.Block, tree.Len())
	for i := range blocks {
		children := tree.Node(i).Children()
		if len(children) == 0 { // Leaves come in target order, as the links do.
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
