package input

import (
	"cmp"
	"context"
	"slices"
	"unicode/utf8"

	"github.com/rulefold/rulefold/internal/format/rulefmt"
	"github.com/rulefold/rulefold/internal/record"
)

// planRules returns the splits of files that contain synchronous rules.
func (p planner) planRules(ctx context.Context, files []*inspection) (splits []Split, _ error) {
	shareNotation(files)
	for _, f := range files {
		splits = appendSplits(splits, &Description{Rows: f.Rows, Rules: &f.rules}, f.extents)
	}
	if p.Wants.Constraints && !p.brief {
		return splits, settleConstraints(ctx, splits)
	}
	return splits, nil
}

func readRules(r *reading, rules *Rules, emit func(*record.RuleBatch) error) error {
	s := ruleReading{reading: r, Rules: rules, out: record.BuildRules(emit)}
	s.out.Counting = s.Detail == Counts
	s.out.Textless = s.Detail != Whole && s.source.IsParquet() && !s.source.TextColumn
	return s.run(s.rules, s.out.Close)
}

type ruleReading struct {
	*reading
	*Rules
	out  *record.RuleBuilder
	rule record.Rule
	// These fields are used for Parquet rows, which may each have a different format, and may have
	// no text of their own.
	format *rulefmt.Format
	parser *rulefmt.Parser
	line   []byte
}

// rules reads the split. It adds each valid rule to the output batch, and rejects the others.
func (s *ruleReading) rules() error {
	f := s.source
	s.rule.Count = 1
	s.setNotation(f.Format, s.Scale)
	switch {
	case f.IsParquet() && s.Detail == Counts && !f.TextColumn && f.Weight == "":
		return s.countLists()
	case f.IsParquet():
		return s.eachRange(s.ruleRows)
	}
	// A file without a format has only blank lines, which any parser skips.
	s.format, _ = rulefmt.Lookup(cmp.Or(f.Format, record.PermutationFormat))
	parser := s.newParser(s.format, s.Start == 0)
	if !f.seekable() && s.Piece == nil {
		return s.parseInBlocks(parser)
	}
	return s.eachLine(func(l *lineReader) error {
		line := ruleLine{mark: l.mark, text: l.text, ending: l.ending, fault: l.fault}
		s.parse(parser, &line)
		return s.take(&line)
	})
}

// setNotation sets the format and score scale of the rules that follow. They can change within a
// split, because each row of Parquet can store its own format and scale.
func (s *ruleReading) setNotation(format, scale string) {
	if s.rule.Notation = (record.Notation{Format: format, Scale: scale}); format == s.source.Format && scale == s.Scale {
		s.rule.Frequencies = s.Sample.Frequencies
	}
}

func (s *ruleReading) newParser(format *rulefmt.Format, atStart bool) *rulefmt.Parser {
	parser := format.NewParser(atStart)
	parser.FromZero = s.FromZero
	return parser
}

// A ruleLine is a line of a rule table, together with the result of parsing it.
type ruleLine struct {
	number             int64  // the line number within the split; set only in a block
	key                []byte // the group key; set only in a block
	mark, text, ending []byte
	fault              error
	rule               rulefmt.Rule
	count              int64 // the rule's weight, or 0 if the line contains no rule
}

// parse parses l.text, and sets either l.rule and l.count or l.fault. It does not modify s, so
// several goroutines can call it, each with its own parser.
func (s *ruleReading) parse(parser *rulefmt.Parser, l *ruleLine) {
	if l.fault != nil {
		return
	}
	var rule *rulefmt.Rule
	l.text = slices.Clip(l.text)
	if rule, l.fault = parser.Parse(l.text); rule != nil && l.fault == nil {
		l.rule = *rule
		l.count, l.fault = s.weigh(parser, l.text)
	}
}

// take accepts, rejects or skips l, which is the current line and has been parsed.
func (s *ruleReading) take(l *ruleLine) error {
	err := s.between(l.mark)
	switch {
	case err != nil:
	case l.fault != nil:
		return s.reject(l.fault, l.text)
	case l.count == 0:
		s.receipt.Other++
		err = s.between(l.text)
	case s.weight == 0:
		return s.reject(errWeight, l.text)
	default:
		if s.FromZero { // Rewrite the line, because later steps assume that it counts from 1.
			s.line = rulefmt.AppendPermutation(s.line[:0], l.rule.Perm)
			l.text = s.line
		}
		s.rule.Rule, s.rule.Text, s.rule.Count = l.rule, l.text, l.count*s.weight
		err = s.accept()
	}
	if err != nil {
		return err
	}
	return s.between(l.ending)
}

// accept counts s.rule as the record on the current line, and adds it to the output batch.
func (s *ruleReading) accept() (err error) {
	if s.UTF8 && !utf8.Valid(s.rule.Text) {
		return s.fail(record.ErrNotUTF8)
	}
	s.rule.Line = s.receipt.Lines
	if s.rule.Row, err = s.row(s.rule.LHS, s.rule.Line); err != nil {
		return err
	}
	if err := s.receipt.Accept(s.rule.Count); err != nil {
		return err
	}
	return s.add()
}

func (s *ruleReading) between(text []byte) error {
	switch {
	case s.Detail != Whole:
		return nil
	case len(s.Comments) > 0 && !utf8.Valid(text) && (slices.Contains(s.Comments, "") || slices.Contains(s.Comments, s.rule.Format)):
		return s.fail(record.ErrNotUTF8)
	}
	return s.out.Between(text, &s.rule.Notation)
}
