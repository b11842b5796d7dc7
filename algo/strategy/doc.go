// Package strategy finds the cheapest order in which a parser can combine the nonterminals of a
// synchronous rule. It follows sections 6 and 7 of Huang, Zhang, Gildea and Knight (2009),
// "Binarization of synchronous context-free grammars". References to "the paper" mean that one.
//
// # Strategies and their cost
//
// A parser applies a long rule in steps. Each step combines two parts into a larger one, where a
// part is a set of the rule's nonterminals. A [Strategy] is a binary tree of such steps. For
// example, [[[2,4],1],3] combines the nonterminals at source positions 2 and 4, then adds 1, and
// then adds 3.
//
// A part may have gaps, so it covers one or more spans in each language. A step that combines parts
// with b and c spans into a part with a spans loops over a+b+c string positions. On sentences of w
// words it takes O(w^(a+b+c)) time. The exponent a+b+c is the cost of the step, and the cost of a
// strategy is the cost of its most expensive step. An [Objective] sets how much a span in each
// language counts. When both count 1, a step without gaps costs 6, and the best strategy for the
// permutation (2,4,1,3) costs 8.
//
// # Finding a strategy
//
// Use a [Searcher] to find an optimal strategy. The other algorithms are baselines from the paper:
// [CKY] and [CKYMin] are cubic-time approximations, [Exhaustive] and [BestFirst] are slower exact
// searches, and [LeftToRight] ignores the cost.
//
// The same search also binarizes the productions of a linear context-free rewriting system (LCFRS).
// See [Searcher.Binarize].
//
// A rule of rank 0 or 1 has nothing to combine. Its strategy has no steps, and its cost is 0, which
// counts as proven optimal.
//
// Check input with [perm.Perm.Validate]. The functions in this package may panic on an invalid
// permutation.
package strategy
