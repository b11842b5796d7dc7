package input

import (
	"bytes"
	"fmt"
	"strconv"
	"unicode/utf8"

	"github.com/rulefold/rulefold/internal/format/lcfrsfmt"
	"github.com/rulefold/rulefold/internal/record"
)

// CountWeight is the value of --weight that selects the count stored in the text of each rule or
// production.
const CountWeight = "count"

// productionColumn is the name of the Parquet column that contains productions as text.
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
	// add is called with each accepted production. With the first production of a line, it also
	// receives the labels on that line whose names do not state their fan-out.
	add        func(*record.Production, []lcfrsfmt.Use) error
	production record.Production
	line       []byte
}

// productions reads the split. It passes each valid production to s.add, and rejects the others.
func (s *productionReading) productions() error {
	f := s.source
	parser := lcfrsfmt.Lookup(f.Format).NewParser()
	if f.IsParquet() {
		return s.eachRange(func(rows *parquetRange) error { return s.productionRows(parser, rows) })
	}
	if f.Format == lcfrsfmt.Lexicon.Name {
		first, _ := f.sampleText(s.file) // Any error recurs when the file is read below.
		if form := lcfrsfmt.LexiconForm(first.lines); form != lcfrsfmt.Lexicon {
			return s.tagList(form.NewParser())
		}
	}
	return s.eachSoundLine(func(text []byte) error { return s.productionLine(parser, text, 1) })
}

// productionRows reads the productions in a range of Parquet rows. If the file has Parts, they are
// the columns of the left-hand side and the count, which are checked against the text.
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

// tagList reads a lexicon that has no counts. A run of n identical lines is read as one entry with
// the count n.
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

// productionLine parses text, and accepts or rejects its productions. copies is the number of times
// that the line was repeated, which becomes the count if it is more than 1.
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
		if len(entries) > 1 { // Give each entry its own text, so that it can be rejected separately.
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
