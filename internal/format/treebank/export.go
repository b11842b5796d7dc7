package treebank

import (
	"bytes"
	"errors"

	"github.com/rulefold/rulefold/algo/lcfrs"
	"github.com/rulefold/rulefold/internal/format/scan"
)

// export is the Negra export format, versions 3 and 4.
var export = &Format{Name: "export", IsBoundary: isBOS, read: readExport, claims: claimsExport}

// The numbers that phrases have. Anything else after a # is a word.
const (
	firstPhrase = 500
	lastPhrase  = 999
)

func isBOS(line []byte) bool {
	first, _ := scan.Token(line)
	return string(first) == "#BOS"
}

func isComment(field []byte) bool { return bytes.HasPrefix(field, []byte("%%")) }

// sentenceID returns the id in what follows #BOS or #EOS, if there is one.
func sentenceID(rest []byte) []byte {
	if id, _ := scan.Token(rest); !isComment(id) {
		return id
	}
	return nil
}

// An exportRow is a word with its tag, or a phrase's number with its label.
type exportRow struct {
	word, tag []byte
	parent    int32
	columns   int // up to the parent's, which tells the version
	// surplus is set if another row's worth of columns follows, and is no secondary edges.
	surplus bool
}

// parseExportRow tells the version by where the parent is: in column 5, or in
// column 6 after a lemma. Some treebanks add columns, so their count decides
// only if both are numbers.
func parseExportRow(line []byte) (row exportRow, ok bool) {
	var columns [6][]byte
	n := 0
	var irregular [2]bool // a column past the sixth, of even or odd place, is no number
	for field, rest := scan.Token(line); len(field) > 0 && !isComment(field); field, rest = scan.Token(rest) {
		if n < len(columns) {
			columns[n] = field
		} else if !isNumber(field) {
			irregular[n%2] = true
		}
		n++
	}
	fifth, isV3 := number(columns[4])
	sixth, isV4 := number(columns[5])
	if row = (exportRow{word: columns[0], tag: columns[1], parent: fifth, columns: 5}); isV4 && (!isV3 || n%2 == 0) {
		row.tag, row.parent, row.columns = columns[2], sixth, 6
	}
	// Each secondary edge is a label and then a number.
	row.surplus = n >= 2*row.columns && irregular[(row.columns+1)%2]
	return row, isV3 || isV4
}

// An exportSentence has its parents as they are written, until link.
type exportSentence struct {
	*builder
	id      []byte
	columns int                   // of its rows so far
	phrases [lastPhrase + 1]int32 // by number, the index plus 1
}

func readExport(src Source, b *builder) error {
	s, open := exportSentence{builder: b}, false
	for n := int64(0); ; n++ {
		line, fault, ok := src.NextLine()
		if !ok {
			break
		}
		switch first, rest := scan.Token(line); {
		case string(first) == "#BOS":
			if open {
				if err := s.abandon(); err != nil {
					return err
				}
			}
			s.begin(n)
			s.addLine(line, fault)
			s.id, s.columns, open = append(s.id[:0], sentenceID(rest)...), 0, true
			clear(s.phrases[:])
		case string(first) == "#EOS":
			if !open { // To skip it would lose a sentence without a word said.
				s.begin(n)
				s.failf("#EOS has no #BOS before it")
			}
			s.addLine(line, fault)
			if bytes.Contains(rest, []byte("#BOS")) {
				s.failf("#EOS and the next #BOS are on one line")
			}
			if id := sentenceID(rest); len(id) > 0 && len(s.id) > 0 && !bytes.Equal(id, s.id) {
				s.failf("#BOS has the id %.40q, but #EOS has %.40q", s.id, id)
			}
			s.link()
			if err := s.end(); err != nil {
				return err
			}
			open = false
		case open:
			if s.addLine(line, fault); s.Err == nil && len(first) > 0 && !isComment(first) {
				s.addRow(line)
			}
		}
	}
	switch {
	case !open:
		return nil
	case src.AtEnd():
		return &LineError{s.Line, errors.New("the file ends inside the sentence that begins here: there is no #EOS")}
	}
	return s.abandon() // The line after a cut is a #BOS.
}

func (s *exportSentence) abandon() error {
	s.failf("the next #BOS comes before #EOS")
	return s.end()
}

func (s *exportSentence) addRow(line []byte) {
	row, ok := parseExportRow(line)
	n, _ := number(bytes.TrimPrefix(row.word, []byte("#")))
	switch {
	case !ok:
		s.failf("expected the number of a parent in column 5 or 6 of %.40q", line)
	case row.surplus:
		s.failf("more than secondary edges follows the parent in %.40q, as when two lines are joined", line)
	case s.columns != 0 && s.columns != row.columns:
		s.failf("the parent is in column %d of %.40q, but in column %d above; a column is missing, or a word has a space", row.columns, line, s.columns)
	case len(row.word) != len("#500") || row.word[0] != '#' || n < firstPhrase:
		s.addWord(row.word, row.tag, row.parent)
	case s.phrases[n] != 0:
		s.failf("the phrase #%d is defined twice", n)
	default:
		s.phrases[n] = 1 + s.addPhrase(row.tag, row.parent)
	}
	s.columns = row.columns
}

// link turns the numbers of parents into indices.
func (s *exportSentence) link() {
	for i := range s.Words {
		s.Words[i].Parent = s.index(s.Words[i].Parent)
	}
	for i := range s.Phrases {
		s.Phrases[i].Parent = s.index(s.Phrases[i].Parent)
	}
	s.addRoot()
}

func (s *exportSentence) index(parent int32) int32 {
	if parent <= lastPhrase && s.phrases[parent] != 0 {
		return s.phrases[parent] - 1
	}
	if parent != 0 {
		s.failf("the parent #%d is not defined", parent)
	}
	return lcfrs.NoParent
}

// claimsExport wants half of the lines inside sentences to be rows. The tables
// of a header can fill all the lines given, so a header is enough too.
func claimsExport(lines [][]byte) bool {
	var (
		rows, others    int
		open, hasFormat bool
	)
	for _, line := range lines {
		switch first, rest := scan.Token(line); {
		case isComment(first):
		case string(first) == "#FORMAT":
			hasFormat = isNumber(sentenceID(rest))
		case string(first) == "#BOT" && hasFormat:
			return true
		case string(first) == "#BOS":
			open = !bytes.Contains(rest, []byte("|||")) // A rule may have the word #BOS.
		case string(first) == "#EOS":
			open = false
		case open:
			if row, ok := parseExportRow(line); ok && (row.parent == 0 || row.parent >= firstPhrase) {
				rows++
			} else {
				others++
			}
		}
	}
	return rows > 0 && rows >= others
}
