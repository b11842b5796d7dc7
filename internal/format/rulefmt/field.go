package rulefmt

import (
	"bytes"

	"github.com/rulefold/rulefold/internal/format/scan"
)

// A separator is a convention for the three bars between fields.
type separator bool

const (
	spacedBars separator = true  // a token of their own, so a|||b is a word
	anyBars    separator = false // with or without spaces
)

// at reports whether a separator starts at s[i].
func (sep separator) at(s []byte, i int) bool {
	if i+3 > len(s) || string(s[i:i+3]) != "|||" {
		return false
	}
	return sep == anyBars || (i == 0 || scan.IsSpace(s[i-1])) && (i+3 == len(s) || scan.IsSpace(s[i+3]))
}

// cut returns the first field of s, trimmed, and the text after its separator.
// If there is no separator, the field is all of s and more is false.
func (sep separator) cut(s []byte) (field, rest []byte, more bool) {
	for i := 0; ; i++ {
		n := bytes.IndexByte(s[i:], '|')
		if n < 0 {
			return scan.Trim(s), nil, false
		}
		if i += n; sep.at(s, i) {
			return scan.Trim(s[:i]), s[i+3:], true
		}
	}
}

// cutSides reads two fields into r as its source and target. Another field,
// whose name is next, has to follow: without one the line could be a bitext's.
func (sep separator) cutSides(r *Rule, line []byte, next string) (rest []byte, err error) {
	var more bool
	if r.Source, rest, more = sep.cut(line); !more {
		return nil, missingField("target")
	}
	if r.Target, rest, more = sep.cut(rest); !more {
		return nil, missingField(next)
	}
	if len(r.Source) == 0 && len(r.Target) == 0 {
		return nil, errBothEmpty
	}
	return rest, nil
}
