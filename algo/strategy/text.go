package strategy

import (
	"bytes"
	"fmt"
	"strconv"

	"github.com/rulefold/rulefold/algo/perm"
)

// String formats the strategy as nested pairs, such as [[[2,4],1],3].
func (s Strategy) String() string { return string(s.text()) }

// MarshalJSON encodes the strategy as nested pairs, in the same form as [Strategy.String].
func (s Strategy) MarshalJSON() ([]byte, error) { return s.text(), nil }

func (s Strategy) text() []byte {
	if len(s.postfix) == 0 {
		return []byte("[]")
	}
	opens := make([]int, len(s.postfix)) // for each leaf, the number of pairs that begin there
	var starts []int                     // the first leaf of each part that is not yet combined
	for i, token := range s.postfix {
		if token != combine {
			starts = append(starts, i)
			continue
		}
		starts = starts[:len(starts)-1]
		opens[starts[len(starts)-1]]++
	}

	var text []byte
	for i, token := range s.postfix {
		if token == combine {
			text = append(text, ']')
			continue
		}
		if i > 0 {
			text = append(text, ',')
		}
		for range opens[i] {
			text = append(text, '[')
		}
		text = strconv.AppendInt(text, int64(token), 10)
	}
	return text
}

const jsonSpace = " \t\r\n"

// UnmarshalJSON decodes a strategy from nested pairs. The leaves must be the numbers from 1 to the
// rank, each occurring once. By the convention of encoding/json, null leaves s unchanged.
func (s *Strategy) UnmarshalJSON(data []byte) error {
	if string(data) == "null" {
		return nil
	}
	if c := (cursor{data: data}); c.accept('[') && c.accept(']') && c.atEnd() {
		*s = Strategy{}
		return nil
	}

	var (
		c       = cursor{data: data}
		postfix []int32
		leaves  perm.Perm
		second  []bool // for each open pair: is its second part being read?
	)
	for {
		for c.accept('[') {
			second = append(second, false)
		}
		position, ok := c.position()
		if !ok {
			return c.want("a source position or '['")
		}
		postfix, leaves = append(postfix, position), append(leaves, position)
		for len(second) > 0 && second[len(second)-1] {
			if !c.accept(']') {
				return c.want("']'")
			}
			postfix, second = append(postfix, combine), second[:len(second)-1]
		}
		if len(second) == 0 {
			break
		}
		if !c.accept(',') {
			return c.want("','")
		}
		second[len(second)-1] = true
	}
	if !c.atEnd() {
		return c.want("nothing more")
	}
	if err := leaves.Validate(); err != nil {
		return fmt.Errorf("invalid leaves in strategy: %w", err)
	}
	s.postfix = postfix
	return nil
}

// A cursor is a position in the text of a strategy.
type cursor struct {
	data   []byte
	offset int
}

// rest skips white space and returns what follows it.
func (c *cursor) rest() []byte {
	rest := bytes.TrimLeft(c.data[c.offset:], jsonSpace)
	c.offset = len(c.data) - len(rest)
	return rest
}

func (c *cursor) atEnd() bool { return len(c.rest()) == 0 }

// accept consumes b if it is the next byte after any white space, and reports whether it was.
func (c *cursor) accept(b byte) bool {
	if rest := c.rest(); len(rest) == 0 || rest[0] != b {
		return false
	}
	c.offset++
	return true
}

// position consumes and returns the next number, and reports whether there was one.
func (c *cursor) position() (int32, bool) {
	rest := c.rest()
	digits := len(rest) - len(bytes.TrimLeft(rest, "0123456789"))
	n, err := strconv.ParseInt(string(rest[:digits]), 10, 32)
	if err != nil || digits > 1 && rest[0] == '0' { // JSON has no leading zeros.
		return 0, false
	}
	c.offset += digits
	return int32(n), true
}

func (c *cursor) want(what string) error {
	return fmt.Errorf("a strategy must be nested pairs such as [[1,2],3]: want %s at byte %d", what, c.offset)
}
