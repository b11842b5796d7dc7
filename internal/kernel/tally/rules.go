package tally

import (
	"cmp"
	"slices"

	"github.com/rulefold/rulefold/algo/perm"
	"github.com/rulefold/rulefold/algo/strategy"
	"github.com/rulefold/rulefold/internal/kernel/ranking"
	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/schemas"
)

// Rules is the tally of some of the rules. Its zero value is that of none.
type Rules struct {
	Straight, Inverted                          int64
	Rank, NonBinarizableByRank, BranchingFactor schemas.Histogram

	// The rest is about non-binarizable permutations, each of which is in just
	// one of the tallies that get merged.
	Distinct         int64
	Complexity       []schemas.ComplexityTable // by objective
	Frequent, Costly []Hard
}

// A Hard is a non-binarizable permutation, with all that is known about it.
type Hard struct {
	Perm            []int32
	Occurrences     Occurrences
	BranchingFactor int
	Costs           []strategy.Comparison // by objective
}

// addHard counts the rules that have one non-binarizable permutation. It keeps
// no reference to h's slices.
func (t *Rules) addHard(h Hard) {
	n := h.Occurrences.Count
	t.Distinct++
	t.Rank.Add(len(h.Perm), n)
	t.NonBinarizableByRank.Add(len(h.Perm), n)
	t.BranchingFactor.Add(h.BranchingFactor, n)
	t.reserve(len(h.Costs))
	for i, c := range h.Costs {
		addCosts(&t.Complexity[i], c, n)
	}
	t.Frequent = ranking.Offer(t.Frequent, examples, h, byCount, Hard.clone)
	t.Costly = ranking.Offer(t.Costly, examples, h, byCost, Hard.clone)
}

// addCosts counts n rules that have the same costs.
func addCosts(table *schemas.ComplexityTable, c strategy.Comparison, n int64) {
	if c.Proven {
		table.Optimal.Add(c.Cost, n)
	} else {
		table.Unproven.Add(c.Cost, n)
	}
	approximate := func(cost int, costs *schemas.Histogram, asGood *int64) {
		if cost > 0 { // or else the rules are too long for CKY
			costs.Add(cost, n)
		}
		if c.Proven && cost == c.Cost {
			*asGood += n
		}
	}
	approximate(c.CKYMin, &table.CKYMin, &table.AsGood.CKYMin)
	approximate(c.CKY[strategy.Source], &table.CKYSource, &table.AsGood.CKYSource)
	approximate(c.CKY[strategy.Target], &table.CKYTarget, &table.AsGood.CKYTarget)
}

func mergeCosts(table *schemas.ComplexityTable, other schemas.ComplexityTable) {
	table.Optimal.Merge(other.Optimal)
	table.Unproven.Merge(other.Unproven)
	table.CKYMin.Merge(other.CKYMin)
	table.CKYSource.Merge(other.CKYSource)
	table.CKYTarget.Merge(other.CKYTarget)
	table.AsGood.CKYMin += other.AsGood.CKYMin
	table.AsGood.CKYSource += other.AsGood.CKYSource
	table.AsGood.CKYTarget += other.AsGood.CKYTarget
}

// Merge adds other to t.
func (t *Rules) Merge(other Rules) {
	t.Straight += other.Straight
	t.Inverted += other.Inverted
	t.Rank.Merge(other.Rank)
	t.NonBinarizableByRank.Merge(other.NonBinarizableByRank)
	t.BranchingFactor.Merge(other.BranchingFactor)
	t.Distinct += other.Distinct
	t.reserve(len(other.Complexity))
	for i, table := range other.Complexity {
		mergeCosts(&t.Complexity[i], table)
	}
	for _, h := range other.Frequent {
		t.Frequent = ranking.Offer(t.Frequent, examples, h, byCount, Hard.clone)
	}
	for _, h := range other.Costly {
		t.Costly = ranking.Offer(t.Costly, examples, h, byCost, Hard.clone)
	}
}

func (t *Rules) reserve(objectives int) {
	for len(t.Complexity) < objectives {
		t.Complexity = append(t.Complexity, schemas.ComplexityTable{CKYSource: schemas.Histogram{}, CKYTarget: schemas.Histogram{}, AsGood: new(schemas.AsGood)})
	}
}

func (h Hard) clone() Hard {
	h.Perm, h.Costs, h.Occurrences.Text = slices.Clone(h.Perm), slices.Clone(h.Costs), slices.Clone(h.Occurrences.Text)
	return h
}

