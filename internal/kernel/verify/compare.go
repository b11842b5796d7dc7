package verify

import "github.com/rulefold/rulefold/internal/record"

// Compare adds to f the differences found in one range of the [Comparisons] grouping. All the keys
// with the same subject must be in the same range.
func Compare(r record.Groups, f *Findings) error {
	m := matcher{findings: f}
	for key := range r.Keys {
		var c census
		switch subject, rest := cutKey(key); subject[0] {
		case rollSubject:
			findUnused(r, f)
		case faultSubject:
			for value := range record.Values(r) {
				c.add(rewritten, value)
			}
			f.add(Difference{Kind: Kind(subject[1]), Place: c[rewritten].first, Subject: labelName(subject[2:])}, 1)
		case ruleSubject:
			for value := range record.Values(r) {
				c.add(grammar(value[0]), value[1:])
			}
			m.add(subject[1:], rest, c)
		}
	}
	m.endRule()
	return r.Err()
}

// A census records, for each grammar, how many entries have one key, and their first and last
// places.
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
