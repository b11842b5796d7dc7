package earley

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"
)

// A Rule rewrites the category LHS as its Daughters. Weight is usually a probability, and must be
// finite and not negative.
type Rule struct {
	LHS       int
	Daughters []Daughter
	Weight    float64
	// Loose means that the rule does not say which of its source words go with which of its target
	// words, as is usual in a synchronous context-free grammar. Each word is then a separate
	// daughter that has only one side. A word counts as paired if the input links it to any other
	// word of the rule.
	Loose bool
}

// A Daughter is one element of the right-hand side of a rule: either a category or a terminal.
type Daughter struct {
	// Category is the daughter's category, or None if the daughter is a terminal.
	Category int
	// Words contains the source and target word of a terminal. The word on a side whose rank is 0
	// is ignored.
	Words [2]int32
	// Ranks contains the daughter's position among the rule's daughters in the source and in the
	// target, counted from 1. A rank of 0 means that the daughter is NIL on that side. A category
	// with a nonzero rank on some side may still derive no words on that side.
	Ranks [2]int
}

// Validate returns an error unless r can be used in a [Grammar]. A rule needs at least one daughter
// and a valid weight. Every daughter needs a rank on at least one side, and the nonzero ranks on
// each side must run from 1 without gaps or repeats.
func (r *Rule) Validate() error {
	if len(r.Daughters) == 0 {
		return errors.New("both sides of the rule are empty")
	}
	if !(r.Weight >= 0) || math.IsInf(r.Weight, 0) || r.LHS < 0 {
		return fmt.Errorf("the rule has the weight %v and the category %d, but both must be finite and not negative", r.Weight, r.LHS)
	}
	for side, name := range [...]string{"source", "target"} {
		var ranks []int
		for _, d := range r.Daughters {
			if d.Ranks == [2]int{} || d.Category < None || r.Loose && d.Category == None && min(d.Ranks[0], d.Ranks[1]) > 0 {
				return errors.New("a daughter is NIL on both sides, has an invalid category, or is a pair of words in a loose rule")
			}
			if d.Ranks[side] != 0 {
				ranks = append(ranks, d.Ranks[side])
			}
		}
		slices.Sort(ranks)
		for i, rank := range ranks {
			if rank != i+1 {
				return fmt.Errorf("the %s ranks must be the numbers from 1 to %d, each used once", name, len(ranks))
			}
		}
	}
	return nil
}

// A Grammar is a set of rules that has been indexed for parsing. Create one with [NewGrammar]. A
// Grammar is safe for concurrent use.
type Grammar struct {
	// rules contains the caller's rules, rewritten to remove unary cycles, followed by one rule for
	// each chain. See cycles.go.
	rules      []Rule
	weights    []weight
	categories int
	starts     []int32
	cycles

	// byWord indexes each rule that contains words by its rarest word, so that the rules for a pair
	// can be found quickly. plain indexes the other rules by their left-hand side.
	byWord [2]map[int32][]int32
	plain  map[int32][]int32
	plans  [2]func() *plan // the plan for each choice of master, built on first use
}

// NewGrammar returns a grammar with the given rules. The root of a derivation may be any of the
// categories in starts. The grammar keeps references to the rules' Daughters slices, so the caller
// must not modify them afterwards.
//
// NewGrammar returns an error if a rule fails [Rule.Validate], and a [*CycleError] if the unary
// rules form a cycle that it cannot handle.
func NewGrammar(rules []Rule, starts []int) (*Grammar, error) {
	g := &Grammar{rules: slices.Clone(rules), plain: map[int32][]int32{}, byWord: [2]map[int32][]int32{{}, {}}}
	for _, start := range starts {
		if g.categories = max(g.categories, start+1); start >= 0 && !slices.Contains(g.starts, int32(start)) {
			g.starts = append(g.starts, int32(start))
		}
	}
	frequencies := [2]map[int32]int{{}, {}}
	for i := range rules {
		r := &rules[i]
		if err := r.Validate(); err != nil {
			return nil, fmt.Errorf("earley: rule %d: %w", i, err)
		}
		g.categories, g.weights = max(g.categories, r.LHS+1), append(g.weights, newWeight(r.Weight))
		for _, d := range r.Daughters {
			g.categories = max(g.categories, d.Category+1)
		}
		for side, word := range r.words {
			frequencies[side][word]++
		}
	}
	if err := g.closeCycles(); err != nil {
		return nil, err
	}
	for i := range g.rules {
		index, key, least := g.plain, int32(g.rules[i].LHS), math.MaxInt
		for side, word := range g.rules[i].words {
			if n := frequencies[side][word]; n < least {
				index, key, least = g.byWord[side], word, n
			}
		}
		if len(g.rules[i].Daughters) > 0 {
			index[key] = append(index[key], int32(i))
		}
	}
	for side := range g.plans {
		g.plans[side] = sync.OnceValue(func() *plan { return newPlan(g, side == 1) })
	}
	return g, nil
}

// words yields the side and the number of each of the rule's words.
func (r *Rule) words(yield func(side int, word int32) bool) {
	for _, d := range r.Daughters {
		for side, word := range d.Words {
			if d.Category == None && d.Ranks[side] > 0 && !yield(side, word) {
				return
			}
		}
	}
}
