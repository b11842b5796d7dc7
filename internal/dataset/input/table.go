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

// A table is a sample, cut into rows in one dialect.
type table struct {
	Dialect
	rows []row
	top  int64 // the lines up to one that names the separator, if any does
}

// A row is never empty, unless it has an error.
type row struct {
	cells     []string
	err       error
	line, end int64 // its first line and the one after its last, counting from 0
}

// separatorLine is how Excel is told what stands between cells.
var separatorLine = regexp.MustCompile(`^"?sep=([\t,;|:])"?[\t ,;]*$`)

// tables returns the sample in each dialect that it might have.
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
		// Between tabs, most programs write a quotation mark as they would any word.
		if comma == '\t' && (!slices.ContainsFunc(s.lines, quotedCell.Match) || t.hasBadQuotes()) {
			t = s.table(Dialect{Comma: comma})
		}
		t.top = top
		tables = append(tables, t)
	}
	return tables
}

// quotedCell matches a cell that opens with a quotation mark which is no word by itself.
var quotedCell = regexp.MustCompile(`(^|\t)"[^ \t]`)

// hasBadQuotes spares the last of several rows, which the sample may have cut short.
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

// The things that a cell can look like.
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

// isLetter gives the bytes of an unknown encoding the benefit of the doubt.
func isLetter(r rune) bool { return unicode.IsLetter(r) || r == unicode.ReplacementChar }

// maxColumns is how many are looked at for their content. Further ones can be named.
const maxColumns = 64

// columnsByLooks returns the columns that hold each kind of cell. One that is
// filled in a few rows only is no column, but a sign of bad rows.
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

// ruleColumn returns what a header on the first line calls the column of rules, or "".
// Such rows would parse as they are, with their other cells for words or scores.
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

// findColumn returns the column that has the first of the names that any has, or -1.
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

// languageNames are those most often found above a column of sentences.
var languageNames = strings.Fields("arabic chinese czech deutsch dutch english finnish french german hindi italian japanese korean polish portuguese romanian russian spanish swedish turkish")

func isLanguage(name string) bool {
	_, err := language.ParseBase(name)
	return len(name) == 2 && err == nil || slices.Contains(languageNames, strings.ToLower(name))
}

const digits = "0123456789"

// numbered returns the first run of columns whose names are one word with different
// numbers after it, and whether those rise.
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

// missing matches what programs write in place of a value.
var missing = regexp.MustCompile(`(?i)^(#[A-Z/0!?]+|n/?a|nan|null|none)$`)

// isHeading reports whether a row that names no known column is a title or a header all
// the same. A damaged record must not pass for one, so this takes several words, and
// few numbers. A lone word could be either, and is left to be rejected.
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

// isProse reports whether the commas are those of sentences, which have a space after them.
func (s sample) isProse(comma rune) bool {
	spaced := count(s.lines, func(line []byte) bool {
		return !bytes.Contains(line, []byte(`"`)) && bytes.Count(line, []byte(string(comma))) == bytes.Count(line, []byte(string(comma)+" "))
	})
	return comma != '\t' && 2*spaced >= len(s.lines)
}
