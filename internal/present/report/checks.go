package report

// This file validates a saved result. The file may have been edited since rulefold wrote it, and
// the code for tables and drawings assumes that these checks have passed.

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
	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/schemas"
)

// These limits keep a small file from producing a huge report.
const (
	maxExamples   = 100           // examples in one list; analyze keeps 5
	maxCells      = 1_000_000     // cells in one table
	maxGroupCells = 20 * maxCells // cells in a table that shows all the groups
)

// A checker validates a result and stores the first error that it finds. It visits maps in key
// order, so that a given file always produces the same error.
type checker struct {
	err error
	// values and across bound the size of a table that shows all the groups side by side. The table
	// has a row for each of the values, which come from all the histograms, and at most across
	// cells in a row.
	values map[int]bool
	across int64
}

// require returns ok. If ok is false and no error is stored yet, it stores the formatted message.
func (c *checker) require(ok bool, format string, args ...any) bool {
	if !ok && c.err == nil {
		c.err = fmt.Errorf(format, args...)
	}
	return ok
}

func checkAnalysis(a schemas.Analysis) error {
	c := checker{values: map[int]bool{}}
	c.analysis(a)
	if groupBy, groups := groupsOf(a); c.err == nil && len(groupBy)+len(groups) > 0 {
		c.groups(a, groupBy, groups)
	}
	return c.err
}

func (c *checker) analysis(a schemas.Analysis) {
	_, s := a.Result()
	least := min(s.Records, s.Rejected)
	for _, in := range s.Inputs {
		least = min(least, in.Records, in.Rejected, in.OtherLines)
	}
	c.require(least >= 0, "a count of records is negative")
	switch {
	case a.Rules != nil:
		c.rules(a.Rules)
	case a.Alignments != nil:
		c.alignments(a.Alignments)
	default:
		c.productions(a.LCFRS)
	}
}

func (c *checker) groups(a schemas.Analysis, groupBy []string, groups []group) {
	_, whole := a.Result()
	left, names := whole.Records, slices.Sorted(slices.Values(groupBy))
	c.require(len(groups) <= record.MaxGroups, "there are %d groups, more than the limit of %s", len(groups), wording.Count(record.MaxGroups))
	for i := 0; i < len(groups) && c.err == nil; i++ {
		g := groups[i]
		c.require(len(names) > 0 && slices.Equal(slices.Sorted(maps.Keys(g.key)), names), "the names in the key do not match group_by")
		for _, value := range g.key {
			switch value.(type) {
			case []any, map[string]any:
				c.require(false, "the key contains a list or an object")
			}
		}
		if c.require(g.Analysis != schemas.Analysis{}, "there is no result") {
			_, s := g.Result()
			_, inner := groupsOf(g.Analysis)
			c.require(s.Kind == whole.Kind && len(inner) == 0, "the result is for a different kind of record, or has groups itself")
			c.require(a.Rules == nil || slices.Equal(a.Rules.Objectives, g.Rules.Objectives), "the objectives differ from those of the whole result")
			c.analysis(g.Analysis)
			left -= s.Records
			c.require(left >= 0, "the groups add up to more than the total of %d records", whole.Records)
		}
		if c.err != nil {
			c.err = fmt.Errorf("in group %d, %w", i+1, c.err)
		}
	}
	c.require(left == 0, "the groups have %d records, not %d", whole.Records-left, whole.Records)
	c.require(int64(len(c.values))*c.across <= maxGroupCells, "the groups' tables exceed the limit of %s cells", wording.Count(maxGroupCells))
}

// counts checks that each count is between 0 and records.
func (c *checker) counts(records int64, counts map[string]int64) {
	for _, key := range slices.Sorted(maps.Keys(counts)) {
		n := counts[key]
		c.require(n >= 0 && n <= records, "%s is %d, but there are %d records", key, n, records)
	}
}

// histograms checks that the values and counts of each histogram are in range, and that the counts
// add up to no more than records.
func (c *checker) histograms(records int64, histograms map[string]schemas.Histogram) {
	for _, key := range slices.Sorted(maps.Keys(histograms)) {
		h, left := histograms[key], records
		for _, value := range h.Values() {
			c.require(value >= 0 && value <= math.MaxInt32 && h[value] > 0, "%s has an invalid entry: a count of %d for the value %d", key, h[value], value)
			left, c.values[value] = left-h[value], true
			c.require(left >= 0, "%s counts more than %d records", key, records)
		}
	}
}

func (c *checker) total(records int64, key string, h schemas.Histogram) {
	c.require(h.Total() == records, "%s counts %d records, not %d", key, h.Total(), records)
}

// size checks the number of examples, and the size of a table of values rows by across columns.
func (c *checker) size(examples, values, across int) {
	c.across += int64(across)
	c.require(examples <= maxExamples, "there are %d examples, more than the limit of %d", examples, maxExamples)
	c.require(int64(values)*int64(across) <= maxCells, "a table exceeds the limit of %s cells", wording.Count(maxCells))
}

