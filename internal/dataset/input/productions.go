package input

import (
	"bytes"
	"fmt"
	"strconv"
	"unicode/utf8"

	"github.com/rulefold/rulefold/internal/format/lcfrsfmt"
	"github.com/rulefold/rulefold/internal/record"
)

// CountWeight is the weight that a line of text may have.
const CountWeight = "count"

// productionColumn is the Parquet column that has productions as text.
const productionColumn = "production"

func readProductions(r *reading, productions *Productions, emit func(*record.ProductionBatch) error) error {
	s := productionReading{reading: r, Productions: productions}
	out := record.BuildProductions(emit)
	s.add = func(p *record.Production, _ []lcfrsfmt.Use) error { return out.Add(p) }
	return s.run(s.productions, out.Close)
}

type productionReading struct {
	*reading
	*Productions
	// add takes each production, and with a line's first the labels there that do not spell their fan-out.
	add        func(*record.Production, []lcfrsfmt.Use) error
	production record.Production
	line       []byte
}

// productions adds the good productions of the split, and rejects the bad.
func (s *productionReading) productions() error {
	f := s.source
	parser := lcfrsfmt.Lookup(f.Format).NewParser()
	if f.IsParquet() {
		return s.eachRange(func(rows *parquetRange) error { return s.productionRows(parser, rows) })
	}
	if f.Format == lcfrsfmt.Lexicon.Name {
		first, _ := f.sampleText(s.file) // Reading it will meet the same error.
		if form := lcfrsfmt.LexiconForm(first.lines); form != lcfrsfmt.Lexicon {
			return s.tagList(form.NewParser())
		}
	}
	return s.eachSoundLine(func(text []byte) error { return s.productionLine(parser, text, 1) })
}

// productionRows reads a range of Parquet. Its Parts, if it has any, are a left-hand side and a count to check the lines against.
func (s *productionReading) productionRows(parser *lcfrsfmt.Parser, rows *parquetRange) error {
	columns := []*cursor{rows.open(s.source.Column, nil)}
	for _, name := range s.source.Parts {
		columns = append(columns, rows.open(name, spellEach(appendText)))
	}
	var row [3][]byte
	return s.eachRow(rows, func() error {
		if _, err := readTexts(row[:], columns); err != nil {
			return err
		}
		text, fault := asLine(row[0])
		if fault != nil {
			return s.reject(fault, text)
		}
		before := s.receipt.Records
		if err := s.productionLine(parser, text, 1); err != nil || s.receipt.Records == before {
			return err
		}
		p := &s.production
		count, _ := lcfrsfmt.ParseCount(p.Count)
		if _, read := keyOf(count); row[1] != nil && string(row[1]) != p.LHS {
			s.contradict(s.source.Parts[0], func() ([]byte, []byte) { return row[1], []byte(p.LHS) })
		} else if row[2] != nil && (p.Count != "" || s.source.Ours) && string(row[2]) != read {
			s.contradict(s.source.Parts[1], func() ([]byte, []byte) { return row[2], []byte(read) })
		}
		return nil
	})
}

// tagList reads a lexicon without counts, in which a run of equal lines stands for one.
func (s *productionReading) tagList(parser *lcfrsfmt.Parser) error {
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
func (s *productionReading) productionLine(parser *lcfrsfmt.Parser, text []byte, copies int64) error {
	entries, err := parser.Parse(text)
	for _, use := range parser.Undeclared {
		if usual, ok := s.FanOuts[use.Label]; ok && usual != use.FanOut {
			err = fmt.Errorf("the label %.60q has fan-out %d here, but %d elsewhere in the grammar", use.Label, use.FanOut, usual)
		}
	}
	switch {
	case err != nil:
		return s.reject(err, text)
	case len(entries) == 0:
		s.receipt.Other++
	case s.UTF8 && !utf8.Valid(text):
		return s.fail(record.ErrNotUTF8)
	}
	p, undeclared := &s.production, parser.Undeclared
	for _, e := range entries {
		if *p = (record.Production{Entry: e, Text: text, Line: s.receipt.Lines, Weight: 1}); copies > 1 {
			p.Count = strconv.FormatInt(copies, 10)
		}
		if len(entries) > 1 { // To reject it is not to reject the others on its line of the lexicon.
			s.line, _ = lcfrsfmt.Notation.Append(s.line[:0], &p.Entry)
			p.Text = s.line
		}
		if err := s.accept(p, undeclared); err != nil {
			return err
		}
		undeclared = nil
	}
	return nil
}

func (s *productionReading) accept(p *record.Production, undeclared []lcfrsfmt.Use) (err error) {
	whole := true
	if p.Weight = s.weight; s.source.Weight != "" && s.weights == nil && p.Count != "" {
		p.Weight, whole = p.WholeCount()
	}
	if !whole || p.Weight < 1 {
		return s.reject(errWeight, p.Text)
	}
	if p.Row, err = s.row([]byte(p.LHS), p.Line); err != nil {
		return err
	}
	if err := s.receipt.Accept(p.Weight); err != nil {
		return err
	}
	return s.add(p, undeclared)
}
