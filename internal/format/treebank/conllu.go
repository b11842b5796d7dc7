package treebank

import (
	"bytes"
	"errors"
	"slices"
	"strings"

	"github.com/rulefold/rulefold/algo/lcfrs"
	"github.com/rulefold/rulefold/internal/format/scan"
)

// conllu is CoNLL-U. It also reads CoNLL-X, which differs only in columns that are ignored.
var conllu = &Format{
	Name: "conllu", Dependencies: true, IsBoundary: scan.IsBlank[[]byte], claims: claimsCoNLL,
	read: func(src Source, b *builder) error { return readCoNLL(src, b, false) },
}

// conlluPlus is CoNLL-U Plus. Only the first line names the columns, so a file cannot be cut into
// pieces.
var conlluPlus = &Format{
	Name: "conllup", Dependencies: true, IsBoundary: never,
	read: func(src Source, b *builder) error { return readCoNLL(src, b, true) },
	claims: func(lines [][]byte) bool {
		if len(lines) == 0 {
			return false
		}
		l, named := parseLayout(lines[0])
		return named && l != usualLayout
	},
}

// A conllLayout contains the number of columns, and the index of each column that is read. An index
// is -1 if the column is absent.
type conllLayout struct{ columns, id, form, upos, xpos, head, deprel int }

var usualLayout = conllLayout{columns: 10, id: 0, form: 1, upos: 3, xpos: 4, head: 6, deprel: 7}

// layout2009 is the layout of CoNLL-2009, without its argument columns. It is used only to
// recognize the format. CoNLL-2009 is not read, because it has a gold and a predicted version of
// each column, and either may be empty.
var layout2009 = conllLayout{columns: 13, id: 0, head: 8, deprel: 10}

// parseLayout reads a line such as "# global.columns = ID FORM UPOS HEAD DEPREL".
func parseLayout(line []byte) (l conllLayout, ok bool) {
	key, value, _ := bytes.Cut(line, []byte("="))
	if key, ok = bytes.CutPrefix(scan.Trim(key), []byte("#")); !ok || string(scan.Trim(key)) != "global.columns" {
		return l, false
	}
	names := strings.Fields(string(value))
	at := func(name string) int { return slices.Index(names, name) }
	return conllLayout{len(names), at("ID"), at("FORM"), at("UPOS"), at("XPOS"), at("HEAD"), at("DEPREL")}, true
}

// split returns the columns of line, reusing the memory of row, and their number n. If n is not
// l.columns, it returns no columns.
func (l conllLayout) split(row [][]byte, line []byte) (_ [][]byte, n int) {
	tab := []byte{'\t'}
	if n = 1 + bytes.Count(line, tab); n > l.columns {
		line = scan.Trim(line)
		n = 1 + bytes.Count(line, tab)
	}
	for row = row[:0]; n == l.columns && len(row) < n; {
		var field []byte
		if field, line, _ = bytes.Cut(line, tab); !scan.IsBlank(field) { // A space can be a word.
			field = scan.Trim(field)
		}
		row = append(row, field)
	}
	return row, n
}

// isWord reports whether row looks like the line of a word. Requiring that the relation is not a
// number keeps a line of a permutation from matching.
func (l conllLayout) isWord(row [][]byte) bool {
	return len(row) >= l.columns && isNumber(row[l.id]) && !isNumber(row[l.deprel]) && (isNumber(row[l.head]) || string(row[l.head]) == "_")
}

// lookalike returns a hint for an error message if line describes a word in an unsupported variant
// of CoNLL. Otherwise it returns "".
func lookalike(line []byte) string {
	if first, _ := scan.Token(line); !isNumber(first) || len(line) > maxText || bytes.Contains(line, []byte("|||")) {
		return ""
	}
	row, fields := bytes.Split(line, []byte{'\t'}), bytes.Fields(line)
	switch {
	case layout2009.isWord(row) && !isNumber(row[usualLayout.head]) && (isNumber(row[layout2009.head]) || isNumber(row[layout2009.head+1])):
		return "this is CoNLL-2009; convert it to CoNLL-X with cut -f 1-3,5-7,9,11-13"
	case len(row) < usualLayout.columns && len(fields) == usualLayout.columns && usualLayout.isWord(fields) && isNumber(fields[usualLayout.head]):
		return "it has spaces where CoNLL-U needs tabs"
	}
	return ""
}

func isCoNLLComment(line []byte) bool { return bytes.HasPrefix(scan.TrimLeft(line), []byte("#")) }

