package input

import (
	"errors"
	"math"

	"github.com/rulefold/rulefold/internal/format/lcfrsfmt"
	"github.com/rulefold/rulefold/internal/format/rulefmt"
	"github.com/rulefold/rulefold/internal/store/columnar"
)

// This file finds how often a rule occurs, where its table says so.

// frequencyColumns are those of schemas.Frequency.
var frequencyColumns = []string{CountWeight, "p_target_given_source", "p_source_given_target", "p_rule_given_lhs"}

var errNoCount = errors.New("the rule has no count")

// weighsByCount reports whether the weight is the count, and the file's lines have a place for one.
func (c *Content) weighsByCount() bool {
	rules, _ := rulefmt.Lookup(c.Format)
	return c.Weight == CountWeight && (lcfrsfmt.Lookup(c.Format) != nil || rules != nil && rules.HoldsCounts())
}

// weigh returns the count on the line that has just been parsed, if rules are weighed by that, and otherwise 1.
func (s *ruleReading) weigh(parser *rulefmt.Parser, text []byte) (int64, error) {
	if s.source.Weight == "" || s.weights != nil {
		return 1, nil
	}
	e, err := parser.DecodeParsed(text, s.Scale)
	if err != nil {
		return 0, err
	}
	switch count := e.Count(); {
	case count == 0:
		return 0, errNoCount
	case count < 1 || count > maxWeight || count != math.Trunc(count):
		return 0, errWeight
	default:
		return int64(count), nil
	}
}

// storedCounts returns the reader of some rows' counts, if the file has the columns of
// schemas.Frequency. Its text need not have them.
func (s *ruleReading) storedCounts(rows *parquetRange) *cursor {
	if s.Detail != Whole || !rows.has(CountWeight, (*columnar.Type).IsNumber) || !rows.has(frequencyColumns[1], (*columnar.Type).IsNumber) {
		return nil
	}
	return rows.open(CountWeight, nil)
}
