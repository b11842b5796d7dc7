package schemas

// A Binarization accounts for the rewriting of a grammar. Its Records are the
// rules read.
type Binarization struct {
	Summary
	// Method is "synchronous", the side of a one-sided baseline or, for an LCFRS, the
	// measure that was minimized.
	Method string `json:"method"`

	// Split counts the rules that got virtual rules. NonBinarizable are among
	// those, or were kept whole, or are the Dropped, which DroppedFile holds.
	Split          int64  `json:"split"`
	NonBinarizable int64  `json:"non_binarizable"`
	Dropped        int64  `json:"dropped"`
	DroppedFile    string `json:"dropped_file,omitempty"`
	// Stranded are the rest of the Dropped of an LCFRS: those with a child that is past
	// the greatest fan-out, or whose productions were all dropped.
	Stranded int64 `json:"stranded,omitempty"`
	// Lexical counts the productions of an LCFRS that only give a word its tag. They
	// are among the Records and the RulesOut, and are never split or dropped.
	Lexical int64 `json:"lexical,omitempty"`
	// Unproven counts the rules that got the best strategy found by a search that gave up.
	Unproven int64 `json:"unproven,omitempty"`

	// RulesOut includes the VirtualRules. Without sharing there would have been
	// VirtualUses of those.
	RulesOut     int64 `json:"rules_out"`
	VirtualRules int64 `json:"virtual_rules"`
	VirtualUses  int64 `json:"virtual_uses"`

	Before Extremes `json:"before"`
	After  Extremes `json:"after"`
}

// Extremes are the greatest rank of a grammar's rules, and the greatest
// complexity of parsing with one of them in a single step. That is 0 below rank 2,
// except in an LCFRS, which alone has a FanOut.
type Extremes struct {
	Rank       int `json:"rank"`
	FanOut     int `json:"fan_out,omitempty"`
	Complexity int `json:"complexity"`
}
