package schemas

import (
	"bytes"
	"encoding/json"
)

// A Grouping contains the results that analyze --group-by adds to an analysis: a separate analysis,
// of type A, for each group of records. Without --group-by it is the zero value.
type Grouping[A any] struct {
	// GroupBy lists the names given to --group-by, in order.
	GroupBy []string `json:"group_by,omitempty"`
	// Groups is sorted by the value for the first name in GroupBy, then by the value for the second
	// name, and so on. Values sort in this order: false, true, numbers, strings, null.
	Groups []Group[A] `json:"groups,omitzero"`
}

// A Group contains the analysis of the records that share one key.
type Group[A any] struct {
	// Key contains the values that the group's records share, such as {"lang": "de"}.
	Key GroupKey `json:"key"`
	// Result is the analysis of the group's records alone. Its summary does not list input files or
	// rejected records; the summary of the whole analysis lists them.
	Result *A `json:"result"`
}

// A GroupKey maps each name in [Grouping.GroupBy] to a value: nil, a bool, a [json.Number] or a
// string. In a string, bytes that are not valid UTF-8 are escaped.
type GroupKey map[string]any

// UnmarshalJSON implements [json.Unmarshaler]. It decodes numbers as [json.Number], because a
// float64 would lose digits of a large integer.
func (k *GroupKey) UnmarshalJSON(text []byte) error {
	d := json.NewDecoder(bytes.NewReader(text))
	d.UseNumber()
	return d.Decode((*map[string]any)(k))
}
