package schemas

import (
	"bytes"
	"encoding/json"
)

// Text is a string that is written to JSON as null if it is empty.
type Text string

// MarshalJSON implements [json.Marshaler].
func (t Text) MarshalJSON() ([]byte, error) {
	if t == "" {
		return []byte("null"), nil
	}
	var b bytes.Buffer
	e := json.NewEncoder(&b)
	e.SetEscapeHTML(false) // Keep the < and > of inverted tree nodes readable.
	err := e.Encode(string(t))
	return b.Bytes(), err
}
