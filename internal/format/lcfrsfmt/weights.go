package lcfrsfmt

import (
	"math"
	"strings"
)

// Weights is a set of clues about whether a grammar's weights are counts or probabilities. The set
// for a whole grammar is the union of the sets for its entries.
type Weights uint8

// The clues.
const (
	// AboveOne means that a weight, or the total for a left-hand side, is above 1. The weights then
	// cannot be probabilities.
	AboveOne Weights = 1 << iota
	// NotWhole means that a weight is not a whole number, so the weights cannot be counts. Lexical
	// entries are ignored, because a smoothed lexicon often accompanies counted rules.
	NotWhole
)

// Weights returns the clues that the entry provides.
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

// noteRival sets Rival on the first entry of weight 1 whose left-hand side already has another
// entry of weight 1. Their total is then above 1. In a grammar from only a few sentences, this may
// be the only sign that the weights are counts.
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

// AreCounts reports whether the weights must be counts. A parser divides counts by their total for
// each left-hand side, so the single production of a virtual nonterminal may have any count. Other
// weights may be multiplied as they are, so that production must then have the weight 1.
func (w Weights) AreCounts() bool { return w == AboveOne }

// IsCertain reports whether the entry's weight is 1, or a fraction equal to 1 such as 3/3.
func (e *Entry) IsCertain() bool {
	count, _ := ParseCount(e.Count)
	_, denominator, _ := strings.Cut(e.Count, "/")
	total, _ := ParseCount(denominator)
	return count == total
}
