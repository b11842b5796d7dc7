package report

import (
	"slices"

	"github.com/rulefold/rulefold/algo/perm"
	"github.com/rulefold/rulefold/internal/present/document"
	"github.com/rulefold/rulefold/internal/present/figure"
	"github.com/rulefold/rulefold/schemas"
)

// maxCharted is the greatest x value in a chart. Greater values are counted as maxCharted, so that
// one very long rule cannot squeeze the other bars into a corner.
const maxCharted = 32

// capped converts h to chart values, counting every value above maxCharted as maxCharted. If there
// is such a value, it sets c.OrMore so that the axis label shows the cap.
func capped(c *figure.Chart, h schemas.Histogram) map[int]float64 {
	counts := map[int]int64{}
	for value, n := range h {
		if counts[min(value, maxCharted)] += n; value > maxCharted {
			c.OrMore = maxCharted
		}
	}
	values := map[int]float64{}
	for value, n := range counts {
		values[value] = float64(n)
	}
	return values
}

func addBars(c *figure.Chart, name string, h schemas.Histogram) {
	c.Series = append(c.Series, figure.Series{Name: name, Values: capped(c, h)})
}

// ruleCharts returns two charts that together match Figure 12 of Huang et al. (2009).
func ruleCharts(results []result) document.Charts {
	counts := &figure.Chart{Title: "Rules by rank (Huang et al. 2009, Figure 12)", X: "rank", Y: "rules"}
	shares := &figure.Chart{Title: "Share of each rank that is not binarizable", X: "rank", Y: "non-binarizable", Shares: true}
	last := -1
	for _, r := range results {
		addBars(counts, r.says("all rules"), r.Rules.Rank)
		if len(results) == 1 && nonBinarizable(r) > 0 { // In a comparison, the colours identify the results.
			addBars(counts, r.says("non-binarizable"), r.Rules.NonBinarizableByRank)
		}
		byRank, hard := capped(shares, r.Rules.Rank), capped(shares, r.Rules.NonBinarizableByRank)
		for rank, n := range byRank {
			byRank[rank], last = hard[rank]/n, max(last, rank)
		}
		shares.Series = append(shares.Series, figure.Series{Name: r.says("among the rules"), Values: byRank})
	}
	all := figure.Series{Name: "among all permutations", Values: map[int]float64{}, Reference: true}
	for rank := range last + 1 {
		all.Values[rank] = 1 - perm.BinarizableShare(rank)
	}
	shares.Series = append(shares.Series, all)
	return document.Charts{counts, shares}
}

func alignmentCharts(results []result) document.Charts {
	factors := &figure.Chart{Title: "Pairs by branching factor (Zhang and Gildea 2007, Table 2)", X: "branching factor", Y: "sentence pairs"}
	phrases := &figure.Chart{Title: "Pairs by phrase rank", X: "phrase rank", Y: "sentence pairs"}
	for _, r := range results {
		addBars(factors, r.says("a maximum matching"), r.Alignments.BranchingFactor)
		addBars(phrases, r.says("all links"), r.Alignments.PhraseRank)
	}
	return document.Charts{factors, phrases}
}

func productionCharts(results []result) document.Charts {
	chart := func(title, quantity string, measures []measure) *figure.Chart {
		c := &figure.Chart{Title: title, X: quantity, Y: "productions"}
		if slices.ContainsFunc(results, result.isGroup) { // The colours are needed to identify the groups.
			measures = measures[:1]
		}
		for _, r := range results {
			for _, m := range measures {
				if h := m.of(r.LCFRS); len(h) > 0 {
					addBars(c, r.says("%s", m.name), h)
				}
			}
		}
		return c
	}
	return document.Charts{
		chart("Productions by fan-out", "fan-out", fanOutMeasures),
		chart("Productions by parsing complexity, once binarized", "parsing complexity", complexityMeasures),
	}
}
