package record

import (
	"bytes"
	"cmp"
	"encoding/json"
	"math/big"
	"sync"
	"unicode/utf8"

	"github.com/rulefold/rulefold/internal/format/wording"
	"github.com/rulefold/rulefold/internal/usage"
)

// MaxGroups is the maximum number of groups in an analysis. The limit is needed because every
// task's result contains separate tables for each group.
const MaxGroups = 2000

// ErrTooManyGroups is the error for an analysis with more than [MaxGroups] groups.
var ErrTooManyGroups = usage.Errorf("--group-by gives more than the limit of %s groups; choose a column with fewer values, or query the output of --annotate", wording.Count(MaxGroups))

// A Key identifies the group in which a record is counted. It contains one value for each
// --group-by name, encoded as a [Sort] followed by the value's text. The key is empty if the
// records are not grouped.
type Key string

// A Sort is the type of a value in a [Key]. Values of different types are ordered by their Sort.
type Sort byte

// The types of value. Truth is a Boolean. Label is a placeholder for the left-hand side, in the key
// of a row that has not been parsed yet.
const (
	Truth Sort = iota
	Number
	Text
	Null
	Label
)

// AppendValue appends a value to a key.
func AppendValue[T string | []byte](key []byte, sort Sort, text T) []byte {
	return AppendField(append(key, byte(sort)), text)
}

func cutValue(key []byte) (sort Sort, text, rest []byte) {
	text, rest = CutField(key[1:])
	return Sort(key[0]), text, rest
}

// AppendLabelled appends key to dst, replacing each [Label] placeholder with lhs.
func AppendLabelled[T string | []byte](dst, key []byte, lhs T) []byte {
	for len(key) > 0 {
		sort, text, rest := cutValue(key)
		if key = rest; sort == Label {
			dst = AppendValue(dst, Text, lhs)
		} else {
			dst = AppendValue(dst, sort, text)
		}
	}
	return dst
}

// Values returns the values in the key. Each is nil, a bool, a [json.Number] or a string. Bytes
// that are not valid UTF-8 are escaped.
func (k Key) Values() (values []any) {
	for key := []byte(k); len(key) > 0; {
		sort, text, rest := cutValue(key)
		if !utf8.Valid(text) {
			text = []byte(wording.Escape(string(text)))
		}
		key, values = rest, append(values, [...]any{Truth: string(text) == "true", Number: json.Number(text), Text: string(text), Label: nil}[sort])
	}
	return values
}

// Compare orders two keys of the same analysis, value by value. Numbers are compared numerically.
func (k Key) Compare(other Key) (order int) {
	for a, b := []byte(k), []byte(other); order == 0 && len(a) > 0 && len(b) > 0; {
		sortA, textA, restA := cutValue(a)
		sortB, textB, restB := cutValue(b)
		if order = cmp.Compare(sortA, sortB); order == 0 && sortA == Number {
			x, _ := new(big.Rat).SetString(string(textA))
			y, _ := new(big.Rat).SetString(string(textB))
			order = x.Cmp(y)
		}
		order, a, b = cmp.Or(order, bytes.Compare(textA, textB)), restA, restB
	}
	return order
}

// AwaitsLabel reports whether key still contains a [Label] placeholder.
func AwaitsLabel(key []byte) bool {
	for len(key) > 0 {
		sort, _, rest := cutValue(key)
		if key = rest; sort == Label {
			return true
		}
	}
	return false
}

// Keys is the set of keys that the tasks of one step have seen in this process. Sharing the set
// lets a job fail as soon as there are more than [MaxGroups]. The zero value is an empty set.
type Keys struct {
	mu   sync.Mutex
	seen map[Key]bool
}

func (k *Keys) admit(key Key) error {
	k.mu.Lock()
	defer k.mu.Unlock()
	if k.seen == nil {
		k.seen = map[Key]bool{}
	}
	if !k.seen[key] && len(k.seen) == MaxGroups {
		return ErrTooManyGroups
	}
	k.seen[key] = true
	return nil
}

// A Numberer assigns the numbers 0, 1, 2 and so on to the keys that one task sees.
type Numberer struct {
	Shared *Keys
	// Keys lists the keys, indexed by number.
	Keys    []Key
	numbers map[Key]int
	last    int
}

// Number returns the number of key, and assigns one if the key is new. It returns
// [ErrTooManyGroups] if a new key exceeds the limit.
func (n *Numberer) Number(key []byte) (int, error) {
	if len(n.Keys) > 0 && n.Keys[n.last] == Key(key) { // Tables are often sorted.
		return n.last, nil
	}
	number, ok := n.numbers[Key(key)]
	if !ok {
		own := Key(key)
		if err := n.Shared.admit(own); err != nil {
			return 0, err
		}
		if n.numbers == nil {
			n.numbers = map[Key]int{}
		}
		number, n.numbers[own], n.Keys = len(n.Keys), len(n.Keys), append(n.Keys, own)
	}
	n.last = number
	return number, nil
}

// Key converts key to a [Key], allocating only the first time that it sees the key. It returns
// [ErrTooManyGroups] if a new key exceeds the limit.
func (n *Numberer) Key(key []byte) (Key, error) {
	number, err := n.Number(key)
	if err != nil {
		return "", err
	}
	return n.Keys[number], nil
}
