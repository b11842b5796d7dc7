package report

// This file has what a saved result must satisfy. Anything may have edited it since,
// and tables and drawings take these things for granted.

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/rulefold/rulefold/algo/alignment"
	"github.com/rulefold/rulefold/algo/perm"
	"github.com/rulefold/rulefold/algo/strategy"
	"github.com/rulefold/rulefold/internal/format/wording"
	"github.com/rulefold/rulefold/schemas"
)

// These keep a small file from asking for a vast report.
const (
	maxExamples = 100       // in a list; analyze keeps 5
	maxCells    = 1_000_000 // in a table
)

func checkSummary(s *schemas.Summary) error {
	least := min(s.Records, s.Rejected)
	for _, in := range s.Inputs {
		least = min(least, in.Records, in.Rejected, in.OtherLines)
	}
	if least < 0 {
		return errors.New("a count of records is negative")
	}
	return nil
}

// checkCounts checks that each count is of some of the records.
func checkCounts(records int64, counts map[string]int64) error {
	return firstError(counts, func(key string, n int64) error {
		if n < 0 || n > records {
			return fmt.Errorf("%s is %d, of %d records", key, n, records)
		}
		return nil
	})
}

// checkHistograms checks that each counts some of the records.
func checkHistograms(records int64, histograms map[string]schemas.Histogram) error {
	return firstError(histograms, func(key string, h schemas.Histogram) error {
		left := records
		for _, value := range h.Values() {
			if value < 0 || value > math.MaxInt32 || h[value] <= 0 {
				return fmt.Errorf("%s has a count of %d for %d", key, h[value], value)
			}
			if left -= h[value]; left < 0 {
				return fmt.Errorf("%s counts more than %d records", key, records)
			}
		}
		return nil
	})
}

// firstError goes by the order of the keys, so that a file always gets the same error.
func firstError[V any](m map[string]V, check func(string, V) error) error {
	for _, key := range slices.Sorted(maps.Keys(m)) {
		if err := check(key, m[key]); err != nil {
			return err
		}
	}
	return nil
}

func checkTotal(records int64, key string, h schemas.Histogram) error {
	if h.Total() != records {
		return fmt.Errorf("%s counts %d records, not %d", key, h.Total(), records)
	}
	return nil
}

func checkSize(examples, rows, columns int) error {
	if examples > maxExamples {
		return fmt.Errorf("%d examples are past the limit of %d", examples, maxExamples)
	}
	if int64(rows)*int64(columns) > maxCells {
		return fmt.Errorf("a table is past the limit of %s cells", wording.Count(maxCells))
	}
	return nil
}

func checkRules(a *schemas.RuleAnalysis) error {
	histograms := map[string]schemas.Histogram{"rank": a.Rank, "non_binarizable_by_rank": a.NonBinarizableByRank, "branching_factor": a.BranchingFactor}
	counts := map[string]int64{"binarizable": a.Binarizable, "monotone": a.Monotone, "distinct_non_binarizable": a.DistinctNonBinarizable}
	if s, i := a.Straight, a.Inverted; s != nil || i != nil {
		if s == nil || i == nil || *s+*i != a.Monotone {
			return errors.New("straight and inverted do not add up to monotone")
		}
		counts["straight"], counts["inverted"] = *s, *i
	}
	var costs schemas.Histogram
	for i, name := range a.Objectives {
		if o, err := strategy.ParseObjective(name); err != nil || o.String() != name || slices.Contains(a.Objectives[:i], name) {
			return fmt.Errorf("the objective %.40q is unknown or repeated", name)
		}
		c := a.Complexity[name]
		for key, h := range map[string]schemas.Histogram{"optimal": c.Optimal, "unproven": c.Unproven, "cky_min": c.CKYMin, "cky_source": c.CKYSource, "cky_target": c.CKYTarget} {
			histograms[name+"."+key] = h
			costs.Merge(h)
		}
		if g := c.AsGood; g != nil {
			counts[name+".as_good.cky_min"], counts[name+".as_good.cky_source"], counts[name+".as_good.cky_target"] = g.CKYMin, g.CKYSource, g.CKYTarget
		}
	}
	if len(a.Objectives) == 0 && a.Binarizable < a.Records {
		return errors.New("there are non-binarizable rules, but no objectives")
	}
	for _, e := range slices.Concat(a.MostFrequent, a.MostCostly) {
		if err := perm.Perm(e.Permutation).Validate(); err != nil {
			return fmt.Errorf("in an example, %w", err)
		}
	}
	if err := cmp.Or(
		checkCounts(a.Records, counts),
		checkHistograms(a.Records, histograms),
		checkTotal(a.Records, "rank", a.Rank),
		checkSize(max(len(a.MostFrequent), len(a.MostCostly)), len(costs)+len(a.Rank)+len(a.BranchingFactor), 3*len(a.Objectives)+6),
	); err != nil {
		return err
	}
	for _, rank := range a.NonBinarizableByRank.Values() {
		if a.NonBinarizableByRank[rank] > a.Rank[rank] {
			return fmt.Errorf("there are more non-binarizable rules of rank %d than rules", rank)
		}
	}
	return nil
}

