package lcfrsfmt

import (
	"math"
	"strings"
)

// Weights is the evidence of what a grammar's weights are. That of a whole grammar is
// the union of its entries'.
type Weights uint8

// The pieces of evidence.
const (
	// AboveOne is a weight, or a left-hand side's total, that cannot be a probability.
	AboveOne Weights = 1 << iota
	// NotWhole is a weight that cannot be a count. A lexicon's is no evidence, since
	// smoothing puts such weights beside counted rules.
	NotWhole
)

// Weights returns the entry's evidence.
func (e *Entry) Weights() (w Weights) {
	count, _ := ParseCount(e.Count)
	if count > 1 || e.Rival {
		w |= AboveOne
	}
	if count != math.Trunc(count) && !e.IsLexical() {
		w |= NotWhole
	}
	return w
}

// noteRival marks the first entry of weight 1 whose left-hand side has had another. In
// the grammar of a few sentences, that may be all that shows the weights to be counts.
func (p *Parser) noteRival(e *Entry) {
	if p.rivalled || e.Count != "1" {
		return
	}
	if p.certain == nil {
		p.certain = map[Use]bool{}
	}
	lhs := Use{e.LHS, e.FanOut()}
	e.Rival = p.certain[lhs]
	p.certain[lhs], p.rivalled = true, e.Rival
}

// AreCounts reports whether the weights can only be counts, which a parser has to divide
// by their total for each left-hand side. The one production of a virtual nonterminal
// may then have any count. Otherwise they may be multiplied as they are, and it needs 1.
func (w Weights) AreCounts() bool { return w == AboveOne }

// IsCertain reports whether the entry's weight is 1, or a count out of as many.
func (e *Entry) IsCertain() bool {
	count, _ := ParseCount(e.Count)
	_, denominator, _ := strings.Cut(e.Count, "/")
	total, _ := ParseCount(denominator)
	return count == total
}
