package alignfmt

import (
	"bytes"
	"fmt"
	"iter"
	"strconv"
	"strings"
	"unicode/utf16"
	"unicode/utf8"
)

// A jsonValue is the text of one value, which json.Valid has accepted, without
// space around it. Walking that text, rather than decoding it, allocates nothing
// and keeps the bytes of words that are not UTF-8.
type jsonValue []byte

const jsonSpace = " \t\r\n"

func (v jsonValue) isString() bool { return v[0] == '"' }
func (v jsonValue) isList() bool   { return v[0] == '[' }
func (v jsonValue) isObject() bool { return v[0] == '{' }

// items yields the elements of a list, or an object's keys and values in turn.
func (v jsonValue) items() iter.Seq[jsonValue] {
	return func(yield func(jsonValue) bool) {
		for item, rest := cutValue(v[1 : len(v)-1]); len(item) > 0; item, rest = cutValue(rest) {
			if !yield(item) {
				return
			}
		}
	}
}

// members yields the keys and values of an object.
func (v jsonValue) members() iter.Seq2[jsonValue, jsonValue] {
	return func(yield func(key, value jsonValue) bool) {
		var key jsonValue
		for item := range v.items() {
			if key == nil {
				key = item
				continue
			}
			if !yield(key, item) {
				return
			}
			key = nil
		}
	}
}

// isJSONGap reports whether c can stand between two items.
func isJSONGap(c byte) bool { return c <= ' ' || c == ',' || c == ':' }

// cutValue returns the first of the items in s, which is empty if there is none.
func cutValue(s []byte) (value jsonValue, rest []byte) {
	for len(s) > 0 && isJSONGap(s[0]) {
		s = s[1:]
	}
	i := 0
	for depth := 0; i < len(s) && (depth > 0 || !isJSONGap(s[i])); i++ {
		switch s[i] {
		case '[', '{':
			depth++
		case ']', '}':
			depth--
		case '"':
			for i++; s[i] != '"'; i++ {
				if s[i] == '\\' {
					i++
				}
			}
		}
	}
	return s[:i], s[i:]
}

// appendText appends the text of a string. Half a surrogate pair becomes U+FFFD.
func (v jsonValue) appendText(dst []byte) []byte {
	s := []byte(v[1 : len(v)-1])
	for {
		i := bytes.IndexByte(s, '\\')
		if i < 0 {
			return append(dst, s...)
		}
		dst, s = append(dst, s[:i]...), s[i:]
		if s[1] != 'u' {
			dst, s = append(dst, "\"\\/\b\f\n\r\t"[strings.IndexByte(`"\/bfnrt`, s[1])]), s[2:]
			continue
		}
		var r rune
		if r, s = cutCodeUnit(s); utf16.IsSurrogate(r) && bytes.HasPrefix(s, []byte(`\u`)) {
			low, rest := cutCodeUnit(s)
			if r = utf16.DecodeRune(r, low); r != utf8.RuneError {
				s = rest
			}
		}
		dst = utf8.AppendRune(dst, r)
	}
}

// cutCodeUnit reads the \uXXXX that s starts with.
func cutCodeUnit(s []byte) (unit rune, rest []byte) {
	n, _ := strconv.ParseUint(string(s[2:6]), 16, 16) // json.Valid saw four digits
	return rune(n), s[6:]
}

// appendJSONString appends s, which is UTF-8, with no more escapes than it needs.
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
