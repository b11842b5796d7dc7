package schemas

import (
	"bytes"
	"encoding/json"
)

// A Grouping is the part of an analysis that repeats it for each group of its records.
// It is zero unless that was asked for.
type Grouping[A any] struct {
	// GroupBy has the names in each key, in the order asked for.
	GroupBy []string `json:"group_by,omitempty"`
	// Groups are in order of key, name by name: false, true, numbers, texts, and then null.
	Groups []Group[A] `json:"groups,omitzero"`
}

// A Group is the records that have one key.
type Group[A any] struct {
	Key GroupKey `json:"key"`
	// Result is the analysis of those records alone. Its summary names no files and no rejects.
	Result *A `json:"result"`
}

// A GroupKey has a value for each name: nil, a bool, a [json.Number], or a string
// whose bytes that are not UTF-8 are escaped.
type GroupKey map[string]any

// UnmarshalJSON keeps every digit of a number.
func (k *GroupKey) UnmarshalJSON(text []byte) error {
	d := json.NewDecoder(bytes.NewReader(text))
	d.UseNumber()
	return d.Decode((*map[string]any)(k))
}
