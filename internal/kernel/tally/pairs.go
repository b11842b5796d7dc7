package tally

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/bits"

	"github.com/rulefold/rulefold/algo/alignment"
	"github.com/rulefold/rulefold/algo/strategy"
	"github.com/rulefold/rulefold/internal/format/alignfmt"
	"github.com/rulefold/rulefold/internal/kernel/ranking"
	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/schemas"
)

// Pairs is a tally of aligned sentence pairs. The zero value is an empty tally.
type Pairs struct {
	// Tables maps the index of each of the user's input paths to the table for that path.
	Tables  map[int]schemas.AlignmentTable
	Hardest []HardPair
}

// A HardPair is a sentence pair whose branching factor or phrase rank is greater than 2.
type HardPair struct {
	Split int
	Line  int64 // relative to the split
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

// tooManyLinks is the value of a count of links that has overflowed. The sum of the pairs' weights
// is checked for overflow when they are read, but the weighted number of links is not.
const tooManyLinks = math.MaxInt64

// addLinks returns total + links*weight, or tooManyLinks if that would overflow.
func addLinks(total, links, weight int64) int64 {
	if high, low := bits.Mul64(uint64(links), uint64(weight)); high > 0 || low > uint64(tooManyLinks-total) {
		return tooManyLinks
	}
	return total + links*weight
}

// sum returns the sum of two tables. It may modify the histograms of a, but not those of b.
func sum(a, b schemas.AlignmentTable) schemas.AlignmentTable {
	a.Links = addLinks(a.Links, b.Links, 1)
	a.MatchedLinks += b.MatchedLinks
	a.LongNonBinary += b.LongNonBinary
	a.MatchingChoice += b.MatchingChoice
	a.BranchingFactor.Merge(b.BranchingFactor)
	a.PhraseRank.Merge(b.PhraseRank)
	a.LeastBranchingFactor.Merge(b.LeastBranchingFactor)
	a.UnprovenBranchingFactor.Merge(b.UnprovenBranchingFactor)
	return a
}

// Analysis converts the tally to an analysis, with a table for each of the user's input paths. Of
// the summary's fields, it fills in only Records.
func (t Pairs) Analysis(paths []string, accounts Accounts) (*schemas.AlignmentAnalysis, error) {
	a := &schemas.AlignmentAnalysis{Version: schemas.AnalysisVersion, Hardest: []schemas.HardPair{}}
	for argument, path := range paths {
		row := schemas.InputTable{Input: path, AlignmentTable: t.Tables[argument]}
		row.Records, row.Rejected = row.PhraseRank.Total(), accounts.Rejected(argument)
		a.ByInput, a.AlignmentTable = append(a.ByInput, row), sum(a.AlignmentTable, row.AlignmentTable)
	}
	if a.Records = a.PhraseRank.Total(); a.Links == tooManyLinks {
		return nil, fmt.Errorf("the weighted number of links is too large: %w", record.ErrOverflow)
	}
	for _, h := range t.Hardest {
		a.Hardest = append(a.Hardest, schemas.HardPair{Location: accounts.Locate(h.Split, h.Line), ExplainedPair: h.Pair})
	}
	return a, nil
}

// A Meter measures and counts the pairs of one split.
type Meter struct {
	Split int
	// MaxWork limits the search among the matchings of one pair. 0 selects the default limit.
	MaxWork int64

	analyzer alignment.Analyzer
	argument int
	groups   counters[pairCounts]
}

type pairCounts struct {
	table                       schemas.AlignmentTable
	branchingFactor, phraseRank dense
	least, unproven             dense
	hardest                     []HardPair
}

// Add counts each pair of b as many times as its weight. If the batch already contains verdicts,
// Add uses them instead of measuring the pairs again.
func (m *Meter) Add(ctx context.Context, b *record.PairBatch) error {
	m.argument = b.Argument
	maxWork := workLimit(m.MaxWork)
	// This loop reads the columns, because building each pair would add a tenth to the time.
	for row := range b.Len() {
		if len(b.Verdicts) > 0 {
			measures, least := measuresOf(&b.Verdicts[row])
			m.add(b, row, &measures, &least)
		} else {
			measures, least := m.analyzer.MeasureLeast(b.Links.At(row), maxWork)
			m.add(b, row, &measures, &least)
		}
		if ctx.Err() != nil { // One search can take seconds.
			return ctx.Err()
		}
	}
	return nil
}

// add counts a row of b, unless it is a gap.
func (m *Meter) add(b *record.PairBatch, row int, measures *alignment.Measures, least *alignment.Least) {
	group, n := b.Counted(row)
	if n == 0 {
		return
	}
	c := m.groups.of(group)
	c.table.Links = addLinks(c.table.Links, int64(measures.Links), n)
	c.table.MatchedLinks += int64(measures.Matched) * n
	c.branchingFactor.add(measures.BranchingFactor, n)
	c.phraseRank.add(measures.PhraseRank, n)
	if least.Unproven {
		c.unproven.add(least.BranchingFactor, n)
	} else {
		c.least.add(least.BranchingFactor, n)
	}
	if measures.Choice {
		c.table.MatchingChoice += n
	}
	if measures.LongNonBinary {
		c.table.LongNonBinary += n
	}
	if max(measures.BranchingFactor, measures.PhraseRank) > 2 {
		h := HardPair{b.Split(), b.Lines[row], schemas.ExplainedPair{BranchingFactor: measures.BranchingFactor, PhraseRank: measures.PhraseRank}}
		c.hardest = ranking.Offer(c.hardest, examples, h, byHardness, func(h HardPair) HardPair {
			p := record.Pair{Pair: alignfmt.Pair{Source: b.Words[0].At(row), Target: b.Words[1].At(row), Links: b.Links.At(row)}}
			h.Pair, _ = explainPair(&m.analyzer, &p, b.Base, *measures, *least, m.MaxWork)
			return h
		})
	}
}

// measuresOf returns the measures from which v was made.
func measuresOf(v *schemas.PairVerdict) (alignment.Measures, alignment.Least) {
	return alignment.Measures{
		Links: int(v.LinkCount), Matched: int(v.MatchedLinks), BranchingFactor: int(v.BranchingFactor),
		PhraseRank: int(v.PhraseRank), Choice: v.MatchingChoice, LongNonBinary: v.LongNonBinary,
	}, alignment.Least{BranchingFactor: int(v.LeastBranchingFactor), Unproven: v.LeastUnproven}
}

// Tally returns the tally of the pairs that have been added.
func (m *Meter) Tally() Grouped[Pairs] {
	return collect(m.groups, m.Split, func(c *pairCounts) Pairs {
		c.table.BranchingFactor, c.table.PhraseRank = c.branchingFactor.histogram(), c.phraseRank.histogram()
		c.table.LeastBranchingFactor, c.table.UnprovenBranchingFactor = c.least.histogram(), c.unproven.histogram()
		return Pairs{map[int]schemas.AlignmentTable{m.argument: c.table}, c.hardest}
	})
}

// workLimit returns maxWork, or the default limit if maxWork is 0.
func workLimit(maxWork int64) int64 { return cmp.Or(maxWork, strategy.DefaultMaxWork) }
