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

// MaxGroups is the most groups that an analysis may have. Each has tables of its own, in every task's result.
const MaxGroups = 2000

// ErrTooManyGroups is the error for a key past that limit.
var ErrTooManyGroups = usage.Errorf("--group-by gives more than the limit of %s groups; choose a column with fewer values, or query the output of --annotate", wording.Count(MaxGroups))

// A Key says which group a record is tallied in. It has a field for each name that the records are grouped
// by, with a [Sort] and then the value's text. It is empty if they are not grouped.
type Key string

// A Sort is that of a value in a key. Keys with different sorts of value come in this order.
type Sort byte

// The sorts. Label stands in for the left-hand side, in the key of a row that has not been parsed.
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

// AppendLabelled appends a key, with a left-hand side in the place of any [Label].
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

// Values returns those of the key, each nil, a bool, a [json.Number] or a string. Bytes that are not UTF-8 are escaped.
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

// Compare orders two keys of one analysis, value by value. Numbers go by their size.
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

// AwaitsLabel reports whether a key has a [Label].
func AwaitsLabel(key []byte) bool {
	for len(key) > 0 {
		sort, _, rest := cutValue(key)
		if key = rest; sort == Label {
			return true
		}
	}
	return false
}

// Keys are those that the tasks of one step have met in this process, so that too many are
// refused at once. The zero value has none.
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

// A Numberer numbers the keys of one task, from 0.
type Numberer struct {
	Shared *Keys
	// Keys has each at its number.
	Keys    []Key
	numbers map[Key]int
	last    int
}

// Number returns that of a key, or [ErrTooManyGroups].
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

// Key returns a key without copying it more than once, or [ErrTooManyGroups].
func (n *Numberer) Key(key []byte) (Key, error) {
	number, err := n.Number(key)
	if err != nil {
		return "", err
	}
	return n.Keys[number], nil
}
