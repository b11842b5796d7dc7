package tally

import (
	"cmp"
	"context"
	"slices"

	"github.com/rulefold/rulefold/algo/strategy"
	"github.com/rulefold/rulefold/internal/format/wording"
	"github.com/rulefold/rulefold/internal/kernel/ranking"
	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/schemas"
)

// Productions is a tally of the productions of an LCFRS. Its histograms correspond to the
// histograms of [schemas.LCFRSAnalysis].
type Productions struct {
	Lexical, Uncounted              int64
	Rank, FanOut                    schemas.Histogram
	BinarizedFanOut, UnprovenFanOut schemas.Histogram
	Optimal, Unproven               schemas.Histogram
	NaiveFanOut, NaiveComplexity    schemas.Histogram
	Hardest                         []HardShape
	// Treebanks is keyed by the index of the user's input path.
	Treebanks map[int]schemas.SentenceTable
}

// A HardShape describes a yield that needed a search, and the productions that have that yield.
type HardShape struct {
	Cost        strategy.Cost
	Occurrences Occurrences
	// Yield and Strategy are empty if the yield is longer than [record.MaxDrawn]. The strategy is
	// stored as text because Beam encodes only exported fields.
	Yield    []int32
	Strategy string
}

func (t *Productions) histograms() []*schemas.Histogram {
	return []*schemas.Histogram{&t.Rank, &t.FanOut, &t.BinarizedFanOut, &t.UnprovenFanOut, &t.Optimal, &t.Unproven, &t.NaiveFanOut, &t.NaiveComplexity}
}

// Merge adds other to t.
func (t *Productions) Merge(other Productions) {
	for argument, theirs := range other.Treebanks {
		if t.Treebanks == nil {
			t.Treebanks = map[int]schemas.SentenceTable{}
		}
		table := t.Treebanks[argument]
		addSentences(&table, theirs)
		t.Treebanks[argument] = table
	}
	t.Lexical += other.Lexical
	t.Uncounted += other.Uncounted
	theirs := other.histograms()
	for i, h := range t.histograms() {
		h.Merge(*theirs[i])
	}
	for _, h := range other.Hardest {
		t.offer(h)
	}
}

func addSentences(t *schemas.SentenceTable, other schemas.SentenceTable) {
	t.GapDegree.Merge(other.GapDegree)
	t.IllNested += other.IllNested
}

func (t *Productions) offer(h HardShape) {
	t.Hardest = ranking.Offer(t.Hardest, examples, h, func(a, b HardShape) int {
		// The productions of one tree have the same line number, so break ties by text.
		return cmp.Or(cmp.Compare(b.Cost.Complexity, a.Cost.Complexity), a.Occurrences.compare(b.Occurrences), slices.Compare(a.Occurrences.Text, b.Occurrences.Text))
	}, func(h HardShape) HardShape {
		h.Occurrences.Text, h.Yield = slices.Clone(h.Occurrences.Text), slices.Clone(h.Yield)
		return h
	})
}

// searchShape finds the least fan-out and the least complexity with which the yield y can be
// binarized.
func (s *Searcher) searchShape(ctx context.Context, y strategy.Yield) (found finding[Productions], _ error) {
	narrowest, err := s.searcher.Binarize(ctx, y, strategy.Goal{AnyTie: true})
	if err != nil {
		return found, err
	}
	cheapest, err := s.searcher.Binarize(ctx, y, strategy.Goal{Minimize: strategy.ComplexityMeasure, AnyTie: true})
	if err != nil {
		return found, err
	}
	naive := strategy.InOrder(y.Rank()).Cost(y)
	h := HardShape{Cost: strategy.Cost{FanOut: narrowest.Cost.FanOut, Complexity: cheapest.Cost.Complexity}}
	if len(y) <= record.MaxDrawn {
		h.Yield, h.Strategy = y, cheapest.Strategy.String()
	}
	found.count = func(t *Productions, o Occurrences) {
		fanOuts, complexities := &t.BinarizedFanOut, &t.Optimal
		if !narrowest.Proven {
			fanOuts = &t.UnprovenFanOut
		}
		if !cheapest.Proven {
			complexities = &t.Unproven
		}
		t.Rank.Add(y.Rank(), o.Count)
		t.FanOut.Add(y.FanOut(), o.Count)
		fanOuts.Add(h.Cost.FanOut, o.Count)
		complexities.Add(h.Cost.Complexity, o.Count)
		t.NaiveFanOut.Add(naive.FanOut, o.Count)
		t.NaiveComplexity.Add(naive.Complexity, o.Count)
		h.Occurrences = o
		t.offer(h)
	}
	return found, nil
}

// Analysis converts the tally to an analysis, given the user's input paths. Of the summary's fields, it
// fills in only Records.
func (t *Productions) Analysis(paths []string, accounts Accounts) (*schemas.LCFRSAnalysis, error) {
	a := &schemas.LCFRSAnalysis{
		Summary: schemas.Summary{Records: t.Rank.Total()},
		Version: schemas.AnalysisVersion,
		Lexical: t.Lexical, Uncounted: t.Uncounted,
		Rank: t.Rank, FanOut: t.FanOut, BinarizedFanOut: t.BinarizedFanOut, UnprovenFanOut: t.UnprovenFanOut,
		Hardest: []schemas.HardProduction{},
	}
	for argument, path := range paths {
		if table := t.Treebanks[argument]; len(table.GapDegree) > 0 {
			a.ByInput = append(a.ByInput, schemas.TreebankTable{Input: path, Sentences: table.GapDegree.Total(), SentenceTable: table})
			addSentences(&a.SentenceTable, table)
		}
	}
	a.Sentences = a.GapDegree.Total()
	a.Complexity.Optimal, a.Complexity.Unproven = t.Optimal, t.Unproven
	a.LeftToRight.FanOut, a.LeftToRight.Complexity = t.NaiveFanOut, t.NaiveComplexity
	for _, h := range t.Hardest {
		first, text := accounts.Locate(h.Occurrences.Split, h.Occurrences.Line), wording.Escape(string(h.Occurrences.Text))
		p := schemas.HardProduction{Production: text, Count: h.Occurrences.Count, BinarizedFanOut: h.Cost.FanOut, Complexity: h.Cost.Complexity, First: first}
		if h.Strategy != "" {
			p.Yield, p.Strategy = h.Yield, new(strategy.Strategy)
			if err := p.Strategy.UnmarshalJSON([]byte(h.Strategy)); err != nil {
				return nil, err
			}
		}
		a.Hardest = append(a.Hardest, p)
	}
	return a, nil
}
