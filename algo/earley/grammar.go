package earley

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"
)

// A Rule rewrites a category, which stands for a pair of labels.
type Rule struct {
	LHS       int
	Daughters []Daughter
	Weight    float64
	// Loose says that the rule does not pair its words, as is usual in an SCFG. Each is a
	// daughter with one side, and counts as paired if it is linked to any of the others.
	Loose bool
}

// A Daughter is a category, or a terminal.
type Daughter struct {
	// Category is None for a terminal, which has a word on each side where it has a rank.
	Category int
	Words    [2]int32
	// Ranks count from 1 on each side, and are 0 for NIL. A category with a rank can still
	// derive nothing on that side.
	Ranks [2]int
}

// Validate returns an error unless the rule can be in a grammar.
func (r *Rule) Validate() error {
	if len(r.Daughters) == 0 {
		return errors.New("both sides of the rule are empty")
	}
	if !(r.Weight >= 0) || math.IsInf(r.Weight, 0) || r.LHS < 0 {
		return fmt.Errorf("the rule has the weight %v and the category %d", r.Weight, r.LHS)
	}
	for side, name := range [...]string{"source", "target"} {
		var ranks []int
		for _, d := range r.Daughters {
			if d.Ranks == [2]int{} || d.Category < None || r.Loose && d.Category == None && min(d.Ranks[0], d.Ranks[1]) > 0 {
				return errors.New("a daughter is NIL on both sides, has no category, or is a pair of words in a loose rule")
			}
			if d.Ranks[side] != 0 {
				ranks = append(ranks, d.Ranks[side])
			}
		}
		slices.Sort(ranks)
		for i, rank := range ranks {
			if rank != i+1 {
				return fmt.Errorf("the %s ranks are not the numbers from 1 to %d, each once", name, len(ranks))
			}
		}
	}
	return nil
}

// A Grammar is rules made ready for parsing. It is safe for concurrent use.
type Grammar struct {
	// rules are those given, with their unary cycles replaced, and then chains.
	rules      []Rule
	weights    []weight
	categories int
	starts     []int32
	cycles

	// A rule with words is filed under the rarest, and any other under its category.
	byWord [2]map[int32][]int32
	plain  map[int32][]int32
	plans  [2]func() *plan // for each master
}

// NewGrammar returns the grammar of some rules, whose derivations may have any of starts
// at the root. It keeps the rules' daughters. Its error may be a [CycleError].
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