// isExtra reports whether an id is that of a range (1-2) or an empty node (3.1).
func isExtra(id []byte) bool {
	i := bytes.IndexAny(id, "-.")
	return i >= 0 && isNumber(id[:i]) && isNumber(id[i+1:])
}

func readCoNLL(src Source, b *builder, plus bool) error {
	s := conllSentence{builder: b, conllLayout: usualLayout}
	var open, rows bool // inside a block of lines; the block has more than comments
	for n := int64(0); ; n++ {
		line, fault, ok := src.NextLine()
		if ok && (fault != nil || !scan.IsBlank(line)) {
			if !open {
				b.begin(n)
				open = true
			}
			if b.addLine(line, fault); b.Err != nil {
				rows = true
			} else if !isCoNLLComment(line) {
				s.addDependent(line)
				rows = true
			} else if err := s.readLayout(line, plus); err != nil {
				return &LineError{n, err}
			}
			continue
		}
		if rows {
			checkHeads(b)
			if err := b.end(); err != nil {
				return err
			}
		}
		if open, rows = false, false; !ok {
			return nil
		}
	}
}

type conllSentence struct {
	*builder
	conllLayout
	row [][]byte
}

// readLayout handles a "# global.columns" comment, and ignores other comments. plus says whether
// the columns may differ from CoNLL-U's.
func (s *conllSentence) readLayout(comment []byte, plus bool) error {
	switch l, named := parseLayout(comment); {
	case !named || l == s.conllLayout:
	case !plus:
		return errors.New("this is CoNLL-U Plus, with other columns than CoNLL-U; read it with --format conllup")
	case min(l.id, l.form, max(l.upos, l.xpos), l.head, l.deprel) < 0:
		return errors.New("this is CoNLL-U Plus without a tree; a tree needs the columns ID, FORM, HEAD, DEPREL, and UPOS or XPOS")
	default:
		s.conllLayout = l
	}
	return nil
}

func (s *conllSentence) addDependent(line []byte) {
	row, n := s.split(s.row, line)
	if s.row = row; n != s.columns {
		cause := lookalike(line)
		if cause != "" {
			cause = "; " + cause
		}
		s.failf("expected %d columns separated by tabs, found %d in %.40q%s", s.columns, n, line, cause)
		return
	}
	id, isWord := number(row[s.id])
	head, hasHead := number(row[s.head])
	switch {
	case !isWord && isExtra(row[s.id]):
	case id == 1 && len(s.Words) > 0:
		s.failf("expected the id %d, found 1; a blank line has to come between two sentences", len(s.Words)+1)
	case int(id) != len(s.Words)+1:
		s.failf("expected the id %d, found %.40q", len(s.Words)+1, row[s.id])
	case !hasHead:
		s.failf("word %d has no head: expected a number, found %.40q", id, row[s.head])
	case isNumber(row[s.deprel]):
		s.failf("word %d has the number %s for its relation, so the columns are in another order", id, row[s.deprel])
	default:
		tag := s.upos
		if tag < 0 || string(row[tag]) == "_" && s.xpos >= 0 {
			tag = s.xpos
		}
		parent := head - 1
		if head == 0 {
			parent = lcfrs.NoParent
		}
		s.addWord(row[s.form], row[tag], s.addPhrase(row[s.deprel], parent))
	}
}

// checkHeads checks that every head exists and that the sentence has a root. If there are several
// roots, it adds a virtual root above them.
func checkHeads(b *builder) {
	roots := 0
	for i, phrase := range b.Phrases {
		if phrase.Parent == lcfrs.NoParent {
			roots++
		} else if int(phrase.Parent) >= len(b.Words) {
			b.failf("word %d has the head %d, but the last word is %d", i+1, phrase.Parent+1, len(b.Words))
		}
	}
	if roots > 1 {
		b.addRoot()
	} else if roots == 0 && len(b.Words) > 0 {
		b.failf("the sentence has no root: no word has the head 0")
	}
}

// claimsCoNLL reports whether at least half of the lines, apart from comments, describe words. It
// also counts unsupported variants (see lookalike), so that the reader can explain what they are.
func claimsCoNLL(lines [][]byte) bool {
	words, others := 0, 0
	for _, line := range lines {
		switch row, _ := usualLayout.split(nil, line); {
		case isCoNLLComment(line), len(row) > 0 && isExtra(row[usualLayout.id]):
		case usualLayout.isWord(row), len(row) == 0 && lookalike(line) != "":
			words++
		default:
			others++
		}
	}
	return words > 0 && words >= others
}
