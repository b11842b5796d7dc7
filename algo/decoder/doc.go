// Package decoder translates sentences with a synchronous grammar and an n-gram language model. It
// is the CKY decoder of Huang, Zhang, Gildea and Knight (2009), sections 2 and 5.3, with the cube
// pruning of Chiang (2007).
//
// Add the rules to a [Builder], make a [Grammar], and give each goroutine its own [Decoder]. The
// score of a derivation is the weighted sum of its features, and the highest score wins.
//
// # The two binarizations
//
// The decoder combines at most two items at a time, so a rule with more nonterminals needs virtual
// items for its parts. [Model.SourceSide] chooses between the paper's two kinds:
//
//   - Synchronous binarization splits the rule into parts that are continuous on both sides. A
//     virtual item is then a piece of the translation like any other. The language model scores it
//     at once, and its state has two ends.
//   - Source-side binarization takes the nonterminals from left to right on the source side. A
//     virtual item may have gaps in the target, so the language model is put off until the rule is
//     whole, and the item keeps the state of every nonterminal.
//
// A rule that is not binarizable is split as far as it can be, and its simple nodes are then taken
// from left to right. Everything else is common to the two: the chart, the pruning, and the
// estimate of the score that a virtual item's rule has yet to add.
//
// # Exactness
//
// Without pruning, the decoder finds the best derivations among those whose chains of unary rules
// have at most k rules, where k is the number of labels to which a unary rule applies. That
// includes every chain in which no label repeats, so it is no restriction unless the unary rules
// form a cycle.
package decoder
