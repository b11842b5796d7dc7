package tally

import (
	"cmp"
	"context"
	"slices"

	"github.com/rulefold/rulefold/algo/strategy"
	"github.com/rulefold/rulefold/internal/kernel/ranking"
	"github.com/rulefold/rulefold/internal/present/report"
	"github.com/rulefold/rulefold/schemas"
)

// Productions is the tally of some productions of an LCFRS. Its histograms are those
// of a [schemas.LCFRSAnalysis].
type Productions struct {
	Sentences, Lexical, Uncounted   int64
	Rank, FanOut                    schemas.Histogram
	BinarizedFanOut, UnprovenFanOut schemas.Histogram
	Optimal, Unproven               schemas.Histogram
	NaiveFanOut, NaiveComplexity    schemas.Histogram
	Hardest                         []HardShape
}

// A HardShape is a yield that needed a search, and the productions that have it.
type HardShape struct {
	Cost        strategy.Cost
	Occurrences Occurrences
	// Yield and Strategy are empty past [report.MaxDrawn]. The strategy is text, since
	// Beam encodes only exported fields.
	Yield    []int32
	Strategy string
}

func (t *Productions) histograms() []*schemas.Histogram {
	return []*schemas.Histogram{&t.Rank, &t.FanOut, &t.BinarizedFanOut, &t.UnprovenFanOut, &t.Optimal, &t.Unproven, &t.NaiveFanOut, &t.NaiveComplexity}
}

// Merge adds other to t.
func (t *Productions) Merge(other Productions) {
	t.Sentences += other.Sentences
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

func (t *Productions) offer(h HardShape) {
	t.Hardest = ranking.Offer(t.Hardest, examples, h, func(a, b HardShape) int {
		// One tree's productions share their line.
		return cmp.Or(cmp.Compare(b.Cost.Complexity, a.Cost.Complexity), a.Occurrences.compare(b.Occurrences), slices.Compare(a.Occurrences.Text, b.Occurrences.Text))
	}, func(h HardShape) HardShape {
		h.Occurrences.Text, h.Yield = slices.Clone(h.Occurrences.Text), slices.Clone(h.Yield)
		return h
	})
}

// A ShapeSieve counts the productions that need no search. Its zero value is ready
// to use.
type ShapeSieve struct{ rank, fanOut, complexity dense }

// Add counts a yield n times, and returns true, if there is no choice of how to
// binarize it or if it is its children one after another.
func (s *ShapeSieve) Add(y strategy.Yield, rank int, n int64) bool {
	cost := y.Cost()
	if rank > 2 {
		for i, child := range y {
			if int(child) != i+1 {
				return false
			}
		}
		cost.Complexity = 3
	}
	s.rank.add(rank, n)
	s.fanOut.add(cost.FanOut, n)
	s.complexity.add(cost.Complexity, n)
	return true
}

// Tally returns the counts so far.
func (s *ShapeSieve) Tally() Productions {
	return Productions{
		Rank: s.rank.histogram(), FanOut: s.fanOut.histogram(), BinarizedFanOut: s.fanOut.histogram(), NaiveFanOut: s.fanOut.histogram(),
		Optimal: s.complexity.histogram(), NaiveComplexity: s.complexity.histogram(),
	}
}

// AddShape searches a yield that a sieve has let through, and counts its productions.
func (j *Judge) AddShape(ctx context.Context, t *Productions, y strategy.Yield, o Occurrences) error {
	narrowest, err := j.searcher.Binarize(ctx, y, strategy.Goal{AnyTie: true})
	if err != nil {
		return err
	}
	cheapest, err := j.searcher.Binarize(ctx, y, strategy.Goal{Minimize: strategy.ComplexityMeasure, AnyTie: true})
	if err != nil {
		return err
	}
	fanOuts, complexities := &t.BinarizedFanOut, &t.Optimal
	if !narrowest.Proven {
		fanOuts = &t.UnprovenFanOut
	}
	if !cheapest.Proven {
		complexities = &t.Unproven
	}
	naive := strategy.InOrder(y.Rank()).Cost(y)
	t.Rank.Add(y.Rank(), o.Count)
	t.FanOut.Add(y.FanOut(), o.Count)
	fanOuts.Add(narrowest.Cost.FanOut, o.Count)
	complexities.Add(cheapest.Cost.Complexity, o.Count)
	t.NaiveFanOut.Add(naive.FanOut, o.Count)
	t.NaiveComplexity.Add(naive.Complexity, o.Count)
	h := HardShape{Cost: strategy.Cost{FanOut: narrowest.Cost.FanOut, Complexity: cheapest.Cost.Complexity}, Occurrences: o}
	if len(y) <= report.MaxDrawn {
		h.Yield, h.Strategy = y, cheapest.Strategy.String()
	}
	t.offer(h)
	return nil
}

// Analysis returns the tables. Describe gives the place and text of a production.
func (t *Productions) Analysis(describe func(Occurrences) (schemas.Location, string)) (*schemas.LCFRSAnalysis, error) {
	a := &schemas.LCFRSAnalysis{
		Version:   schemas.AnalysisVersion,
		Sentences: t.Sentences, Lexical: t.Lexical, Uncounted: t.Uncounted,
		Rank: t.Rank, FanOut: t.FanOut, BinarizedFanOut: t.BinarizedFanOut, UnprovenFanOut: t.UnprovenFanOut,
		Hardest: []schemas.HardProduction{},
	}
	a.Complexity.Optimal, a.Complexity.Unproven = t.Optimal, t.Unproven
	a.LeftToRight.FanOut, a.LeftToRight.Complexity = t.NaiveFanOut, t.NaiveComplexity
	for _, h := range t.Hardest {
		first, text := describe(h.Occurrences)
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
