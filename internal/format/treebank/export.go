package treebank

import (
	"bytes"
	"errors"

	"github.com/rulefold/rulefold/algo/lcfrs"
	"github.com/rulefold/rulefold/internal/format/scan"
)

// export is the Negra export format, versions 3 and 4.
var export = &Format{Name: "export", IsBoundary: isBOS, read: readExport, claims: claimsExport}

// Phrases are numbered #500 to #999. Any other token that starts with # is a word.
const (
	firstPhrase = 500
	lastPhrase  = 999
)

func isBOS(line []byte) bool {
	first, _ := scan.Token(line)
	return string(first) == "#BOS"
}

func isComment(field []byte) bool { return bytes.HasPrefix(field, []byte("%%")) }

// sentenceID returns the id in rest, the text after #BOS or #EOS. It is empty if there is no id.
func sentenceID(rest []byte) []byte {
	if id, _ := scan.Token(rest); !isComment(id) {
		return id
	}
	return nil
}

// An exportRow is a word with its tag, or a phrase's number with its label.
type exportRow struct {
	word, tag, edge []byte
	parent          int32
	columns         int // columns up to and including the parent: 5 in version 3, 6 in version 4
	// surplus is set if the parent is followed by enough columns for another row, and they are not
	// secondary edges.
	surplus bool
}

// parseExportRow parses one row. The parent is in column 5 in version 3, and in column 6 in version
// 4, which adds a lemma. Some treebanks have extra columns, so the version is decided by which of
// the two columns is a number. The number of columns decides only if both are.
func parseExportRow(line []byte) (row exportRow, ok bool) {
	var columns [6][]byte
	n := 0
	var irregular [2]bool // by parity of index: some column after the sixth is not a number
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
	row.edge = columns[row.columns-2]
	// Each secondary edge is a label and then a number.
	row.surplus = n >= 2*row.columns && irregular[(row.columns+1)%2]
	return row, isV3 || isV4
}

// An exportSentence builds a tree from export rows. Its parents are the phrase numbers as written,
// until link converts them to indices.
type exportSentence struct {
	*builder
	id      []byte
	columns int                   // the columns value of the rows so far
	phrases [lastPhrase + 1]int32 // maps a phrase's number to its index plus 1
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
			if !open { // Skipping the line would silently lose a sentence.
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
	return s.abandon() // This piece of the file ends here, and the next begins with #BOS.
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
		s.failf("the columns after the parent in %.40q are not secondary edges; two lines may have been joined", line)
	case s.columns != 0 && s.columns != row.columns:
		s.failf("the parent is in column %d of %.40q, but in column %d of the rows above; a column is missing, or a word has a space", row.columns, line, s.columns)
	case len(row.word) != len("#500") || row.word[0] != '#' || n < firstPhrase:
		s.addWord(row.word, row.tag, row.parent)
		s.labelWord(row.edge)
	case s.phrases[n] != 0:
		s.failf("the phrase #%d is defined twice", n)
	default:
		s.phrases[n] = 1 + s.addPhrase(row.tag, row.parent)
		s.labelPhrase(row.edge)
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

// claimsExport reports whether at least half of the lines inside sentences are valid rows. The
// tables in a header can fill all the given lines, so a header alone is also accepted.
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
