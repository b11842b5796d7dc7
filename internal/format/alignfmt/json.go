package alignfmt

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/buger/jsonparser"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/rulefold/rulefold/internal/format/scan"
)

// A jsonValue is the raw text of one JSON value. text is nil if the value is absent. The text of a
// string includes its escapes but not its quotation marks. Working on the raw text, rather than
// decoding it, avoids allocation and preserves words that are not valid UTF-8.
type jsonValue struct {
	text []byte
	kind jsonparser.ValueType
}

const jsonSpace = " \t\r\n"

// parseObject checks that the whole line is a valid JSON object. Package jsonparser does not
// validate its input, but cannot fail once this check has passed.
func parseObject(line []byte) (object jsonValue, _ error) {
	text := bytes.Trim(line, jsonSpace)
	if !bytes.HasPrefix(text, []byte("{")) {
		return object, scan.Expected("a JSON object", line)
	}
	// This accepts the same input as json.Valid, but is faster.
	if !jsontext.Value(text).IsValid(jsontext.AllowInvalidUTF8(true), jsontext.AllowDuplicateNames(true)) {
		return object, fmt.Errorf("bad JSON: %w", json.Unmarshal(text, new(struct{})))
	}
	return jsonValue{text, jsonparser.Object}, nil
}

// eachItem calls visit for each element of an array, and stops at the first error.
func (v jsonValue) eachItem(visit func(jsonValue) error) error {
	_, err := jsonparser.ArrayEachErr(v.text, func(text []byte, kind jsonparser.ValueType, _ int, _ error) error {
		return visit(jsonValue{text, kind})
	})
	return err
}

// eachMember visits the keys and values of an object.
func (v jsonValue) eachMember(visit func(key []byte, value jsonValue)) {
	_ = jsonparser.ObjectEach(v.text, func(key, text []byte, kind jsonparser.ValueType, _ int) error {
		visit(key, jsonValue{text, kind})
		return nil
	})
}

// Member returns the value of key in the JSON object on line, as nil, a bool, an int64, a float64
// or a string. An array, an object or a number that is too large is returned as its text.
func Member(line []byte, key string) (value any) {
	jsonValue{text: line}.eachMember(func(name []byte, v jsonValue) {
		if string(name) == key {
			value = v.scalar()
		}
	})
	return value
}

// MemberNames returns the keys of the JSON object on line.
func MemberNames(line []byte) (names []string) {
	jsonValue{text: line}.eachMember(func(name []byte, _ jsonValue) { names = append(names, string(name)) })
	return names
}

func (v jsonValue) scalar() any {
	text := string(v.text)
	switch v.kind {
	case jsonparser.Null:
		return nil
	case jsonparser.Boolean:
		return text == "true"
	case jsonparser.String:
		text, _ = jsonparser.ParseString(v.text)
	case jsonparser.Number:
		if n, err := strconv.ParseInt(text, 10, 64); err == nil {
			return n
		} else if x, err := strconv.ParseFloat(text, 64); err == nil && math.Abs(x) < 1<<53 {
			return x
		}
	}
	return text
}

// unescape returns the contents of a JSON string. The result is valid until the next call. An
// unpaired surrogate becomes U+FFFD.
func (p *Parser) unescape(v jsonValue) []byte {
	p.unescaped = slices.Grow(p.unescaped[:0], len(v.text))
	text, _ := jsonparser.Unescape(v.text, p.unescaped)
	return text
}

// appendJSONString appends s, which must be valid UTF-8, as a JSON string with only the required
// escapes.
func appendJSONString(dst []byte, s string) []byte {
	dst = append(dst, '"')
	for i := range len(s) {
		switch c := s[i]; {
		case c == '"' || c == '\\':
			dst = append(dst, '\\', c)
		case c < ' ':
			dst = fmt.Appendf(dst, `\u%04x`, c)
		default:
			dst = append(dst, c)
		}
	}
	return append(dst, '"')
}