func checkAlignments(a *schemas.AlignmentAnalysis) error {
	var values schemas.Histogram
	for _, row := range append([]schemas.InputTable{{Records: a.Records, AlignmentTable: a.AlignmentTable}}, a.ByInput...) {
		if err := cmp.Or(
			checkCounts(row.Records, map[string]int64{"long_non_binary": row.LongNonBinary, "matching_choice": row.MatchingChoice}),
			checkHistograms(row.Records, map[string]schemas.Histogram{"branching_factor": row.BranchingFactor, "phrase_rank": row.PhraseRank}),
			checkHistograms(row.Records, map[string]schemas.Histogram{"least_branching_factor": row.LeastBranchingFactor, "unproven_branching_factor": row.UnprovenBranchingFactor}),
			checkTotal(row.Records, "branching_factor", row.BranchingFactor),
		); err != nil {
			return err
		}
		if row.MatchedLinks < 0 || row.MatchedLinks > row.Links {
			return fmt.Errorf("matched_links is %d, of %d links", row.MatchedLinks, row.Links)
		}
		values.Merge(row.BranchingFactor)
		values.Merge(row.PhraseRank)
		values.Merge(row.LeastBranchingFactor)
	}
	if err := checkSize(len(a.Hardest), len(a.ByInput)+1, len(values)+5); err != nil {
		return err
	}
	for _, h := range a.Hardest {
		if err := checkMatching(&h.ExplainedPair); err != nil {
			return fmt.Errorf("in one of the hardest pairs, %w", err)
		}
	}
	return nil
}

func checkMatching(p *schemas.ExplainedPair) error {
	links, err := parseLinks(p.Links)
	if err != nil {
		return err
	}
	matching, err := parseLinks(p.Matching)
	if err != nil {
		return err
	}
	linked, sources := map[alignment.Link]bool{}, map[int32]bool{}
	for _, l := range links {
		linked[l] = true
	}
	for i, l := range matching {
		if !linked[l] || sources[l.Source] || i > 0 && l.Target <= matching[i-1].Target {
			return errors.New("the matching is not some of the links, in target order and with no word twice")
		}
		sources[l.Source] = true
	}
	return nil
}

func checkProductions(a *schemas.LCFRSAnalysis) error {
	histograms := map[string]schemas.Histogram{
		"rank": a.Rank, "fan_out": a.FanOut, "binarized_fan_out": a.BinarizedFanOut, "unproven_fan_out": a.UnprovenFanOut,
		"complexity.optimal": a.Complexity.Optimal, "complexity.unproven": a.Complexity.Unproven,
		"left_to_right.fan_out": a.LeftToRight.FanOut, "left_to_right.complexity": a.LeftToRight.Complexity,
	}
	rows := 0
	for _, h := range histograms {
		rows += len(h)
	}
	for _, h := range a.Hardest {
		if h.Strategy == nil {
			continue
		}
		rank := 1
		for range h.Strategy.Pairs() {
			rank++
		}
		if len(h.Yield) == 0 || slices.Min(h.Yield) < 0 || int(slices.Max(h.Yield)) != rank {
			return errors.New("in one of the hardest shapes, the strategy does not fit the yield")
		}
	}
	return cmp.Or(checkHistograms(a.Records, histograms), checkTotal(a.Records, "rank", a.Rank), checkSize(len(a.Hardest), rows, 9))
}
