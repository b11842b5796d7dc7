package verify

import (
	"context"

	"github.com/rulefold/rulefold/internal/run/shuffle"
)

// Compare finds the differences in a partition of the [Comparisons] lane.
// Tables has that partition's table of virtual rules, if there is one, and any copies.
func Compare(ctx context.Context, segments []shuffle.Segment, tables []Table, f *Findings) error {
	var rows int64
	for _, t := range tables {
		rows = t.Rows
	}
	used, m := make(bitSet, rows/64+1), matcher{findings: f}

	r := shuffle.NewReader(ctx, segments)
	for key := range r.Keys {
		var c census
		for value := range r.Values {
			switch key[0] {
			case usesEntry:
				used.addAll(value)
			case faultEntry:
				c.add(rewritten, value)
			case ruleEntry:
				c.add(grammar(value[0]), value[1:])
			}
		}
		switch key[0] {
		case faultEntry:
			f.add(Difference{Kind: Kind(key[1]), Place: c[rewritten].first, Subject: labelName(key[2:])}, 1)
		case ruleEntry:
			m.add(key, c)
		}
	}
	m.endRule()
	if err := r.Err(); err != nil || used.count() == rows {
		return err
	}
	return findUnused(ctx, tables, used, f)
}

func findUnused(ctx context.Context, tables []Table, used bitSet, f *Findings) error {
	index, err := Open(ctx, tables)
	if err != nil {
		return err
	}
	defer index.Close()
	return new(finder).each(index.tables[tables[0].Partition], func(r row) {
		if !used.has(r.number) {
			at, _ := cutPlace(r.value)
			f.add(Difference{Kind: unused, Place: at, Subject: labelName(r.label)}, 1)
		}
	})
}

// A census says how often each grammar has an entry, and where.
type census [2]struct {
	count       int64
	first, last Place
}

func (c *census) add(g grammar, place []byte) {
	at, _ := cutPlace(place)
	seen := &c[g]
	if seen.count == 0 || at.Compare(seen.first) < 0 {
		seen.first = at
	}
	if at.Compare(seen.last) > 0 {
		seen.last = at
	}
	seen.count++
}
