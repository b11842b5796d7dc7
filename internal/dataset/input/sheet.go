package input

import (
	"bufio"
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/rulefold/rulefold/internal/format/alignfmt"
	"github.com/rulefold/rulefold/internal/format/scan"
	"github.com/rulefold/rulefold/internal/record"
)

// A Sheet says where the records are in a table that was saved as text. Each row
// is turned into a line of Format, so that no parser has to know of tables.
type Sheet struct {
	Format string
	Dialect
	// Top counts the lines above the first record. Header is the one that names columns, if any.
	Top    int64
	Header []string
	// Width is the number of columns, or 0 if a record may have any number of cells.
	Width int
	// Pair has the columns of a source, a target and perhaps links, or those of a NAACL link. Without
	// it, a record is the cells from From up to To, or to the last if that is 0, with a token in each or all in one.
	Pair     []int
	From, To int
}

// A Dialect is a way to write rows. Comma is what stands between cells.
type Dialect struct {
	Comma rune
	// Quoted is set if quotation marks enclose cells, and are not part of them.
	Quoted bool
	// Backslashed is set if one inside a cell is \", as Spark writes it, and not "".
	Backslashed bool
}

var (
	errQuotes    = errors.New(`the row's quotation marks do not pair up; a cell that has one is written "like ""this"""`)
	errEmptyCell = errors.New("a cell of the record is empty")
	errCells     = errors.New("the record is in several cells, and one of them has several words or numbers; name the columns in a header")
	errBars      = errors.New(`the source has the word "|||", which a bitext cannot hold`)
)

// A splitter cuts rows into cells.
type splitter struct {
	Dialect
	row    []byte // the last one, with all its lines
	source bytes.Reader
	buffer *bufio.Reader
	csv    *csv.Reader
}

func (d Dialect) newSplitter() *splitter {
	s := &splitter{Dialect: d, buffer: bufio.NewReader(nil)}
	s.csv = csv.NewReader(s.buffer)
	s.csv.Comma, s.csv.FieldsPerRecord = d.Comma, -1
	return s
}

// split returns the cells of the row that begins with a line, without the spaces around
// each or the empty ones at the end. It calls more for as long as a quoted cell goes on.
func (s *splitter) split(line []byte, more func() ([]byte, bool)) (cells []string, err error) {
	quotes := s.countQuotes(line)
	if s.row = append(s.row[:0], line...); quotes == 0 || !s.Quoted {
		cells = strings.Split(string(line), string(s.Comma))
	} else if cells, err = s.unquote(); quotes%2 == 1 && errors.Is(err, csv.ErrQuote) {
		for ok := true; ok && quotes%2 == 1 && len(s.row) <= MaxLineBytes; {
			if line, ok = more(); ok {
				s.row, quotes = append(append(s.row, '\n'), line...), quotes+s.countQuotes(line)
			}
		}
		cells, err = s.unquote()
	}
	if err != nil {
		return nil, errQuotes
	}
	width := 0
	for i := range cells {
		if cells[i] = strings.Trim(cells[i], " \t\n"); cells[i] != "" {
			width = i + 1
		}
	}
	return cells[:width], nil
}

