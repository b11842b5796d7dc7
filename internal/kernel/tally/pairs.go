package tally

import (
	"cmp"
	"context"

	"github.com/rulefold/rulefold/algo/alignment"
	"github.com/rulefold/rulefold/algo/strategy"
	"github.com/rulefold/rulefold/internal/kernel/ranking"
	"github.com/rulefold/rulefold/internal/record"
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
	Split int
	Line  int64 // in the split
	Pair  schemas.ExplainedPair
}

func byHardness(a, b HardPair) int {
	return cmp.Or(cmp.Compare(b.Pair.BranchingFactor, a.Pair.BranchingFactor), cmp.Compare(b.Pair.PhraseRank, a.Pair.PhraseRank),
		cmp.Compare(a.Split, b.Split), cmp.Compare(a.Line, b.Line))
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
func (t Pairs) Analysis(paths []string, accounts Accounts) *schemas.AlignmentAnalysis {
	a := &schemas.AlignmentAnalysis{Version: schemas.AnalysisVersion, Hardest: []schemas.HardPair{}}
	for argument, path := range paths {
		row := schemas.InputTable{Input: path, AlignmentTable: t.Tables[argument]}
		row.Records, row.Rejected = row.PhraseRank.Total(), accounts.Rejected(argument)
		a.ByInput, a.AlignmentTable = append(a.ByInput, row), sum(a.AlignmentTable, row.AlignmentTable)
	}
	for _, h := range t.Hardest {
		a.Hardest = append(a.Hardest, schemas.HardPair{Location: accounts.Locate(h.Split, h.Line), ExplainedPair: h.Pair})
	}
	return a
}

// A Meter measures and counts the pairs of one split.
type Meter struct {
	// MaxWork limits the search among one pair's matchings. 0 is the default.
	MaxWork int64

	analyzer                    alignment.Analyzer
	argument                    int
	table                       schemas.AlignmentTable
	branchingFactor, phraseRank dense
	least, unproven             dense
	hardest                     []HardPair
}

// Add counts a batch. It goes by the verdicts, if that has them.
func (m *Meter) Add(ctx context.Context, b *record.PairBatch) error {
	m.argument = b.Argument
	for p := range b.All() {
		if m.add(b, p); ctx.Err() != nil { // A search can take seconds.
			return ctx.Err()
		}
	}
	return nil
}

func (m *Meter) measure(p *record.Pair) (alignment.Measures, alignment.Least) {
	if v := p.Verdict; v != nil {
		return alignment.Measures{
			Links: int(v.LinkCount), Matched: int(v.MatchedLinks), BranchingFactor: int(v.BranchingFactor),
			PhraseRank: int(v.PhraseRank), Choice: v.MatchingChoice, LongNonBinary: v.LongNonBinary,
		}, alignment.Least{BranchingFactor: int(v.LeastBranchingFactor), Unproven: v.LeastUnproven}
	}
	measures := m.analyzer.Measure(p.Links)
	return measures, leastBranching(&m.analyzer, p.Links, measures, m.MaxWork)
}

func (m *Meter) add(b *record.PairBatch, p *record.Pair) {
	measures, least := m.measure(p)
	m.table.Links += int64(measures.Links)
	m.table.MatchedLinks += int64(measures.Matched)
	m.branchingFactor.add(measures.BranchingFactor, 1)
	m.phraseRank.add(measures.PhraseRank, 1)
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
		h := HardPair{b.Split(), p.Line, schemas.ExplainedPair{BranchingFactor: measures.BranchingFactor, PhraseRank: measures.PhraseRank}}
		m.hardest = ranking.Offer(m.hardest, examples, h, byHardness, func(h HardPair) HardPair {
			if least.Links == nil && least.BranchingFactor < measures.BranchingFactor { // A verdict does not keep them.
				least = leastBranching(&m.analyzer, p.Links, measures, m.MaxWork)
			}
			h.Pair, _ = explainPair(p, b.Base, least)
			return h
		})
	}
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
	return Pairs{map[int]schemas.AlignmentTable{m.argument: m.table}, m.hardest}
}
