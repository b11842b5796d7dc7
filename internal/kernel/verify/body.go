package verify

import (
	"encoding/binary"

	"github.com/rulefold/rulefold/algo/lcfrs"
	"github.com/rulefold/rulefold/algo/scfg"
	"github.com/rulefold/rulefold/internal/record"
)

// A body is a rule without its left-hand side and without the inner nodes of its trees. Its
// encoding does not depend on the format that the rule was read from. Every rule is encoded as a
// production of an LCFRS; a synchronous rule is a production with two components.
type body struct {
	// children contains a symbol for each child, ordered by the child's first variable in yield.
	children []byte
	// yield contains the words and variables, with a separator between components.
	yield  []byte
	scores []byte
}

func (b body) append(dst []byte) []byte {
	return append(record.AppendField(record.AppendField(dst, b.children), b.yield), b.scores...)
}

func decodeBody(encoded []byte) (b body) {
	b.children, encoded = record.CutField(encoded)
	b.yield, b.scores = record.CutField(encoded)
	return b
}

// virtualChildren yields the labels of the children that are virtual nonterminals.
func (b body) virtualChildren(yield func(label []byte) bool) {
	for rest := b.children; len(rest) > 0; {
		var s symbol
		if s, rest = cutSymbol(rest); s.tag == virtual && !yield(s.text) {
			return
		}
	}
}

// appendLabel appends an encoded label, which is the fan-out followed by the name. Because the
// fan-out is part of the label, a virtual rule that is found by label always has the right number
// of components.
func appendLabel(dst []byte, name string, fanOut int) []byte {
	return append(binary.AppendUvarint(dst, uint64(fanOut)), name...)
}

func labelName(label []byte) string {
	_, name := cutNumber(label)
	return string(name)
}

// The tags of symbols. An encoded symbol begins with a varint that has the tag in its low tagBits
// bits. For a variable, the remaining bits are the index of the child, and a second varint gives
// the component. For any other symbol, they are the length of the text that follows.
const (
	word = iota
	nonterminal
	virtual // a nonterminal that the original does not have
	variable

	tagBits = 2
)

// separator marks the end of a component. It is the encoding of the empty word.
const separator = 0

func appendSymbol[T string | []byte](dst []byte, tag int, text T) []byte {
	return append(binary.AppendUvarint(dst, uint64(len(text)<<tagBits|tag)), text...)
}

// appendVariable appends the variable for a component of a child. Both numbers count from 0.
func appendVariable(dst []byte, child, component int) []byte {
	return binary.AppendUvarint(binary.AppendUvarint(dst, uint64(child<<tagBits|variable)), uint64(component))
}

type symbol struct {
	tag              int
	text             []byte
	child, component int
}

func cutSymbol(b []byte) (s symbol, rest []byte) {
	head, b := cutNumber(b)
	tag, n := int(head&(1<<tagBits-1)), int(head>>tagBits)
	if tag == variable {
		component, b := cutNumber(b)
		return symbol{tag: variable, child: n, component: int(component)}, b
	}
	return symbol{tag: tag, text: b[:n]}, b[n:]
}

// describe formats the rule with the body b and the label lhs, for use in a message.
func (b body) describe(lhs []byte) string {
	p := lcfrs.Production{LHS: labelName(lhs)}
	var s symbol
	for rest := b.children; len(rest) > 0; {
		s, rest = cutSymbol(rest)
		p.RHS = append(p.RHS, labelName(s.text))
	}
	for rest := b.yield; len(rest) > 0; {
		if s, rest = cutSymbol(rest); s.tag == variable {
			p.Symbols = append(p.Symbols, lcfrs.Symbol{Child: int32(s.child + 1), Component: int32(s.component + 1)})
		} else {
			p.Symbols = append(p.Symbols, lcfrs.Symbol{Word: string(s.text)})
		}
	}
	if r, ok := synchronous(&p); ok {
		return r.String()
	}
	return p.String()
}

// synchronous converts p to a synchronous rule, and reports whether p has the form of one.
func synchronous(p *lcfrs.Production) (*scfg.Rule, bool) {
	var sides [2]scfg.Side
	side, variables := 0, 0
	for _, s := range p.Symbols {
		switch {
		case s == lcfrs.Separator && side == 0:
			side++
		case s.Word != "":
			sides[side] = append(sides[side], scfg.Symbol{Text: s.Word})
		case int(s.Component) != side+1:
			return nil, false
		default:
			sides[side], variables = append(sides[side], scfg.Symbol{Kind: scfg.Nonterminal, Index: s.Child, Text: p.RHS[s.Child-1]}), variables+1
		}
	}
	return &scfg.Rule{LHS: p.LHS, Source: sides[0], Target: sides[1]}, side == 1 && variables == 2*p.Rank()
}
