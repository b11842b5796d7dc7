package input

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"slices"
	"unicode/utf8"

	"github.com/rulefold/rulefold/internal/format/rulefmt"
)

// maxWeight leaves room for millions of such weights in a sum.
const maxWeight = 1_000_000_000_000

var errWeight = fmt.Errorf("the weight is not a whole number from 1 to %d", maxWeight)

// rules gives the visitor the good rules of the item, and rejects the bad.
func (s *reading) rules() error {
	f := &s.item.File
	s.rule = Rule{Format: []byte(f.Format), Scale: []byte(f.Scale), Count: 1}
	if f.Parquet {
		return s.parquet(s.ruleRows)
	}
	parser, err := s.newParser()
	if err != nil {
		return err
	}
	return s.eachLine(func(l *lineReader) error {
		if err := s.between(l.mark); err != nil {
			return err
		}
		if l.fault != nil {
			return s.reject(l.fault, l.text)
		}
		return s.line(parser, l.text, l.ending)
	})
}

func (s *reading) newParser() (*rulefmt.Parser, error) {
	// A file without a format has only blank lines, which any parser skips.
	format, err := rulefmt.Lookup(cmp.Or(s.item.File.Format, PermutationFormat))
	if err != nil {
		return nil, err
	}
	return format.NewParser(s.item.Start == 0), nil
}

// line parses the current line, and accepts, rejects or passes over it.
func (s *reading) line(parser *rulefmt.Parser, text, ending []byte) error {
	text = slices.Clip(text)
	rule, err := parser.Parse(text)
	switch {
	case err != nil:
		return s.reject(err, text)
	case rule == nil:
		s.receipt.Other++
		err = s.between(text)
	default:
		s.rule.Rule, s.rule.Text, s.rule.parser = *rule, text, parser
		err = s.acceptCounted()
	}
	if err != nil {
		return err
	}
	return s.between(ending)
}

// accept hands the visitor s.rule, as the current line.
func (s *reading) accept() error {
	if s.badWeight {
		return s.reject(errWeight, listText(s.rule.Perm))
	}
	if s.UTF8 && !utf8.Valid(s.rule.Text) {
		return LineError{ErrNotUTF8}
	}
	s.rule.Line = s.receipt.Lines
	// A stored row may have another format and scale than the first.
	s.rule.frequencies = rulefmt.Frequencies{}
	if f := &s.item.File; s.Detail == Whole && string(s.rule.Format) == f.Format && string(s.rule.Scale) == f.Scale {
		s.rule.frequencies = f.Sample.Frequencies
	}
	err := s.visit()
	if err != nil {
		if refusal, ok := errors.AsType[Refusal](err); ok {
			s.refused = true
			return s.reject(refusal.error, escapeEndings(s.rule.Text))
		}
	}
	s.receipt.Records += s.rule.Count
	return s.written(err)
}

// weigh reads the current row's weight, if rows have one.
func (s *reading) weigh() error {
	if s.weights == nil {
		return nil
	}
	weight, whole, err := s.weights.Whole()
	s.rule.Count, s.badWeight = weight, !whole || weight < 1 || weight > maxWeight
	return err
}

func (s *reading) between(text []byte) error {
	if s.refused { // The rule's line ending goes with it.
		_, text, _ = bytes.Cut(text, newline)
		s.refused = false
	}
	if s.Detail != Whole || len(text) == 0 {
		return nil
	}
	return s.written(s.Between(text, s.rule.Format))
}
