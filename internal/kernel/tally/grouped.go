package tally

import "github.com/rulefold/rulefold/internal/record"

// A Tally is that of one kind of record.
type Tally interface{ Rules | Pairs | Productions }

func merge[T Tally](t *T, other T) { any(t).(interface{ Merge(T) }).Merge(other) }

// Grouped is the tally of some records, and that of each group of them. The whole is not
// the sum of its groups, which may share a permutation, a yield or a sentence.
type Grouped[T Tally] struct {
	Whole  T
	Groups map[record.Key]*Group[T]
}

// A Group is the tally of the records that have one key.
type Group[T Tally] struct {
	Tally T
	// Splits are those that it has records in.
	Splits []Run
}

// A Run is the numbers from From up to To.
type Run struct{ From, To int }

// Merge adds other to g.
func (g *Grouped[T]) Merge(other Grouped[T]) {
	merge(&g.Whole, other.Whole)
	for key, theirs := range other.Groups {
		ours := g.Group(key)
		merge(&ours.Tally, theirs.Tally)
		for _, r := range theirs.Splits {
			ours.AddSplits(r)
		}
	}
}

// Group returns that of a key, which it makes if need be.
func (g *Grouped[T]) Group(key record.Key) *Group[T] {
	if g.Groups == nil {
		g.Groups = map[record.Key]*Group[T]{}
	}
	if g.Groups[key] == nil {
		g.Groups[key] = new(Group[T])
	}
	return g.Groups[key]
}

// AddSplits notes that the group has records in some more.
func (g *Group[T]) AddSplits(r Run) {
	if last := len(g.Splits) - 1; last >= 0 && g.Splits[last].To == r.From {
		g.Splits[last].To = r.To
	} else {
		g.Splits = append(g.Splits, r)
	}
}

// counters are those of one split, with one for each key. Records that are not grouped have the empty key.
type counters[C any] struct {
	all     map[record.Key]*C
	last    *C
	lastKey record.Key
}

func (c *counters[C]) of(key record.Key) *C {
	if c.last == nil || key != c.lastKey {
		c.find(key)
	}
	return c.last
}

func (c *counters[C]) find(key record.Key) {
	if c.all == nil {
		c.all = map[record.Key]*C{}
	}
	if c.lastKey, c.last = key, c.all[key]; c.last == nil {
		c.last = new(C)
		c.all[key] = c.last
	}
}

// collect returns the tallies of a split's counters, with their sum as the whole.
func collect[C any, T Tally](c counters[C], split int, tally func(*C) T) (g Grouped[T]) {
	for key, counter := range c.all {
		t := tally(counter)
		if merge(&g.Whole, t); key != "" {
			*g.Group(key) = Group[T]{t, []Run{{split, split + 1}}}
		}
	}
	return g
}
