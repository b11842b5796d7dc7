// Package verify checks that a rewritten grammar is equivalent to its original. It expands the
// virtual nonterminals of the rewritten grammar, and compares the resulting rules with the original
// rules. It knows nothing about how rules are split or how virtual nonterminals are named, so it
// cannot share a bug with the code that it checks.
//
// A virtual nonterminal is a label that the rewritten grammar has and the original does not. A
// virtual rule has a virtual nonterminal as its left-hand side. Every other rule of the rewritten
// grammar is a top rule.
//
// Neither grammar has to fit in memory. The work is done in steps, each of which (except the first)
// reads entries from a [Grouping]:
//
//  1. A [Sorter] sends the original's rules and labels to groupings.
//  2. [WriteLabels] writes the labels to a table, a temporary file, for each range. Together the
//     tables form an [Index].
//  3. A Sorter uses that index to separate the rewritten rules into virtual rules and top rules.
//  4. For a large grammar, rounds of [Fetch] send each top rule most of the virtual rules that it
//     needs, and [Keep] selects the virtual rules that are still needed after that.
//  5. [WriteRules] writes the virtual rules (or only those that Keep selected) to a second index.
//  6. [Expand] replaces the virtual nonterminals in the top rules.
//  7. [Compare] matches the expanded rules with the original's rules.
//
// The steps report the differences that they find in [Findings]. So does a [Deriver], which checks a
// grammar against a treebank instead.
package verify
