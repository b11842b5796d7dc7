// Package strategy finds the cheapest order in which to combine the
// nonterminals of a synchronous rule, after Huang, Zhang, Gildea and Knight
// (2009), "Binarization of synchronous context-free grammars", sections 6
// and 7.
//
// A parser that combines two sets of nonterminals with b and c spans into one
// with a spans loops over a+b+c string positions, so that on sentences of
// length w the step takes time O(w^(a+b+c)). A [Strategy] is a binary tree of
// such steps, and its cost is the exponent of the dearest. An [Objective] says
// how much a span on each side counts.
//
// [Searcher] is the way to find an optimal strategy. [CKY] and [CKYMin] are
// the paper's cubic approximation, and [Exhaustive] and [BestFirst] are its
// exact algorithms, kept as baselines. The same search serves the productions of
// an LCFRS, through [Searcher.Binarize].
//
// A rule of rank 0 or 1 has nothing to combine: its strategy has no steps, and
// its cost is 0, proven. A permutation must pass [perm.Perm.Validate], or the
// function that is given it may panic.
package strategy
