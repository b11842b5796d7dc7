package verify

import (
	"context"
	"encoding/binary"
	"math"

	"github.com/rulefold/rulefold/internal/record"
)

// A grammar is one of the two that are compared.
type grammar byte

const (
	original grammar = iota
	rewritten
)

// A claim is an entry which says that a grammar has a rule. Its key is
//
//	ruleEntry, hash, rule, scoresClaim, level, scores    or
//	ruleEntry, hash, rule, treeClaim, tree
//
// and its value the grammar and the place. So a rule's claims come together,
// and among them those with nearly the same scores are near each other.
const (
	scoresClaim = iota
	treeClaim
)

// A claimant writes the claims of one grammar.
type claimant struct {
	entries record.Entries
	grammar grammar

	adder            adder
	rule, key, value []byte
}

// claim says that the grammar has a rule, with the given tree if that is not
// empty.
func (c *claimant) claim(ctx context.Context, at Place, lhs []byte, b body, tree []byte) error {
	scores, level := c.adder.add(b.scores)
	b.scores = nil
	c.rule = b.append(record.AppendField(c.rule[:0], lhs))
	c.key = record.AppendField(binary.BigEndian.AppendUint32(append(c.key[:0], ruleEntry), record.Hash(c.rule)), c.rule)
	c.value = at.append(append(c.value[:0], byte(c.grammar)))
	partition, common := Comparisons.partition(record.Partition(c.rule)), len(c.key)

	c.key = append(appendLevel(append(c.key, scoresClaim), level), scores...)
	if err := c.entries.Add(ctx, partition, c.key, c.value); err != nil || len(tree) == 0 {
		return err
	}
	c.key = append(append(c.key[:common], treeClaim), tree...)
	return c.entries.Add(ctx, partition, c.key, c.value)
}

// cutClaim parts a claim's key into the rule, and what is claimed of it.
func cutClaim(key []byte) (rule, rest []byte) { return record.CutField(key[1+hashBytes:]) }

func describeRule(rule []byte) string {
	lhs, rest := record.CutField(rule)
	return decodeBody(rest).describe(lhs)
}

const signBit = 1 << 63

// appendLevel appends a number as bytes that sort as it does.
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
