package tally

import "github.com/rulefold/rulefold/internal/record"

// A Tally is one of the types of tally that can be divided into groups.
type Tally interface{ Rules | Pairs | Productions }

func merge[T Tally](t *T, other T) { any(t).(interface{ Merge(T) }).Merge(other) }

// Grouped contains a tally of all the records and a tally for each group. Whole cannot be computed
// by adding up the groups, because a permutation, yield or sentence that occurs in several groups
// must be counted only once.
type Grouped[T Tally] struct {
	Whole  T
	Groups map[record.Key]*Group[T]
}

// A Group is the tally of the records that have the same key.
type Group[T Tally] struct {
	Tally T
	// Splits lists the splits in which the group has records.
	Splits []Run
}

// A Run is the consecutive numbers from From up to, but not including, To.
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

// Group returns the group with the given key, creating it if necessary.
func (g *Grouped[T]) Group(key record.Key) *Group[T] {
	if g.Groups == nil {
		g.Groups = map[record.Key]*Group[T]{}
	}
	if g.Groups[key] == nil {
		g.Groups[key] = new(Group[T])
	}
	return g.Groups[key]
}

// AddSplits records that the group has records in the splits of r.
func (g *Group[T]) AddSplits(r Run) {
	if last := len(g.Splits) - 1; last >= 0 && g.Splits[last].To == r.From {
		g.Splits[last].To = r.To
	} else {
		g.Splits = append(g.Splits, r)
	}
}

// counters stores one counter of type C for each group in a split. If the records are not grouped,
// they all have the empty key.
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

// collect converts each of a split's counters to a tally with the function tally. It returns those
// tallies as the groups, and their sum as the whole.
func collect[C any, T Tally](c counters[C], split int, tally func(*C) T) (g Grouped[T]) {
	for key, counter := range c.all {
		t := tally(counter)
		if merge(&g.Whole, t); key != "" {
			*g.Group(key) = Group[T]{t, []Run{{split, split + 1}}}
		}
	}
	return g
}
