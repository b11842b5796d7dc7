package schemas

// A Binarization is the result of the binarize command. Its Records field counts the rules that
// were read.
type Binarization struct {
	Summary
	// Method says how the rules were split. For synchronous rules it is "synchronous", or "source"
	// or "target" for a baseline that binarizes one side from left to right. For an LCFRS it is the
	// measure that was minimized: "fan-out" or "complexity".
	Method string `json:"method"`

	// Split counts the input rules that were split into a top rule, which keeps the original
	// left-hand side, and one or more virtual rules.
	Split int64 `json:"split"`
	// NonBinarizable counts the input rules that have no binary form or, in an LCFRS, none within
	// --max-fan-out. Depending on --non-binarizable, such a rule is split as far as possible, kept
	// whole, or dropped.
	NonBinarizable int64 `json:"non_binarizable"`
	// Dropped counts the input rules that were left out of the output, and DroppedFile is the file
	// in which they were saved.
	Dropped     int64  `json:"dropped"`
	DroppedFile string `json:"dropped_file,omitempty"`
	// Stranded counts the LCFRS productions that were dropped because of a child, although they
	// could be binarized. Either the child's fan-out exceeds --max-fan-out, or all of the child's
	// productions were dropped. Stranded productions are included in Dropped.
	Stranded int64 `json:"stranded,omitempty"`
	// Lexical counts the LCFRS productions that only assign a tag to a word. They are included in
	// Records and RulesOut, and are never split or dropped.
	Lexical int64 `json:"lexical,omitempty"`
	// Unproven counts the rules for which the search gave up. Each was split by the best strategy
	// found, which may not be optimal.
	Unproven int64 `json:"unproven,omitempty"`

	// RulesOut is the number of rules in the new grammar, including the virtual rules.
	RulesOut int64 `json:"rules_out"`
	// VirtualRules is the number of distinct virtual rules. Input rules share identical virtual
	// rules.
	VirtualRules int64 `json:"virtual_rules"`
	// VirtualUses is the number of virtual rules that would be needed without sharing.
	VirtualUses int64 `json:"virtual_uses"`

	// Before describes the input grammar, and After describes the new grammar.
	Before Extremes `json:"before"`
	After  Extremes `json:"after"`
}

// Extremes contains the maximum of each measure over all the rules of a grammar.
type Extremes struct {
	// Rank is the greatest number of nonterminals on the right-hand side of a rule.
	Rank int `json:"rank"`
	// FanOut is the greatest fan-out. It is 0 unless the grammar is treated as an LCFRS.
	FanOut int `json:"fan_out,omitempty"`
	// Complexity is the greatest k such that parsing with one of the rules, in a single step, takes
	// O(n^k) time on sentences of n words. For a synchronous rule of rank r, k is 2(r+1).
	Complexity int `json:"complexity"`
}
