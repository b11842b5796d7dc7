package rulefmt

import (
	"strconv"

	"github.com/rulefold/rulefold/algo/perm"
	"github.com/rulefold/rulefold/algo/scfg"
	"github.com/rulefold/rulefold/internal/format/scan"
)

// permutation is the format of bare permutations, as people and programming languages write them:
//
//	3 1 2
//	[3, 1, 2]
//	()
var permutation = &Format{
	Name: "permutation", parse: parsePermutation, decode: decodePermutation, tool: tool{forbids: anywhere("")},
	write: writePermutation, keeps: []Shape{Strings, SourceTree, TargetTree},
}

// AppendPermutation appends the plain text form of p to dst.
func AppendPermutation(dst []byte, p perm.Perm) []byte {
	if len(p) == 0 {
		return append(dst, "()"...)
	}
	for i, position := range p {
		if i > 0 {
			dst = append(dst, ' ')
		}
		dst = strconv.AppendInt(dst, int64(position), 10)
	}
	return dst
}

func decodePermutation(d *decoder) {
	d.LHS = "X"
	for range d.parsed.Perm {
		d.Source = append(d.Source, scfg.Symbol{Kind: scfg.Nonterminal, Text: d.LHS})
	}
	d.Target = append(d.Target, d.Source...)
}

func writePermutation(w *writer) {
	w.perm = w.rule.AppendPermutation(w.perm[:0])
	w.line = AppendPermutation(w.line, w.perm)
}

// parsePermutation never reports a [flaw], except for a rank above the limit. Any table of numbers
// has the structure of this format, so only valid permutations may vote for it in [Detect].
func parsePermutation(p *Parser) {
	r, line := &p.rule, p.line
	list, bracketed := line, line[0] == '(' || line[0] == '['
	if bracketed {
		closing := byte(')')
		if line[0] == '[' {
			closing = ']'
		}
		if line[len(line)-1] != closing {
			p.failf("the line starts with %q but does not end with %q", line[:1], []byte{closing})
			return
		}
		list = scan.Trim(inside(line))
	}

	for len(list) > 0 && p.err == nil {
		position, rest, ok := cutInt(list)
		if !ok || len(rest) > 0 && !scan.IsSpace(rest[0]) && !isListSeparator(rest[0]) {
			p.expected("a position like 2", list)
		}
		if position == tooLarge {
			p.failf("position %q is too large", scan.Clip(before(list, rest)))
		}
		if len(r.Perm) == MaxRank {
			p.fail(errRank)
		}
		r.Perm = append(r.Perm, position)
		if list = scan.TrimLeft(rest); len(list) > 0 && isListSeparator(list[0]) {
			// A trailing comma is allowed inside brackets, as in Python's (1,). Without brackets it
			// suggests that the line was truncated.
			if list = scan.TrimLeft(list[1:]); len(list) == 0 && !bracketed {
				p.expected("a position after the last separator", list)
			}
		}
	}

	p.seen = zeroed(p.seen, len(r.Perm))
	base := int32(1)
	if p.FromZero {
		base = 0
	}
	for i, position := range r.Perm {
		switch place := int(position - base); {
		case (place < 0 || place >= len(r.Perm)) && p.FromZero:
			p.failf("position %d is not between 0 and %d, and the file's permutations count from 0", position, len(r.Perm)-1)
		case place < 0 || place >= len(r.Perm):
			p.failf("position %d is not between 1 and the rank, %d", position, len(r.Perm))
		case p.seen[place]:
			p.failf("position %d is repeated", position)
		default:
			p.seen[place], r.Perm[i] = true, int32(place+1)
		}
	}
}

func isListSeparator(c byte) bool { return c == ',' || c == ';' }
