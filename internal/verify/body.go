package verify

import (
	"encoding/binary"

	"github.com/rulefold/rulefold/algo/scfg"
	"github.com/rulefold/rulefold/internal/shuffle"
)

// A body is a rule without its left-hand side and its trees' inner nodes, in
// an encoding that is the same whatever its format was.
type body struct {
	rank int
	// A side is a string of symbols. On the target side a nonterminal has only
	// its partner's position, from 0.
	source, target []byte
	scores         []byte
}

func (b body) append(dst []byte) []byte {
	dst = binary.AppendUvarint(dst, uint64(b.rank))
	return append(shuffle.AppendField(shuffle.AppendField(dst, b.source), b.target), b.scores...)
}

func decodeBody(encoded []byte) (b body) {
	rank, encoded := cutNumber(encoded)
	b.rank = int(rank)
	b.source, encoded = shuffle.CutField(encoded)
	b.target, b.scores = shuffle.CutField(encoded)
	return b
}

// A symbol is a varint, which has one of these in its low bits. The rest of it
// is a link's position, or the length of the text that follows.
const (
	word = iota
	nonterminal
	virtual // a nonterminal that the original does not have
	link

	tagBits = 2
)

func appendSymbol[T string | []byte](dst []byte, tag int, text T) []byte {
	return append(binary.AppendUvarint(dst, uint64(len(text)<<tagBits|tag)), text...)
}

func appendLink(dst []byte, position int) []byte {
	return binary.AppendUvarint(dst, uint64(position<<tagBits|link))
}

type symbol struct {
	tag      int
	text     []byte
	position int
}

func cutSymbol(side []byte) (s symbol, rest []byte) {
	head, side := cutNumber(side)
	tag, n := int(head&(1<<tagBits-1)), int(head>>tagBits)
	if tag == link {
		return symbol{tag: link, position: n}, side
	}
	return symbol{tag: tag, text: side[:n]}, side[n:]
}

// describe returns the rule as people read it.
func (b body) describe(lhs []byte) string {
	r := scfg.Rule{LHS: string(lhs)}
	var linked []scfg.Symbol
	decode := func(encoded []byte) (side scfg.Side) {
		for len(encoded) > 0 {
			var s symbol
			switch s, encoded = cutSymbol(encoded); s.tag {
			case word:
				side = append(side, scfg.Symbol{Text: string(s.text)})
			case link:
				side = append(side, linked[s.position])
			default:
				linked = append(linked, scfg.Symbol{Kind: scfg.Nonterminal, Index: int32(len(linked) + 1), Text: string(s.text)})
				side = append(side, linked[len(linked)-1])
			}
		}
		return side
	}
	r.Source = decode(b.source)
	r.Target = decode(b.target)
	return r.String()
}
