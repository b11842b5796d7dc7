package tally

import (
	"github.com/rulefold/rulefold/schemas"
)

// Rewrites is a tally of rewritten rules. Its fields correspond to the fields of
// [schemas.Binarization].
type Rewrites struct {
	// Rules counts all the input rules that were not rejected, including dropped rules.
	Rules                                                 int64
	Split, NonBinarizable, Dropped, Unproven, VirtualUses int64
	Before, After                                         schemas.Extremes
	Lexical, Stranded                                     int64
	// Unwritten counts the virtual rules that did not go through the grouping, because their input
	// rules have no labels or are too long to write. Equal ones are not merged.
	Unwritten int64
}

// Merge adds other to t.
func (t *Rewrites) Merge(other Rewrites) {
	t.Rules += other.Rules
	t.Split += other.Split
	t.NonBinarizable += other.NonBinarizable
	t.Dropped += other.Dropped
	t.Unproven += other.Unproven
	t.VirtualUses += other.VirtualUses
	t.Lexical += other.Lexical
	t.Stranded += other.Stranded
	t.Unwritten += other.Unwritten
	t.Before, t.After = greater(t.Before, other.Before), greater(t.After, other.After)
}

func greater(a, b schemas.Extremes) schemas.Extremes {
	return schemas.Extremes{Rank: max(a.Rank, b.Rank), FanOut: max(a.FanOut, b.FanOut), Complexity: max(a.Complexity, b.Complexity)}
}
