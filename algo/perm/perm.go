// Package perm factors the permutations of synchronous rules.
package perm

// A Perm lists, in target order, the 1-based source position of each
// nonterminal of a rule. Its length is the rule's rank.
type Perm []int32
