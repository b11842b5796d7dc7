package decoder

import (
	"cmp"
	"slices"
)

// A node is a node of a trie, and stands for the sequence of symbols that leads to it.
type node = int32

// root is the node of the empty sequence. No arc leads to it, so it also means "no node".
const root node = 0

// A growingTrie is a set of sequences of symbols that is closed under taking prefixes. It maps each
// node and symbol to the next node.
type growingTrie map[[2]int32]node

// nodes returns the number of nodes, which are numbered from 0.
func (t growingTrie) nodes() int { return len(t) + 1 }

// extend returns the node that s leads to, and adds the node if there is none.
func (t growingTrie) extend(from node, s symbol) node {
	to := t[[2]int32{from, s}]
	if to == root {
		to = node(t.nodes())
		t[[2]int32{from, s}] = to
	}
	return to
}

// A trie is a [growingTrie] in a smaller and faster form, with sorted lists of arcs.
type trie struct{ words, nonterminals table[arc] }

type arc struct {
	symbol symbol
	to     node
}

func (t growingTrie) freeze() trie {
	arcs := func(words bool) table[arc] {
		return tabulate(t.nodes(), func(yield func(node, arc) bool) {
			for key, to := range t {
				if (key[1] >= 0) == words && !yield(key[0], arc{key[1], to}) {
					return
				}
			}
		}, func(arcs []arc) []arc {
			slices.SortFunc(arcs, func(a, b arc) int { return cmp.Compare(a.symbol, b.symbol) })
			return arcs
		})
	}
	return trie{arcs(true), arcs(false)}
}

// follow returns the node that s leads to, or root if there is none.
func (t *trie) follow(from node, s symbol) node {
	all := &t.words
	if s < 0 {
		all = &t.nonterminals
	}
	arcs := all.at(from)
	for len(arcs) > 1 {
		if half := len(arcs) / 2; arcs[half].symbol <= s {
			arcs = arcs[half:]
		} else {
			arcs = arcs[:half]
		}
	}
	if len(arcs) == 0 || arcs[0].symbol != s {
		return root
	}
	return arcs[0].to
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
