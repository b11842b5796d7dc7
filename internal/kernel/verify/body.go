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
		tag, label, next := cutChild(rest)
		if rest = next; tag == virtual && !yield(label) {
			return
		}
	}
}

// An encoded symbol begins with a varint that has a tag in its low tagBits bits. For a label or a
// word, the remaining bits are the length of the text that follows. For a variable, they are the
// index of the child.
const tagBits, tagMask = 2, 1<<2 - 1

// The tags of children.
const (
	nonterminal = iota + 1
	virtual     // a nonterminal that the original does not have
)

// The tags in a yield. A variable for one of the first two components has the tag word+1 or word+2.
// Any other has the tag laterVariable, and a second varint gives the component.
const (
	word          = 0
	laterVariable = 3
)

// separator marks the end of a component. It is the encoding of the empty word.
const separator = 0

func appendSymbol[T string | []byte](dst []byte, tag int, text T) []byte {
	return append(binary.AppendUvarint(dst, uint64(len(text)<<tagBits|tag)), text...)
}

// appendVariable appends the variable for a component of a child. Both numbers count from 0.
func appendVariable(dst []byte, child, component int) []byte {
	if dst = binary.AppendUvarint(dst, uint64(child<<tagBits|min(component+1, laterVariable))); component+1 >= laterVariable {
		return binary.AppendUvarint(dst, uint64(component))
	}
	return dst
}

// cutChild reads a child from the start of b.
func cutChild(b []byte) (tag int, label, rest []byte) {
	head, b := cutNumber(b)
	return int(head & tagMask), b[:head>>tagBits], b[head>>tagBits:]
}

// yieldAt reads the symbol of a yield that begins at b[i] and ends before b[next]. For a variable,
// n is its child. For a word, component is -1 and n is its length.
func yieldAt(b []byte, i int) (n, component, next int) {
	head, i := numberAt(b, i)
	switch n = head >> tagBits; head & tagMask {
	case word:
		return n, -1, i + n
	case laterVariable:
		component, next = numberAt(b, i)
		return n, component, next
	}
	return n, head&tagMask - 1, i
}

// describe formats the rule with the body b and the label lhs, for use in a message.
func (b body) describe(lhs []byte) string {
	p := lcfrs.Production{LHS: labelName(lhs)}
	for rest := b.children; len(rest) > 0; {
		var label []byte
		_, label, rest = cutChild(rest)
		p.RHS = append(p.RHS, labelName(label))
	}
	for i := 0; i < len(b.yield); {
		var n, component int
		if n, component, i = yieldAt(b.yield, i); component >= 0 {
			p.Symbols = append(p.Symbols, lcfrs.Symbol{Child: int32(n + 1), Component: int32(component + 1)})
		} else {
			p.Symbols = append(p.Symbols, lcfrs.Symbol{Word: string(b.yield[i-n : i])})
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