func byCount(a, b Hard) int {
	return cmp.Or(cmp.Compare(b.Occurrences.Count, a.Occurrences.Count), a.Occurrences.compare(b.Occurrences))
}

func byCost(a, b Hard) int {
	return cmp.Or(cmp.Compare(b.Costs[0].Cost, a.Costs[0].Cost), a.Occurrences.compare(b.Occurrences))
}

// A Counter counts the binarizable rules of one split.
type Counter struct {
	Split  int
	groups counters[ruleCounts]
}

type ruleCounts struct {
	rank    dense
	byOrder [3]int64
}

// An order is that of a permutation's numbers.
type order uint8

const (
	mixed order = iota
	straight
	inverted
)

func orderOf(p perm.Perm) order {
	switch {
	case !p.Monotone():
		return mixed
	case len(p) > 1 && p[0] > 1:
		return inverted
	}
	return straight
}

// Add counts those rules of a batch that [Factor] has found to be binarizable.
func (c *Counter) Add(b *record.RuleBatch) {
	orders := make([]order, b.Distinct)
	for code := range orders {
		orders[code] = orderOf(b.Permutations.At(code))
	}
	for r := range b.All() {
		if counts := c.groups.of(r.Group); b.Binarizable[r.Code] {
			counts.rank.add(len(r.Perm), r.Count)
			counts.byOrder[orders[r.Code]] += r.Count
		}
	}
}

// Tally returns that of the rules counted.
func (c *Counter) Tally() Grouped[Rules] {
	return collect(c.groups, c.Split, func(counts *ruleCounts) Rules {
		t := Rules{Straight: counts.byOrder[straight], Inverted: counts.byOrder[inverted], Rank: counts.rank.histogram()}
		for rank, n := range t.Rank {
			t.BranchingFactor.Add(min(rank, 2), n)
		}
		return t
	})
}

// Illustrate gives each example of the whole and of the groups the text that the tables are to show.
// It asks for those in the order of the input, since they may be all over a large file.
func Illustrate(g Grouped[Rules], text func(Occurrences) (schemas.Location, string, error)) error {
	lists := [][]Hard{g.Whole.Frequent, g.Whole.Costly}
	for _, group := range g.Groups {
		lists = append(lists, group.Tally.Frequent, group.Tally.Costly)
	}
	var all []*Occurrences
	for _, list := range lists {
		for i := range list {
			all = append(all, &list[i].Occurrences)
		}
	}
	slices.SortFunc(all, func(a, b *Occurrences) int { return a.compare(*b) })
	for _, o := range all {
		_, shown, err := text(*o)
		if err != nil {
			return err
		}
		o.Text = []byte(shown)
	}
	return nil
}

// Analysis returns the tables of a tally that has been through [Illustrate], with only Records in their summary.
func (t Rules) Analysis(objectives []string, accounts Accounts) *schemas.RuleAnalysis {
	t.reserve(len(objectives))
	a := &schemas.RuleAnalysis{
		Summary:                schemas.Summary{Records: t.Rank.Total()},
		Version:                schemas.AnalysisVersion,
		Binarizable:            t.Rank.Total() - t.NonBinarizableByRank.Total(),
		Monotone:               t.Straight + t.Inverted,
		Straight:               &t.Straight,
		Inverted:               &t.Inverted,
		Rank:                   t.Rank,
		NonBinarizableByRank:   t.NonBinarizableByRank,
		BranchingFactor:        t.BranchingFactor,
		Objectives:             objectives,
		Complexity:             byName(objectives, t.Complexity),
		DistinctNonBinarizable: t.Distinct,
	}
	var all []schemas.Example
	for _, h := range slices.Concat(t.Frequent, t.Costly) {
		all = append(all, schemas.Example{
			Permutation: h.Perm, Count: h.Occurrences.Count, BranchingFactor: h.BranchingFactor,
			Complexity: byName(objectives, Complexities(h.Costs)), First: accounts.Locate(h.Occurrences.Split, h.Occurrences.Line), Rule: string(h.Occurrences.Text),
		})
	}
	// Empty lists are not nil, so that in JSON they are not null.
	a.MostFrequent = append([]schemas.Example{}, all[:len(t.Frequent)]...)
	a.MostCostly = append([]schemas.Example{}, all[len(t.Frequent):]...)
	return a
}

func byName[T any](objectives []string, values []T) map[string]T {
	m := map[string]T{}
	for i, name := range objectives {
		m[name] = values[i]
	}
	return m
}
