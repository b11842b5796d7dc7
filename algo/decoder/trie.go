package decoder

// A node is a node of a trie, and stands for the sequence of symbols that leads to it.
type node = int32

// root is the node of the empty sequence. No arc leads to it, so it also means "no node".
const root node = 0

// A trie is a set of sequences of symbols that is closed under taking prefixes.
type trie struct{ arcs map[arc]node }

type arc struct {
	from   node
	symbol symbol
}

// nodes returns the number of nodes, which are numbered from 0.
func (t *trie) nodes() int { return len(t.arcs) + 1 }

// follow returns the node that s leads to, or root if there is none.
func (t *trie) follow(from node, s symbol) node { return t.arcs[arc{from, s}] }

// extend is like follow, but adds the node if there is none.
func (t *trie) extend(from node, s symbol) node {
	to := t.follow(from, s)
	if to == root {
		if t.arcs == nil {
			t.arcs = map[arc]node{}
		}
		to = node(t.nodes())
		t.arcs[arc{from, s}] = to
	}
	return to
}

// A table has a list of values for each node of a trie. It contains few pointers however large it
// is, so the garbage collector need not scan it.
type table[T any] struct {
	values []T
	ends   []int32
}

func (t *table[T]) at(n node) []T {
	if n == root {
		return t.values[:t.ends[root]]
	}
	return t.values[t.ends[n-1]:t.ends[n]]
}

// tabulate groups the values that each yields by their nodes, and then replaces each list with the
// result of tidy, which may reorder and shorten it in place. It ranges over each twice.
func tabulate[T any](nodes int, each func(yield func(node, T) bool), tidy func([]T) []T) table[T] {
	t := table[T]{ends: make([]int32, nodes)}
	for n := range each {
		t.ends[n]++
	}
	var total int32
	for n, count := range t.ends {
		t.ends[n], total = total, total+count
	}
	t.values = make([]T, total)
	for n, v := range each {
		t.values[t.ends[n]] = v
		t.ends[n]++
	}
	var start, kept int32
	for n, end := range t.ends {
		kept += int32(copy(t.values[kept:], tidy(t.values[start:end])))
		start, t.ends[n] = end, kept
	}
	t.values = t.values[:kept]
	return t
}
