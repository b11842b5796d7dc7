package treebank

import (
	"bytes"

	"github.com/rulefold/rulefold/algo/lcfrs"
	"github.com/rulefold/rulefold/internal/scan"
)

// conllu is CoNLL-U, and CoNLL-X, which differs only in columns that are not read.
var conllu = &Format{Name: "conllu", Dependencies: true, IsBoundary: scan.IsBlank[[]byte], read: readCoNLL, claims: claimsCoNLL}

const (
	columnID     = 0
	columnForm   = 1
	columnUPOS   = 3
	columnXPOS   = 4
	columnHead   = 6
	columnDeprel = 7
	conllColumns = 10
)

type conllRow [conllColumns][]byte

// split returns the number of columns, and fills in the row if that is right.
func (r *conllRow) split(line []byte) int {
	tab := []byte{'\t'}
	n := 1 + bytes.Count(line, tab)
	if n > len(r) {
		line = scan.Trim(line)
		n = 1 + bytes.Count(line, tab)
	}
	if n == len(r) {
		for i := range r {
			if r[i], line, _ = bytes.Cut(line, tab); !scan.IsBlank(r[i]) { // A space can be a word.
				r[i] = scan.Trim(r[i])
			}
		}
	}
	return n
}

func isCoNLLComment(line []byte) bool { return bytes.HasPrefix(scan.TrimLeft(line), []byte("#")) }

// isExtra reports whether an id is that of a range (1-2) or an empty node (3.1).
func isExtra(id []byte) bool {
	i := bytes.IndexAny(id, "-.")
	return i >= 0 && isNumber(id[:i]) && isNumber(id[i+1:])
}

func readCoNLL(src Source, b *builder) error {
	var open, rows bool // a block of lines has begun; it has more than comments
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
				addDependent(b, line)
				rows = true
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

func addDependent(b *builder, line []byte) {
	var row conllRow
	if n := row.split(line); n != conllColumns {
		b.failf("expected %d columns separated by tabs, found %d in %.40q", conllColumns, n, line)
		return
	}
	id, isWord := number(row[columnID])
	head, hasHead := number(row[columnHead])
	switch {
	case !isWord && isExtra(row[columnID]):
	case int(id) != len(b.Words)+1:
		b.failf("expected the id %d, found %.40q", len(b.Words)+1, row[columnID])
	case !hasHead:
		b.failf("word %d has no head: expected a number, found %.40q", id, row[columnHead])
	default:
		tag := row[columnUPOS]
		if string(tag) == "_" {
			tag = row[columnXPOS]
		}
		parent := head - 1
		if head == 0 {
			parent = lcfrs.NoParent
		}
		b.addWord(row[columnForm], tag, b.addPhrase(row[columnDeprel], parent))
	}
}

// checkHeads leaves the sentence with one root, or broken.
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

// claimsCoNLL wants half of the lines, comments aside, to be words. A relation is
// never a number, which keeps out permutations of ten that are written with tabs.
func claimsCoNLL(lines [][]byte) bool {
	words, others := 0, 0
	for _, line := range lines {
		var row conllRow
		switch {
		case isCoNLLComment(line):
		case row.split(line) != conllColumns:
			others++
		case isExtra(row[columnID]):
		case isNumber(row[columnID]) && !isNumber(row[columnDeprel]) &&
			(isNumber(row[columnHead]) || string(row[columnHead]) == "_"):
			words++
		default:
			others++
		}
	}
	return words > 0 && words >= others
}
