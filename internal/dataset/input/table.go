package input

import (
	"bytes"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/language"
)

// A table is a sample that has been split into rows and cells using one dialect.
type table struct {
	Dialect
	rows []row
	top  int64 // the number of lines up to and including a "sep=" line, or 0
}

// A row is one row of a table. It has at least one cell unless err is set, because empty rows are
// dropped.
type row struct {
	cells     []string
	err       error
	line, end int64 // the row occupies the lines [line, end), counting from 0
}

// separatorLine matches a first line such as "sep=;", which tells Excel the character that
// separates cells.
var separatorLine = regexp.MustCompile(`^"?sep=([\t,;|:])"?[\t ,;]*$`)

// tables returns one table for each separator that the sample might use.
func (s sample) tables() (tables []table) {
	commas, top := "\t;,", int64(0)
	if m := separatorLine.FindSubmatch(s.lines[0]); m != nil {
		commas, top = string(m[1]), s.numbers[0]+1
		s.lines, s.numbers = s.lines[1:], s.numbers[1:]
	}
	for _, comma := range commas {
		t := s.table(Dialect{Comma: comma, Quoted: true})
		if t.hasBadQuotes() {
			if spark := s.table(Dialect{Comma: comma, Quoted: true, Backslashed: true}); !spark.hasBadQuotes() {
				t = spark
			}
		}
		// Most programs that write TSV treat a quotation mark as an ordinary character. So assume
		// quoting only if some cell looks quoted and all the quotation marks pair up.
		if comma == '\t' && (!slices.ContainsFunc(s.lines, quotedCell.Match) || t.hasBadQuotes()) {
			t = s.table(Dialect{Comma: comma})
		}
		t.top = top
		tables = append(tables, t)
	}
	return tables
}

// quotedCell matches a TSV cell that begins with a quotation mark directly followed by text. A
// quotation mark followed by a space is more likely to be a token of a sentence.
var quotedCell = regexp.MustCompile(`(^|\t)"[^ \t]`)

// hasBadQuotes reports whether any row has invalid quoting. It ignores a row of several lines that
// reaches the end of the sample, because the sample may have cut that row short.
func (t table) hasBadQuotes() bool {
	return slices.ContainsFunc(t.rows, func(r row) bool { return r.err != nil && (r.end-r.line == 1 || r.end < sampleLines) })
}

func (s sample) table(d Dialect) table {
	t, splitter := table{Dialect: d}, d.newSplitter()
	for i := 0; i < len(s.lines); i++ {
		r := row{line: s.numbers[i]}
		r.cells, r.err = splitter.split(s.lines[i], func() ([]byte, bool) {
			if i+1 == len(s.lines) {
				return nil, false
			}
			i++
			return s.lines[i], true
		})
		if r.end = s.numbers[i] + 1; len(r.cells) > 0 || r.err != nil {
			t.rows = append(t.rows, r)
		}
	}
	return t
}

// The classes that looksOf assigns to a cell: empty, words, links, and anything else (usually
// numbers).
const (
	noCells = iota
	wordCells
	linkCells
	otherCells
)

var firstLink = regexp.MustCompile(`^[SP]?\d+[-p?]\d+(-?[SP]|-[\d.]+)?(\s|$)`)

func looksOf(text string) int {
	switch {
	case text == "":
		return noCells
	case firstLink.MatchString(text):
		return linkCells
	case strings.ContainsFunc(text, isLetter):
		return wordCells
	}
	return otherCells
}

// isLetter reports whether r is a letter. It counts invalid UTF-8 as letters, since such bytes are
// probably text in another encoding.
func isLetter(r rune) bool { return unicode.IsLetter(r) || r == unicode.ReplacementChar }

// maxColumns is how many columns are examined when guessing from their content. Later columns can
// still be selected by name.
const maxColumns = 64

// columnsByLooks classifies each column by the most common class of its cells, and returns the
// columns in each class. It omits a column that is empty in most rows, because those few cells
// indicate bad rows and not a real column.
func columnsByLooks(rows []row) (columns [otherCells + 1][]int) {
	for column := range maxColumns {
		var votes [otherCells + 1]int
		for _, r := range rows {
			votes[looksOf(cell(r.cells, column))]++
		}
		if most := slices.Max(votes[wordCells:]); most > 0 && 2*votes[noCells] <= len(rows) {
			looks := wordCells + slices.Index(votes[wordCells:], most)
			columns[looks] = append(columns[looks], column)
		}
	}
	return columns
}

