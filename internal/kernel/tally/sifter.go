package tally

import (
	"context"

	"github.com/rulefold/rulefold/algo/lcfrs"
	"github.com/rulefold/rulefold/algo/strategy"
	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/schemas"
)

// A Sifter processes the productions of one split. It counts the productions that need no search,
// and sends the others through its [Sieve].
type Sifter struct {
	Split int
	Sieve
	// Labelled tracks the distinct groups when the productions of trees are grouped by left-hand
	// side.
	Labelled record.Numberer

	groups       counters[productionCounts]
	argument     int
	sentences    int64
	all, current schemas.SentenceTable // of the split, and of its current sentence
	extractor    lcfrs.Extractor
	yield        strategy.Yield
	group        []byte
}

type productionCounts struct {
	sentences                schemas.SentenceTable
	lexical, uncounted       int64
	lastSentence             int64 // the last sentence counted in this group, from 1
	rank, fanOut, complexity dense
}

// AddProduction processes one production of a grammar.
func (s *Sifter) AddProduction(ctx context.Context, p *record.Production) error {
	if p.IsLexical() {
		s.groups.of(p.Group).lexical += p.Weight
	}
	return s.add(ctx, &p.Production, p.Group, p.Line, p.Weight)
}

// AddTree processes the productions of t. It adjusts the number of records in a, so that the
// productions are counted instead of the tree.
func (s *Sifter) AddTree(ctx context.Context, t *record.Tree, a *record.Account) error {
	productions, err := t.Productions(&s.extractor)
	if err != nil {
		return err
	}
	gapDegree, wellNested := lcfrs.Discontinuity(productions)
	clear(s.current.GapDegree)
	s.current.GapDegree.Add(gapDegree, 1)
	if s.current.IllNested = 0; !wellNested {
		s.current.IllNested = 1
	}
	addSentences(&s.all, s.current)
	s.argument, s.sentences = t.Argument, s.sentences+1
	a.Records--
	group, byLabel := t.Group, record.AwaitsLabel([]byte(t.Group))
	if !byLabel {
		s.enter(group)
	}
	for i, production := range productions {
		if byLabel {
			s.group = record.AppendLabelled(s.group[:0], []byte(t.Group), production.LHS)
			if group, err = s.Labelled.Key(s.group); err != nil {
				return err
			}
			s.enter(group)
		}
		// In a dependency tree, count only the productions of words that have dependents.
		if t.Dependencies && (production.Rank() == 1 || i >= len(t.Words)) {
			s.groups.of(group).uncounted++
			continue
		}
		if err := s.add(ctx, production, group, t.Line, 1); err != nil {
			return err
		}
		a.Records++
	}
	return nil
}

// enter counts the current sentence in group, unless it has already been counted there.
func (s *Sifter) enter(group record.Key) {
	if c := s.groups.of(group); c.lastSentence != s.sentences {
		addSentences(&c.sentences, s.current)
		c.lastSentence = s.sentences
	}
}

func (s *Sifter) add(ctx context.Context, p *lcfrs.Production, group record.Key, line, count int64) error {
	if s.yield = p.AppendYield(s.yield[:0]); s.groups.of(group).countEasy(s.yield, p.Rank(), count) {
		return nil
	}
	return s.pass(ctx, s.yield, group, Occurrences{Count: count, Split: s.Split, Line: line, Text: []byte(p.String())})
}

// countEasy counts the yield y n times and returns true, if y needs no search. That is the case if
// its rank is at most 2, or if it simply concatenates its children in order.
func (c *productionCounts) countEasy(y strategy.Yield, rank int, n int64) bool {
	cost := y.Cost()
	if rank > 2 {
		for i, child := range y {
			if int(child) != i+1 {
				return false
			}
		}
		cost.Complexity = 3
	}
	c.rank.add(rank, n)
	c.fanOut.add(cost.FanOut, n)
	c.complexity.add(cost.Complexity, n)
	return true
}

// Tally returns the counts so far.
func (s *Sifter) Tally() Grouped[Productions] {
	g := collect(s.groups, s.Split, func(c *productionCounts) Productions {
		return Productions{
			Treebanks: map[int]schemas.SentenceTable{s.argument: c.sentences}, Lexical: c.lexical, Uncounted: c.uncounted,
			Rank: c.rank.histogram(), FanOut: c.fanOut.histogram(), BinarizedFanOut: c.fanOut.histogram(), NaiveFanOut: c.fanOut.histogram(),
			Optimal: c.complexity.histogram(), NaiveComplexity: c.complexity.histogram(),
		}
	})
	g.Whole.Treebanks = map[int]schemas.SentenceTable{s.argument: s.all}
	return g
}
