package verify

import (
	"bytes"
	"slices"
)

// The first byte of a value in the Virtual and Top groupings says what the value contains.
const (
	writtenValue = iota // a rule as it appears in the rewritten grammar
	rowsValue           // the rows of some virtual rules
	wantedValue         // no data; asks for the label to be put in the index
)

// A bundle is the set of virtual rules that have been fetched for one rule (see rounds.go). The
// bundle of a virtual rule also contains that rule itself.
type bundle struct {
	// encoded contains the rows in the order of arrival, possibly with duplicates. rows contains
	// the distinct rows, sorted by label.
	encoded []byte
	rows    []row
}

// sort builds b.rows from b.encoded.
func (b *bundle) sort() {
	b.rows = b.rows[:0]
	for rest := b.encoded; len(rest) > 0; {
		var r row
		r, rest = cutRow(rest)
		b.rows = append(b.rows, r)
	}
	slices.SortFunc(b.rows, func(r, s row) int { return bytes.Compare(r.label, s.label) })
	b.rows = slices.CompactFunc(b.rows, func(r, s row) bool { return r.number == s.number })
}

func (b *bundle) find(label []byte) (_ row, found bool) {
	i, found := slices.BinarySearchFunc(b.rows, label, func(r row, label []byte) int { return bytes.Compare(r.label, label) })
	if !found {
		return row{}, false
	}
	return b.rows[i], true
}

// frontier yields the virtual nonterminals that the bundle's rules use but that have no rule in the
// bundle.
func (b *bundle) frontier(yield func(label []byte) bool) {
	for _, r := range b.rows {
		_, encoded := cutPlace(r.value)
		for label := range decodeBody(encoded).virtualChildren {
			if _, found := b.find(label); !found && !yield(label) {
				return
			}
		}
	}
}

func appendRows(dst []byte, rows ...row) []byte {
	for _, r := range rows {
		dst = r.append(dst)
	}
	return dst
}
