package input

import (
	"errors"
	"math"

	"github.com/rulefold/rulefold/internal/format/lcfrsfmt"
	"github.com/rulefold/rulefold/internal/format/rulefmt"
	"github.com/rulefold/rulefold/internal/store/columnar"
)

// This file finds how often a rule occurs, where its table says so.

// FrequencyColumns are those of schemas.Frequency.
var FrequencyColumns = []string{CountWeight, "p_target_given_source", "p_source_given_target", "p_rule_given_lhs"}

var errNoCount = errors.New("the rule has no count")

// holdsCounts reports whether the lines of a text file have a place for one.
func (c *Content) holdsCounts() bool {
	rules, _ := rulefmt.Lookup(c.Format)
	return lcfrsfmt.Lookup(c.Format) != nil || rules != nil && rules.HoldsCounts()
}

// weighLine gives the rule that has just been parsed the count on its line, if rules are weighed by that.
func (s *ruleReading) weighLine(parser *rulefmt.Parser) error {
	if s.source.Weight == "" || s.source.IsParquet() {
		return nil
	}
	e, err := parser.DecodeParsed(s.rule.Text, s.rule.Scale)
	if err != nil {
		return err
	}
	switch count := e.Count(); {
	case count == 0:
		return errNoCount
	case count < 1 || count > maxWeight || count != math.Trunc(count):
		return errWeight
	default:
		s.rule.Count = int64(count)
		return nil
	}
}

// storedCounts returns the reader of some rows' counts, if the file has the columns of
// schemas.Frequency. Its text need not have them.
func (s *ruleReading) storedCounts(rows parquetRange) *columnar.Scalars {
	counts, err := rows.footer.Numbers(CountWeight)
	if _, unmerged := rows.footer.Numbers(FrequencyColumns[1]); err != nil || unmerged != nil {
		return nil
	}
	return counts.Scalars(s.file, rows.Range)
}