var (
	backslashedCell = regexp.MustCompile(`(?s)"([^"\\]|\\.)*"`)
	doubleQuotes    = strings.NewReplacer(`\\`, `\`, `\"`, `""`)
)

// countQuotes returns a number that is odd if the line opens a cell or closes one.
func (s *splitter) countQuotes(line []byte) int {
	if s.Backslashed {
		return strings.Count(doubleQuotes.Replace(string(line)), `"`)
	}
	return bytes.Count(line, []byte(`"`))
}

func (s *splitter) unquote() ([]string, error) {
	row := scan.TrimRight(s.row)
	if s.Backslashed {
		row = []byte(backslashedCell.ReplaceAllStringFunc(string(row), doubleQuotes.Replace))
	}
	// Package csv would trim tabs and U+3000 too, so it is asked to only where it must.
	s.csv.TrimLeadingSpace = s.Comma != '\t' && (s.row[0] == ' ' || bytes.Contains(s.row, []byte(string(s.Comma)+` "`)))
	s.source.Reset(row)
	s.buffer.Reset(&s.source)
	return s.csv.Read()
}

// isRecord reports whether a row below the top is one. An empty row is a pair
// without links only where there is no other column to show such a pair.
func (s *Sheet) isRecord(cells []string) bool {
	if len(cells) == 0 {
		return s.Format == Pharaoh && s.To == 0 && filled(s.Header[:min(s.From, len(s.Header))]) == 0
	}
	return !slices.Equal(cells, s.Header) // It comes again where files were joined.
}

// unread returns the names of the columns that are no part of a record.
func (s *Sheet) unread() (names []string) {
	for column, name := range s.Header {
		inRun := s.Pair == nil && column >= s.From && (s.To == 0 || column < s.To)
		if name != "" && !inRun && !slices.Contains(s.Pair, column) {
			names = append(names, name)
		}
	}
	return names
}

// appendLine appends a row's record, as a line of the sheet's format.
func (s *Sheet) appendLine(dst []byte, cells []string) ([]byte, error) {
	if s.Width > 0 && len(cells) > s.Width {
		return dst, fmt.Errorf("the row has %d cells, but the table has %d columns; a cell with %q in it needs quotation marks", len(cells), s.Width, s.Comma)
	}
	if s.Pair != nil && s.Format == naaclFormat {
		link := make([]string, len(s.Pair))
		for i, column := range s.Pair {
			link[i] = cell(cells, column)
		}
		return s.appendTokens(dst, link)
	}
	if s.Pair != nil {
		return s.appendPair(dst, cells)
	}
	if s.Header == nil && filled(cells[:min(s.From, len(cells))]) > 0 {
		return dst, errors.New("the row begins to the left of the table")
	}
	if s.To > 0 {
		cells = cells[:min(s.To, len(cells))]
	}
	return s.appendTokens(dst, cells[min(s.From, len(cells)):])
}

func (s *Sheet) appendTokens(dst []byte, cells []string) ([]byte, error) {
	n := filled(cells)
	switch {
	case n == 0 && s.Format != Pharaoh, slices.Contains(cells[:n], ""):
		return dst, errEmptyCell
	case n > 1 && slices.ContainsFunc(cells, hasSpace):
		return dst, errCells
	}
	for i, text := range cells[:n] {
		// Programs write 2.0 for 2 in a column that has gaps.
		if whole, found := strings.CutSuffix(text, ".0"); found && strings.Trim(whole, digits) == "" {
			text = whole
		}
		if i > 0 {
			dst = append(dst, ' ')
		}
		dst = append(dst, flatten(text)...)
	}
	return dst, nil
}

func (s *Sheet) appendPair(dst []byte, cells []string) ([]byte, error) {
	between := "\t"
	if s.Format == alignfmt.Bitext.Name {
		if between = " ||| "; strings.Contains(" "+flatten(cell(cells, s.Pair[0]))+" ", between) {
			return dst, errBars
		}
	}
	start := len(dst)
	for i, column := range s.Pair {
		if i > 0 {
			dst = append(dst, between...)
		}
		dst = append(dst, flatten(cell(cells, column))...)
	}
	if scan.IsBlank(dst[start:]) {
		return dst, errEmptyCell
	}
	return dst, nil
}

// flatten makes spaces of the tabs and line breaks in a cell, which separate its words.
var flatten = strings.NewReplacer("\t", " ", "\n", " ").Replace

func cell(cells []string, column int) string {
	if column < len(cells) {
		return cells[column]
	}
	return ""
}

func filled(cells []string) int {
	return count(cells, func(text string) bool { return text != "" })
}

func hasSpace(text string) bool { return strings.ContainsAny(text, " \t\n") }

// A sheetReader is the part of a lineReader that turns rows into lines.
type sheetReader struct {
	*Sheet
	splitter *splitter
	// pending counts the lines that are still to be set aside: those of the top, or the
	// later ones of the last row, which have been read already.
	top, pending int64
	line         []byte
	cells        []string // of the current row
}

// nextRow is next for a sheet. A row's record stands on its first line.
func (l *lineReader) nextRow() bool {
	r := l.sheet
	if l.aside = true; r.pending > 0 {
		r.pending--
		return true
	}
	if !l.nextLine() {
		return false
	}
	if r.top > 0 {
		r.top--
		return true
	}
	fault := l.fault
	cells, err := r.splitter.split(l.text, func() ([]byte, bool) {
		if fault != nil || !l.nextLine() {
			return nil, false
		}
		fault = l.fault
		r.pending++
		return l.text, true
	})
	if fault != nil {
		err = fault
	}
	r.cells = cells
	if l.aside = err == nil && !r.isRecord(cells); err == nil {
		r.line, err = r.appendLine(r.line[:0], cells)
	}
	if l.mark, l.text, l.ending, l.fault = nil, r.line, newline, err; err != nil {
		l.text = record.EscapeEndings(r.splitter.row)
	}
	return true
}
