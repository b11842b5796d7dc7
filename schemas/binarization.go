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
	// Unproven counts the rules that got the best strategy found by a search that gave up.
	Unproven int64 `json:"unproven,omitempty"`

	// RulesOut includes the VirtualRules. Without sharing there would have been
	// VirtualUses of those. A baseline shares none.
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
