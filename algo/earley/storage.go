// The containers of a chart. A slice that grows by append allocates about five times its final
// size, and the garbage stays in memory until it is collected. These containers grow a page at a
// time instead, keep their pages for the next pair, and report every page to a meter.

package earley

import (
	"iter"
	"reflect"
)

// A meter counts the bytes of a chart.
type meter struct {
	// used is what the current pair needs. It does not depend on what earlier pairs left behind, so
	// neither does the decision to abandon a pair.
	used int
	held int // the pages allocated for this pair and earlier ones
}

const (
	pageBits = 10
	pageSize = 1 << pageBits
)

// A list is a sequence whose elements never move.
type list[T any] struct {
	pages []*[pageSize]T // the pages that the current pair has used; spare ones lie beyond the length
	len   int32
	meter *meter
}

// reset empties l for a new pair, whose pages are charged to m.
func (l *list[T]) reset(m *meter) { l.pages, l.len, l.meter = l.pages[:0], 0, m }

func (l *list[T]) at(i int32) *T { return &l.pages[i>>pageBits][i&(pageSize-1)] }

// run returns the elements in [from, to) that are on the same page as the first.
func (l *list[T]) run(from, to int32) []T {
	return l.pages[from>>pageBits][from&(pageSize-1) : min(to-from&^(pageSize-1), pageSize)]
}

// runs yields the elements in s a page at a time, each time with the index of the first.
func (l *list[T]) runs(s span) iter.Seq2[int32, []T] {
	return func(yield func(int32, []T) bool) {
		for from := s.lo; from < s.hi && yield(from, l.run(from, s.hi)); {
			from = from | (pageSize - 1) + 1
		}
	}
}

// runsBackward is like runs, but starts with the last page.
func (l *list[T]) runsBackward(s span) iter.Seq2[int32, []T] {
	return func(yield func(int32, []T) bool) {
		for to := s.hi; to > s.lo; {
			from := max(s.lo, (to-1)&^(pageSize-1))
			if !yield(from, l.run(from, to)) {
				return
			}
			to = from
		}
	}
}

// push appends v, and returns its index.
func (l *list[T]) push(v T) int32 {
	i := l.len
	if l.len++; i&(pageSize-1) == 0 {
		l.addPages()
	}
	*l.at(i) = v
	return i
}

// room returns the rest of the page after the last element, which is never empty. A caller that
// fills in elements there must add their number to l.len.
func (l *list[T]) room() []T {
	l.extend(1)
	l.len--
	return l.pages[l.len>>pageBits][l.len&(pageSize-1):]
}

// extend appends n elements with arbitrary values.
func (l *list[T]) extend(n int32) {
	if l.len += n; int(l.len) > len(l.pages)<<pageBits {
		l.addPages()
	}
}

func (l *list[T]) addPages() {
	size := int(reflect.TypeFor[[pageSize]T]().Size())
	for int(l.len) > len(l.pages)<<pageBits {
		page := nextPage(&l.pages)
		if l.meter.used += size; *page == nil {
			*page, l.meter.held = new([pageSize]T), l.meter.held+size
		}
	}
}

// nextPage lengthens pages by one element, which is a spare page if there is one.
func nextPage[P any](pages *[]P) *P {
	n := len(*pages)
	if n == cap(*pages) {
		*pages = append(*pages, *new(P))
	}
	*pages = (*pages)[:n+1]
	return &(*pages)[n]
}

const (
	arenaBits = 13
	arenaSize = 1 << arenaBits
)

// An arena stores short slices. A slice that is longer than a page gets a page to itself.
type arena[T any] struct {
	pages   [][]T
	free    int // the number of unused elements at the end of the last page
	size    int // the number of elements on the pages
	charged int // the greatest size during the current pair
	meter   *meter
}

// reset empties a for a new pair, whose pages are charged to m.
func (a *arena[T]) reset(m *meter) { *a = arena[T]{pages: a.pages[:0], meter: m} }

// rewind empties a during a pair.
func (a *arena[T]) rewind() { a.pages, a.free, a.size = a.pages[:0], 0, 0 }

// add returns the address of n new elements with arbitrary values.
func (a *arena[T]) add(n int) int32 {
	if a.free <= n {
		a.addPage(max(arenaSize, n))
	}
	address := len(a.pages)<<arenaBits - a.free
	a.free -= n
	return int32(address)
}

func (a *arena[T]) addPage(n int) {
	page, bytes := nextPage(&a.pages), int(reflect.TypeFor[T]().Size())
	if len(*page) < n {
		*page, a.meter.held = make([]T, n), a.meter.held+bytes*(n-len(*page))
	}
	a.free, a.size = arenaSize, a.size+n
	a.meter.used += bytes * max(a.size-a.charged, 0)
	a.charged = max(a.charged, a.size)
}

// store copies s into a, and returns its address.
func (a *arena[T]) store(s []T) int32 {
	address := a.add(len(s))
	copy(a.load(address, len(s)), s)
	return address
}

// load returns the n elements at an address.
func (a *arena[T]) load(address int32, n int) []T {
	offset := int(address & (arenaSize - 1))
	return a.pages[address>>arenaBits][offset : offset+n]
}

// A table is a hash table of the last elements of a list, namely those from the index first on.
// Raising first therefore empties it.
type table struct {
	slots list[int32] // indices into the other list; a value below first is a free slot
	first int32       // always positive
}

func (t *table) reset(m *meter) {
	t.first = 1
	t.slots.reset(m)
	t.enlarge(pageSize)
}

// enlarge adds n slots to t, and frees them all. It also charges in advance for adding as many
// again as there now are, so that doubling cannot take a chart far past its limit.
func (t *table) enlarge(n int32) {
	t.slots.extend(n)
	t.slots.meter.used += 4 * int(n)
	for _, run := range t.slots.runs(span{0, t.slots.len}) {
		clear(run)
	}
}

// find returns the slot of the element that has the given hash and is equal, or else a free slot.
func (t *table) find(hash uint64, equal func(int32) bool) *int32 {
	for i := int32(hash >> 33); ; i++ {
		if slot := t.slots.at(i & (t.slots.len - 1)); *slot < t.first || equal(*slot) {
			return slot
		}
	}
}

// insert puts last, the index of the list's newest element, into a free slot from find.
func (t *table) insert(slot *int32, last int32, hashOf func(int32) uint64) {
	if *slot = last; 2*(last-t.first) < t.slots.len {
		return
	}
	t.enlarge(t.slots.len)
	for i := t.first; i <= last; i++ {
		*t.find(hashOf(i), func(int32) bool { return false }) = i
	}
}

// mix returns a hash of the words that hash stands for, followed by word.
func mix(hash, word uint64) uint64 { return (hash ^ hash>>32 ^ word) * 0x9e3779b97f4a7c15 }

func mixAll(hash uint64, words []uint64) uint64 {
	for _, word := range words {
		hash = mix(hash, word)
	}
	return mix(hash, 0)
}

// zeros returns a slice of n zero values. It reuses the memory of s if that is large enough.
func zeros[S ~[]T, T any](s S, n int) S {
	if cap(s) < n {
		return make(S, n)
	}
	clear(s[:n])
	return s[:n]
}

// atLeast lengthens s with arbitrary values if it has fewer than n elements. All the arrays that it
// allocates for one slice add up to less than growth times the slice's length.
func atLeast[S ~[]T, T any](s S, n int) S {
	if n > cap(s) {
		s = append(make(S, 0, 2*n), s...)
	}
	return s[:max(n, len(s))]
}

const growth = 4
