package verify

import (
	"context"
	"encoding/binary"
	"math"

	"github.com/rulefold/rulefold/internal/record"
)

// A grammar identifies one of the two grammars being compared.
type grammar byte

const (
	original grammar = iota
	rewritten
)

// A claim is an entry in the Comparisons grouping which states that a grammar contains a rule. Its
// key has one of two forms:
//
//	hash, rule, scoresClaim, level, scores
//	hash, rule, treeClaim, tree
//
// Its value is the grammar and the rule's place. Sorting brings together all the claims for one
// rule. The level is a single number that summarizes the scores (see adder.add), so claims with
// nearly equal scores sort near each other.
const (
	scoresClaim = iota
	treeClaim
)

// A claimant sends the claims of one grammar.
type claimant struct {
	sender
	grammar grammar

	adder   adder
	claimed []byte
}

// claim sends the claim that the grammar contains the rule with the label lhs and the body b. If
// tree is not empty, it sends a second claim for the tree.
func (c *claimant) claim(ctx context.Context, at Place, lhs []byte, b body, tree []byte) error {
	scores, level := c.adder.add(b.scores)
	b.scores = nil
	c.subject = b.append(record.AppendField(append(c.subject[:0], ruleSubject), lhs))
	c.value = at.append(append(c.value[:0], byte(c.grammar)))

	c.claimed = append(appendLevel(append(c.claimed[:0], scoresClaim), level), scores...)
	if err := c.send(ctx, Comparisons, c.subject, c.claimed, c.value); err != nil || len(tree) == 0 {
		return err
	}
	c.claimed = append(append(c.claimed[:0], treeClaim), tree...)
	return c.send(ctx, Comparisons, c.subject, c.claimed, c.value)
}

func describeRule(rule []byte) string {
	lhs, rest := record.CutField(rule)
	return decodeBody(rest).describe(lhs)
}

const signBit = 1 << 63

// appendLevel appends level to dst, encoded so that the bytes sort in numerical order.
func appendLevel(dst []byte, level float64) []byte {
	bits := math.Float64bits(level)
	if bits&signBit != 0 {
		return binary.BigEndian.AppendUint64(dst, ^bits)
	}
	return binary.BigEndian.AppendUint64(dst, bits|signBit)
}

func cutLevel(b []byte) (level float64, rest []byte) {
	bits := binary.BigEndian.Uint64(b)
	if bits&signBit == 0 {
		return math.Float64frombits(^bits), b[8:]
	}
	return math.Float64frombits(bits &^ signBit), b[8:]
}
