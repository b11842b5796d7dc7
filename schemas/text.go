package schemas

import (
	"bytes"
	"encoding/json"
)

// Text is a string that is null in JSON if it is empty.
type Text string

// MarshalJSON implements [json.Marshaler].
func (t Text) MarshalJSON() ([]byte, error) {
	if t == "" {
		return []byte("null"), nil
	}
	var b bytes.Buffer
	e := json.NewEncoder(&b)
	e.SetEscapeHTML(false) // Trees are full of angle brackets.
	err := e.Encode(string(t))
	return b.Bytes(), err
}