// ruleColumn detects a sheet with a header on its first line and a column of rules. It returns the
// name of that column, or "". Such a sheet needs a special check because its rows would parse as
// plain rules, with the other cells misread as words or scores.
func (s sample) ruleColumn() string {
	bars := func(text string) int { return strings.Count(text, "|||") }
	if len(s.lines) < 2 || bars(string(s.lines[0])) > 0 || bars(string(s.lines[1])) == 0 {
		return ""
	}
	for _, t := range s.tables() {
		if len(t.rows) < 2 || len(t.rows[0].cells) < 2 {
			continue
		}
		header, body := t.rows[0].cells, t.rows[1:]
		votes := make([]int, len(header))
		for _, r := range body {
			all := bars(strings.Join(r.cells, " "))
			if column := slices.IndexFunc(r.cells, func(text string) bool { return bars(text) == all }); all >= 2 && column >= 0 && len(r.cells) == len(header) {
				votes[column]++
			}
		}
		if most := slices.Max(votes); 2*most > len(body) {
			return header[slices.Index(votes, most)]
		}
	}
	return ""
}

var underscores = strings.NewReplacer(" ", "_", "-", "_", "\n", "_")

// findColumn tries each of names in turn, and returns the index of the first that occurs in header,
// or -1. If a name has no exact match, it is matched ignoring case, and with spaces and hyphens
// treated as underscores.
func findColumn(header []string, names ...string) int {
	plain := underscores.Replace
	for _, name := range names {
		if i := slices.Index(header, name); i >= 0 && name != "" {
			return i
		}
		if i := slices.IndexFunc(header, func(h string) bool { return h != "" && strings.EqualFold(plain(h), plain(name)) }); i >= 0 {
			return i
		}
	}
	return -1
}

// languageNames lists the languages that most often appear as the name of a column of sentences.
var languageNames = strings.Fields("arabic chinese czech deutsch dutch english finnish french german hindi italian japanese korean polish portuguese romanian russian spanish swedish turkish")

func isLanguage(name string) bool {
	_, err := language.ParseBase(name)
	return len(name) == 2 && err == nil || slices.Contains(languageNames, strings.ToLower(name))
}

const digits = "0123456789"

// numbered finds the first run of columns that are named by a common prefix and a number, such as
// p1, p2, p3. It returns the run as [from, to), and reports whether the numbers increase. If there
// is no such run, to is 0.
func numbered(header []string) (from, to int, rising bool) {
	cut := func(i int) (stem string, number int) {
		stem = strings.TrimRight(header[i], digits)
		number, err := strconv.Atoi(header[i][len(stem):])
		if err != nil || looksOf(header[i]) != wordCells {
			return "", 0
		}
		return stem, number
	}
	for from = 0; from < len(header); from = to {
		first, last := cut(from)
		for to, rising = from+1, true; first != "" && to < len(header); to++ {
			stem, number := cut(to)
			if stem != first {
				break
			}
			rising, last = rising && number > last, number
		}
		if to-from > 1 {
			return from, to, rising
		}
	}
	return 0, 0, true
}

// missing matches the placeholders that programs write for a missing value, such as NaN and #N/A.
var missing = regexp.MustCompile(`(?i)^(#[A-Z/0!?]+|n/?a|nan|null|none)$`)

// isHeading reports whether r looks like a title or header, even though it names no known column.
// Headings are skipped, so a damaged record must never be mistaken for one. A heading therefore
// needs several tokens, with at least as many words as numbers. A single word is ambiguous, so it
// is treated as a record and rejected.
func (r row) isHeading() bool {
	var words, numbers, longest int
	for _, text := range r.cells {
		if text != "" && text != "#" && (looksOf(text) != wordCells || text[0] >= '0' && text[0] <= '9' && filled(r.cells) > 1) {
			return false
		}
		for token := range strings.FieldsSeq(text) {
			switch looks := looksOf(token); {
			case token == "|||" || missing.MatchString(token) || looks == linkCells:
				return false
			case looks == wordCells:
				words, longest = words+1, max(longest, len(token))
			default:
				numbers++
			}
		}
	}
	return words+numbers > 1 && words >= numbers && (filled(r.cells) > 1 || longest > 3)
}

// isProse reports whether the character comma seems to be punctuation in sentences, and not a
// separator of cells. Punctuation is followed by a space.
func (s sample) isProse(comma rune) bool {
	spaced := count(s.lines, func(line []byte) bool {
		return !bytes.Contains(line, []byte(`"`)) && bytes.Count(line, []byte(string(comma))) == bytes.Count(line, []byte(string(comma)+" "))
	})
	return comma != '\t' && 2*spaced >= len(s.lines)
}
