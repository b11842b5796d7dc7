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

// A Sheet says where the records are in a spreadsheet that was saved as CSV or TSV. The reader
// converts each row to a line in the text format Format, so the parsers need no support for
// spreadsheets.
type Sheet struct {
	Format string
	Dialect
	// Top is the number of lines above the first record. Header holds the column names, or is nil
	// if there is no header.
	Top    int64
	Header []string
	// Width is the number of columns, or 0 if a record may have any number of cells.
	Width int
	// Pair lists the columns of the source, the target and optionally the links. For NAACL it lists
	// the columns of a link's fields instead.
	//
	// If Pair is nil, a record consists of the cells in the columns [From, To), where a To of 0
	// means the end of the row. Either each of those cells contains one token, or a single cell
	// contains the whole record.
	Pair     []int
	From, To int
}

// A Dialect is a variant of CSV syntax. Comma is the character that separates cells.
type Dialect struct {
	Comma rune
	// Quoted is set if quotation marks enclose cells. Otherwise they are ordinary characters.
	Quoted bool
	// Backslashed is set if a quotation mark inside a cell is escaped as \", as Spark does, instead
	// of as "".
	Backslashed bool
}

var (
	errQuotes    = errors.New(`the row's quotation marks do not pair up; enclose such a cell in quotation marks and double those inside it, "like ""this"""`)
	errEmptyCell = errors.New("a cell of the record is empty")
	errCells     = errors.New("the record is in several cells, so each should contain one number or link, but one contains more; add a header that names the columns")
	errBars      = errors.New(`the source sentence contains the word "|||", which is reserved as the separator in a bitext`)
)

// A splitter splits rows into cells.
type splitter struct {
	Dialect
	row    []byte // the most recent row, including all its lines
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

// split returns the cells of the row that begins with line. It trims the whitespace around each
// cell, and drops empty cells at the end of the row. If a quoted cell continues past the end of
// line, split calls more to get the following lines.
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

// countQuotes counts the quotation marks in line, so that an escaped mark counts as two. An odd
// result means that the line starts or ends a quoted cell that spans several lines.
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
	// TrimLeadingSpace also trims tabs and U+3000, which can be words, so enable it only if a space
	// may precede an opening quotation mark.
	s.csv.TrimLeadingSpace = s.Comma != '\t' && (s.row[0] == ' ' || bytes.Contains(s.row, []byte(string(s.Comma)+` "`)))
	s.source.Reset(row)
	s.buffer.Reset(&s.source)
	return s.csv.Read()
}

// isRecord reports whether a row below the header is a record. An empty row normally is not. The
// exception is a sheet of links with no other columns, where an empty row is the only way to write
// a pair without links.
func (s *Sheet) isRecord(cells []string) bool {
	if len(cells) == 0 {
		return s.Format == Pharaoh && s.To == 0 && filled(s.Header[:min(s.From, len(s.Header))]) == 0
	}
	return !slices.Equal(cells, s.Header) // Concatenated files repeat the header.
}

// unread returns the names of the columns that are not part of a record.
func (s *Sheet) unread() (names []string) {
	for column, name := range s.Header {
		inRun := s.Pair == nil && column >= s.From && (s.To == 0 || column < s.To)
		if name != "" && !inRun && !slices.Contains(s.Pair, column) {
			names = append(names, name)
		}
	}
	return names
}

// appendLine converts the cells of a row to a line in the sheet's format, and appends the line to
// dst.
func (s *Sheet) appendLine(dst []byte, cells []string) ([]byte, error) {
	if s.Width > 0 && len(cells) > s.Width {
		return dst, fmt.Errorf("the row has %d cells, but the table has %d columns; a cell that contains %q must be enclosed in quotation marks", len(cells), s.Width, s.Comma)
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
		return dst, errors.New("the row has a value to the left of the table's first column")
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
		// Programs such as pandas write 2 as 2.0 in a column that has missing values.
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

// flatten replaces the tabs and line breaks in a cell with spaces. Within a cell they only separate
// words.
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
	// top and pending count lines that must still be reported as containing no record. top counts
	// the remaining lines above the first record. pending counts the continuation lines of the
	// previous row, which have already been read.
	top, pending int64
	line         []byte
	cells        []string // the cells of the current row
}

// nextRow implements next for a sheet. If a row spans several lines, its record is reported on the
// first line, and the other lines are reported with aside set.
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