func (c *checker) rules(a *schemas.RuleAnalysis) {
	histograms := map[string]schemas.Histogram{"rank": a.Rank, "non_binarizable_by_rank": a.NonBinarizableByRank, "branching_factor": a.BranchingFactor}
	counts := map[string]int64{"binarizable": a.Binarizable, "monotone": a.Monotone, "distinct_non_binarizable": a.DistinctNonBinarizable}
	if s, i := a.Straight, a.Inverted; s != nil || i != nil {
		if c.require(s != nil && i != nil && *s+*i == a.Monotone, "straight and inverted do not add up to monotone") {
			counts["straight"], counts["inverted"] = *s, *i
		}
	}
	var costs schemas.Histogram
	for i, name := range a.Objectives {
		o, err := strategy.ParseObjective(name)
		if !c.require(err == nil && o.String() == name && !slices.Contains(a.Objectives[:i], name), "the objective %.40q is unknown or repeated", name) {
			return
		}
		t := a.Complexity[name]
		for key, h := range map[string]schemas.Histogram{"optimal": t.Optimal, "unproven": t.Unproven, "cky_min": t.CKYMin, "cky_source": t.CKYSource, "cky_target": t.CKYTarget} {
			histograms[name+"."+key] = h
			costs.Merge(h)
		}
		if g := t.AsGood; g != nil {
			counts[name+".as_good.cky_min"], counts[name+".as_good.cky_source"], counts[name+".as_good.cky_target"] = g.CKYMin, g.CKYSource, g.CKYTarget
		}
	}
	c.require(len(a.Objectives) > 0 || a.Objectives != nil && len(a.Complexity) == 0 || a.Binarizable >= a.Records, "there are non-binarizable rules, but no objectives")
	for _, e := range slices.Concat(a.MostFrequent, a.MostCostly) {
		err := perm.Perm(e.Permutation).Validate()
		c.require(err == nil, "in an example, %w", err)
	}
	c.counts(a.Records, counts)
	c.histograms(a.Records, histograms)
	c.total(a.Records, "rank", a.Rank)
	c.size(max(len(a.MostFrequent), len(a.MostCostly)), len(costs)+len(a.Rank)+len(a.BranchingFactor), 3*len(a.Objectives)+6)
	for _, rank := range a.NonBinarizableByRank.Values() {
		c.require(a.NonBinarizableByRank[rank] <= a.Rank[rank], "rank %d has more non-binarizable rules than rules in total", rank)
	}
}

func (c *checker) alignments(a *schemas.AlignmentAnalysis) {
	var values schemas.Histogram
	for _, row := range append([]schemas.InputTable{{Records: a.Records, AlignmentTable: a.AlignmentTable}}, a.ByInput...) {
		c.counts(row.Records, map[string]int64{"long_non_binary": row.LongNonBinary, "matching_choice": row.MatchingChoice})
		c.histograms(row.Records, map[string]schemas.Histogram{"branching_factor": row.BranchingFactor, "phrase_rank": row.PhraseRank})
		c.histograms(row.Records, map[string]schemas.Histogram{"least_branching_factor": row.LeastBranchingFactor, "unproven_branching_factor": row.UnprovenBranchingFactor})
		c.total(row.Records, "branching_factor", row.BranchingFactor)
		c.require(row.MatchedLinks >= 0 && row.MatchedLinks <= row.Links, "matched_links is %d, but there are %d links", row.MatchedLinks, row.Links)
		values.Merge(row.BranchingFactor)
		values.Merge(row.PhraseRank)
		values.Merge(row.LeastBranchingFactor)
	}
	c.size(len(a.Hardest), len(values)+5, len(a.ByInput)+1)
	for _, h := range a.Hardest {
		err := checkMatching(&h.ExplainedPair)
		c.require(err == nil, "in one of the hardest pairs, %w", err)
	}
}

func checkMatching(p *schemas.ExplainedPair) error {
	links, errLinks := parseLinks(p.Links)
	matching, errMatching := parseLinks(p.Matching)
	if err := cmp.Or(errLinks, errMatching); err != nil {
		return err
	}
	linked, sources := map[alignment.Link]bool{}, map[int32]bool{}
	for _, l := range links {
		linked[l] = true
	}
	for i, l := range matching {
		if !linked[l] || sources[l.Source] || i > 0 && l.Target <= matching[i-1].Target {
			return errors.New("the matching must be a subset of the links, in target order, that uses no word twice")
		}
		sources[l.Source] = true
	}
	return nil
}

func (c *checker) productions(a *schemas.LCFRSAnalysis) {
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
		fits := len(h.Yield) > 0 && slices.Min(h.Yield) >= 0 && int(slices.Max(h.Yield)) == rank
		c.require(fits, "in one of the hardest shapes, the strategy does not fit the yield")
	}
	c.histograms(a.Records, histograms)
	c.total(a.Records, "rank", a.Rank)
	c.size(len(a.Hardest), rows, 9)
	for _, row := range append([]schemas.TreebankTable{{Sentences: a.Sentences, SentenceTable: a.SentenceTable}}, a.ByInput...) {
		c.counts(row.Sentences, map[string]int64{"ill_nested": row.IllNested})
		c.histograms(row.Sentences, map[string]schemas.Histogram{"gap_degree": row.GapDegree})
	}
	c.size(0, len(a.GapDegree), len(a.ByInput))
}
