package tally

import (
	"context"

	"github.com/rulefold/rulefold/algo/lcfrs"
	"github.com/rulefold/rulefold/algo/strategy"
	"github.com/rulefold/rulefold/internal/record"
)

// A Sifter counts the productions of one split that need no search, and passes on the others.
type Sifter struct {
	Split int
	// Hard takes entries for [Searcher.SearchShapes], which [record.AddCounts] combines.
	Hard record.Entries

	totals                   Productions
	rank, fanOut, complexity dense
	extractor                lcfrs.Extractor
	yield                    strategy.Yield
	key, value               []byte
}

// AddProduction takes a production of a grammar.
func (s *Sifter) AddProduction(ctx context.Context, p *record.Production) error {
	if p.IsLexical() {
		s.totals.Lexical += p.Weight
	}
	return s.add(ctx, &p.Production, p.Line, p.Weight)
}

// AddTree takes those of a tree, and has the account count them in its place.
func (s *Sifter) AddTree(ctx context.Context, t *record.Tree, a *record.Account) error {
	productions, err := t.Productions(&s.extractor)
	if err != nil {
		return err
	}
	s.totals.Sentences++
	a.Records--
	for i, production := range productions {
		// Of a dependency tree, only the words that have dependents count.
		if t.Dependencies && (production.Rank() == 1 || i >= len(t.Words)) {
			s.totals.Uncounted++
			continue
		}
		if err := s.add(ctx, production, t.Line, 1); err != nil {
			return err
		}
		a.Records++
	}
	return nil
}

func (s *Sifter) add(ctx context.Context, p *lcfrs.Production, line, count int64) error {
	if s.yield = p.AppendYield(s.yield[:0]); s.countEasy(s.yield, p.Rank(), count) {
		return nil
	}
	o := Occurrences{Count: count, Split: s.Split, Line: line, Text: []byte(p.String())}
	s.key, s.value = appendNumbers(s.key[:0], s.yield), o.Append(s.value[:0])
	return s.Hard.Add(ctx, record.Partition(s.key), s.key, s.value)
}

// countEasy counts a yield n times, and returns true, if there is no choice of how to
// binarize it or if it is its children one after another.
func (s *Sifter) countEasy(y strategy.Yield, rank int, n int64) bool {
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
func (s *Sifter) Tally() Productions {
	return Productions{
		Sentences: s.totals.Sentences, Lexical: s.totals.Lexical, Uncounted: s.totals.Uncounted,
		Rank: s.rank.histogram(), FanOut: s.fanOut.histogram(), BinarizedFanOut: s.fanOut.histogram(), NaiveFanOut: s.fanOut.histogram(),
		Optimal: s.complexity.histogram(), NaiveComplexity: s.complexity.histogram(),
	}
}
