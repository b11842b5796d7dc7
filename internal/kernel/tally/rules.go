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

// Rules is a tally of synchronous rules. The zero value is an empty tally.
type Rules struct {
	Histograms sparse

	// The remaining fields describe non-binarizable permutations. Each such permutation occurs in
	// only one of the tallies being merged, so Distinct can simply be added up.
	Distinct         int64
	Frequent, Costly []Hard
}

// The numbers of the histograms in Rules.Histograms. From byObjective on, each objective has
// perObjective histograms.
const (
	byOrder = iota
	byRank
	hardByRank
	byFactor
	byObjective
)

// The histograms of one objective. All but asGood count rules by cost. The histogram asGood counts,
// for each CKY method, the rules for which that method's cost equals the proven optimum.
const (
	optimal = iota
	unproven
	ckyMin
	ckySource
	ckyTarget
	asGood
	perObjective
)

// A Hard is a non-binarizable permutation, with the details needed to show it as an example.
type Hard struct {
	Perm        []int32
	Occurrences Occurrences
	// Cost is the cost under the first objective. Complexity contains the encoded costs under all
	// the objectives.
	BranchingFactor, Cost int
	Complexity            []byte
}

// oneHard sets s to the histograms of a single non-binarizable rule with the given rank, branching
// factor and costs.
func (s *sparse) oneHard(rank, factor int, costs []strategy.Comparison) {
	s.Cells, s.Counts = s.Cells[:0], s.Counts[:0]
	s.add(byRank, rank, 1)
	s.add(hardByRank, rank, 1)
	s.add(byFactor, factor, 1)
	for i, c := range costs {
		first := byObjective + i*perObjective
		found := [asGood]int{ckyMin: c.CKYMin, ckySource: c.CKY[strategy.Source], ckyTarget: c.CKY[strategy.Target]}
		if c.Proven {
			found[optimal] = c.Cost
		} else {
			found[unproven] = c.Cost
		}
		for method, cost := range found {
			if cost > 0 { // A rule that is too long has no CKY cost.
				s.add(first+method, cost, 1)
			}
		}
		for method, cost := range found {
			if method >= ckyMin && c.Proven && cost == c.Cost {
				s.add(first+asGood, method, 1)
			}
		}
	}
}

// addHard counts all the rules that have the permutation of h. The argument one contains the
// histograms for a single such rule. addHard copies the slices of h if it keeps them.
func (t *Rules) addHard(h Hard, one sparse) {
	t.Distinct++
	t.Histograms.merge(one, h.Occurrences.Count)
	t.Frequent = ranking.Offer(t.Frequent, examples, h, byCount, Hard.clone)
	if len(h.Complexity) > 0 {
		t.Costly = ranking.Offer(t.Costly, examples, h, byCost, Hard.clone)
	}
}

// Merge adds other to t.
func (t *Rules) Merge(other Rules) {
	t.Histograms.merge(other.Histograms, 1)
	t.Distinct += other.Distinct
	for _, h := range other.Frequent {
		t.Frequent = ranking.Offer(t.Frequent, examples, h, byCount, nil)
	}
	for _, h := range other.Costly {
		t.Costly = ranking.Offer(t.Costly, examples, h, byCost, nil)
	}
}

func (h Hard) clone() Hard {
	h.Perm, h.Occurrences.Text, h.Complexity = slices.Clone(h.Perm), slices.Clone(h.Occurrences.Text), slices.Clone(h.Complexity)
	return h
}

func byCount(a, b Hard) int {
	return cmp.Or(cmp.Compare(b.Occurrences.Count, a.Occurrences.Count), a.Occurrences.compare(b.Occurrences))
}

func byCost(a, b Hard) int {
	return cmp.Or(cmp.Compare(b.Cost, a.Cost), a.Occurrences.compare(b.Occurrences))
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

// The possible orders of the numbers in a permutation.
const (
	mixed = iota
	straight
	inverted
)

func orderOf(p perm.Perm) uint8 {
	switch {
	case !p.Monotone():
		return mixed
	case len(p) > 1 && p[0] > 1:
		return inverted
	}
	return straight
}

// Add counts the binarizable rules of b, which must be a batch returned by [Factor].
func (c *Counter) Add(b *record.RuleBatch) {
	orders := make([]uint8, b.Distinct)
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

// Tally returns the tally of the rules that have been counted.
func (c *Counter) Tally() Grouped[Rules] {
	return collect(c.groups, c.Split, func(counts *ruleCounts) (t Rules) {
		t.Histograms.add(byOrder, straight, counts.byOrder[straight])
		t.Histograms.add(byOrder, inverted, counts.byOrder[inverted])
		for rank, n := range counts.rank {
			if n > 0 {
				t.Histograms.add(byRank, rank, n)
				t.Histograms.add(byFactor, min(rank, 2), n)
			}
		}
		return t
	})
}

// Examples returns pointers to the occurrences of all the examples in g, both in the whole and in
// the groups, in input order. The caller can use them to replace the examples' texts.
func Examples(g Grouped[Rules]) (all []*Occurrences) {
	lists := [][]Hard{g.Whole.Frequent, g.Whole.Costly}
	for _, group := range g.Groups {
		lists = append(lists, group.Tally.Frequent, group.Tally.Costly)
	}
	for _, list := range lists {
		for i := range list {
			all = append(all, &list[i].Occurrences)
		}
	}
	slices.SortFunc(all, func(a, b *Occurrences) int { return a.compare(*b) })
	return all
}

// Analysis converts the tally to an analysis. Of the summary's fields, it fills in only Records. It
// copies the texts of the examples unchanged, so prepare them first (see [Examples]).
func (t Rules) Analysis(objectives []string, accounts Accounts) *schemas.RuleAnalysis {
	of := t.Histograms.histogram
	orders, ranks, hard := of(byOrder), of(byRank), of(hardByRank)
	a := &schemas.RuleAnalysis{
		Summary:                schemas.Summary{Records: ranks.Total()},
		Version:                schemas.AnalysisVersion,
		Binarizable:            ranks.Total() - hard.Total(),
		Monotone:               orders.Total(),
		Straight:               new(orders[straight]),
		Inverted:               new(orders[inverted]),
		Rank:                   ranks,
		NonBinarizableByRank:   hard,
		BranchingFactor:        of(byFactor),
		Objectives:             append([]string{}, objectives...),
		Complexity:             map[string]schemas.ComplexityTable{},
		DistinctNonBinarizable: t.Distinct,
	}
	for i, name := range objectives {
		first := byObjective + i*perObjective
		good := of(first + asGood)
		a.Complexity[name] = schemas.ComplexityTable{
			Optimal: of(first + optimal), Unproven: of(first + unproven),
			CKYMin: of(first + ckyMin), CKYSource: of(first + ckySource), CKYTarget: of(first + ckyTarget),
			AsGood: &schemas.AsGood{CKYMin: good[ckyMin], CKYSource: good[ckySource], CKYTarget: good[ckyTarget]},
		}
	}
	var all []schemas.Example
	for _, h := range slices.Concat(t.Frequent, t.Costly) {
		all = append(all, schemas.Example{
			Permutation: h.Perm, Count: h.Occurrences.Count, BranchingFactor: h.BranchingFactor,
			Complexity: byName(objectives, decodeComplexity(h.Complexity)), First: accounts.Locate(h.Occurrences.Split, h.Occurrences.Line), Rule: string(h.Occurrences.Text),
		})
	}
	// Avoid nil slices, so that an empty list is [] in JSON and not null.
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
