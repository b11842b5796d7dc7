package input

import (
	"bytes"
	"errors"
	"fmt"
	"strconv"
	"unicode/utf8"

	"github.com/rulefold/rulefold/internal/format/lcfrsfmt"
	"github.com/rulefold/rulefold/internal/store/columnar"
)

// CountWeight is the one weight that an LCFRS has.
const CountWeight = "count"

// productionColumn is the Parquet column that has productions as text.
const productionColumn = "production"

// A Production is a good record of an LCFRS grammar. It is valid until the visitor
// returns.
type Production struct {
	*lcfrsfmt.Entry
	// Line counts the lines or rows before this one in its item.
	Line int64
	// Weight is 1, unless productions are weighed by their counts.
	Weight int64
	// Undeclared is as in a [lcfrsfmt.Parser].
	Undeclared []lcfrsfmt.Use
}

// productions gives the visitor the good productions of the item, and rejects the bad.
func (s *reading) productions() error {
	f := &s.item.File
	parser := lcfrsfmt.Lookup(f.Format).NewParser()
	if f.Parquet {
		return s.parquet(func(_ *columnar.File, column columnar.Column) error {
			return s.eachGroup(func(group int) error {
				return s.eachText(column, group, func(text []byte) error { return s.productionLine(parser, text, 1) })
			})
		})
	}
	if f.Format == lcfrsfmt.Lexicon.Name {
		first, _ := f.sampleText(s.file) // Reading it will meet the same error.
		if form := lcfrsfmt.LexiconForm(first.lines); form != lcfrsfmt.Lexicon {
			return s.tagList(form.NewParser())
		}
	}
	return s.eachLine(func(l *lineReader) error {
		if l.fault != nil {
			return s.reject(l.fault, l.text)
		}
		return s.productionLine(parser, l.text, 1)
	})
}

// tagList reads a lexicon without counts, in which a run of equal lines stands for one.
func (s *reading) tagList(parser *lcfrsfmt.Parser) error {
	var text []byte
	var first, copies int64
	endRun := func() (err error) {
		if copies > 0 {
			current := s.receipt.Lines
			s.receipt.Lines, s.receipt.Other = first, s.receipt.Other+copies-1
			if err = s.productionLine(parser, text, copies); err == nil {
				s.receipt.Lines, copies = current, 0
			}
		}
		return err
	}
	if err := s.eachLine(func(l *lineReader) error {
		if l.fault != nil || !bytes.Equal(l.text, text) {
			if err := endRun(); err != nil {
				return err
			}
		}
		if l.fault != nil {
			return s.reject(l.fault, l.text)
		}
		if copies++; copies == 1 {
			text, first = append(text[:0], l.text...), s.receipt.Lines
		}
		return nil
	}); err != nil {
		return err
	}
	return endRun()
}

// productionLine reads a line that stands for so many copies of itself.
func (s *reading) productionLine(parser *lcfrsfmt.Parser, text []byte, copies int64) error {
	entries, err := parser.Parse(text)
	for _, use := range parser.Undeclared {
		if usual, ok := s.item.File.FanOuts[use.Label]; ok && usual != use.FanOut {
			err = fmt.Errorf("the label %.60q has fan-out %d here, but %d elsewhere in the grammar", use.Label, use.FanOut, usual)
		}
	}
	switch {
	case err != nil:
		return s.reject(err, text)
	case len(entries) == 0:
		s.receipt.Other++
	case s.UTF8 && !utf8.Valid(text):
		return LineError{ErrNotUTF8}
	}
	for i := range entries {
		if copies > 1 {
			entries[i].Count = strconv.FormatInt(copies, 10)
		}
		err := s.acceptProduction(&Production{&entries[i], s.receipt.Lines, 1, parser.Undeclared})
		if refusal, ok := errors.AsType[Refusal](err); ok {
			if len(entries) > 1 { // The others on its line of the lexicon are not rejected.
				text, _ = lcfrsfmt.Notation.Append(nil, &entries[i])
			}
			err = s.reject(refusal.error, text)
		}
		if err != nil {
			return s.written(err)
		}
	}
	return nil
}

func (s *reading) acceptProduction(p *Production) error {
	if s.item.File.Weight != "" && p.Count != "" {
		var whole bool
		if p.Weight, whole = p.WholeCount(); !whole || p.Weight < 1 {
			return Refuse(errWeight)
		}
	}
	err := s.Production(p)
	if err == nil {
		s.receipt.Records += p.Weight
	}
	return err
}
