package input

import (
	"errors"
	"math"

	"github.com/rulefold/rulefold/internal/format/lcfrsfmt"
	"github.com/rulefold/rulefold/internal/format/rulefmt"
	"github.com/rulefold/rulefold/internal/store/columnar"
)

// This file reads the counts of rules, in rule tables that record how often each rule occurs.

// frequencyColumns lists the column names of [schemas.Frequency].
var frequencyColumns = []string{CountWeight, "p_target_given_source", "p_source_given_target", "p_rule_given_lhs"}

var errNoCount = errors.New("the rule has no count, which --weight count requires")

// weighsByCount reports whether the user asked for --weight count and the file's text format can
// store a count.
func (c *Content) weighsByCount() bool {
	rules, _ := rulefmt.Lookup(c.Format)
	return c.Weight == CountWeight && (lcfrsfmt.Lookup(c.Format) != nil || rules != nil && rules.HoldsCounts())
}

// weigh returns the weight of text, the line that parser has just parsed. This is the count in the
// line if rules are weighted by that count, and otherwise 1.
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

// storedCounts returns a cursor for the column "count" if the file has the columns of
// [schemas.Frequency], and otherwise nil. The column is needed because the text of the rules may
// not include their counts.
func (s *ruleReading) storedCounts(rows *parquetRange) *cursor {
	if s.Detail != Whole || !rows.has(CountWeight, (*columnar.Type).IsNumber) || !rows.has(frequencyColumns[1], (*columnar.Type).IsNumber) {
		return nil
	}
	return rows.open(CountWeight, nil)
}
