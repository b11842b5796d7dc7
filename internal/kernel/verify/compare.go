package verify

import "github.com/rulefold/rulefold/internal/record"

// Compare finds the differences in a partition of the [Comparisons] grouping.
// The index is that of the virtual rules.
func Compare(r record.Groups, rules *Index, partition int, f *Findings) error {
	table, err := rules.tables[partition]()
	if err != nil {
		return err
	}
	used, m := make(bitSet, table.Rows/64+1), matcher{findings: f}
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
	if err := r.Err(); err != nil || used.count() == table.Rows {
		return err
	}
	return new(finder).each(table, func(r row) {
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
