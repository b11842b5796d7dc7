package alignment

import (
	"math/bits"

	"github.com/rulefold/rulefold/algo/perm"
)

// A graph is an alignment as a bipartite graph, with an edge for each link. Unaligned words are
// omitted, and the remaining words are renumbered from 0 on each side.
//
// Two orders of the edges are used. Target order sorts them by target word and then by source word.
// Source order sorts them by source word and then by target word.
type graph struct {
	edges []edge // in target order
	// The edges of target word t have the indexes targetStart[t] up to targetStart[t+1] in target
	// order. sourceStart does the same for source words, in source order. The last entry of each
	// slice is the number of edges.
	sourceStart, targetStart []int32
	possible                 bool // whether any edge is a possible link

	aligned []chunk // the set of aligned source words, relative to the first of them
}

type edge struct {
	source, target int32
	place          int32 // the edge's index in source order
	cost           int32 // 0 if sure, 1 if possible
}

// A chunk is 64 bits of a bit set. Its count summarizes earlier chunks, which makes it quick to
// find how many members of the whole set are less than a given number.
type chunk struct {
	members uint64
	count   int32
}

// below returns the number of members of this chunk that are less than i.
func (c chunk) below(i int32) int32 {
	return int32(bits.OnesCount64(c.members & (1<<(i&63) - 1)))
}

func (g *graph) sourceWords() int { return len(g.sourceStart) - 1 }
func (g *graph) targetWords() int { return len(g.targetStart) - 1 }

// from returns the edges of a target word, and the index of the first of them in g.edges.
func (g *graph) from(target int32) ([]edge, int32) {
	first := g.targetStart[target]
	return g.edges[first:g.targetStart[target+1]], first
}

// permutation returns, for each edge in source order, its 1-based position in target order. It
// reuses the memory of p.
func (g *graph) permutation(p perm.Perm) perm.Perm {
	p = resize(p, len(g.edges))
	for i, e := range g.edges {
		p[e.place] = int32(i + 1)
	}
	return p
}

// build sets g to the graph of keys, which must be distinct and ascending. Edge i represents
// keys[i]. The time is linear in the number of keys, plus one step for every 64 source words.
func (g *graph) build(keys []key) {
	var lo, hi, costs int32 = MaxWords, 0, 0
	for _, k := range keys {
		lo, hi, costs = min(lo, k.source()), max(hi, k.source()), costs|k.cost()
	}
	g.possible = costs == 1

	aligned := filled(g.aligned, int(max(hi-lo, 0)>>6)+1, chunk{})
	for _, k := range keys {
		s := k.source() - lo
		aligned[s>>6].members |= 1 << (s & 63)
	}
	sources := 0
	for i := range aligned {
		aligned[i].count = int32(sources)
		sources += bits.OnesCount64(aligned[i].members)
	}

	edges := resize(g.edges, len(keys))
	sourceStart := filled(g.sourceStart, sources+1, 0)
	targetStart := resize(g.targetStart, len(keys)+1)
	targetStart[0] = 0
	target, previous := int32(-1), int32(-1)
	for i, k := range keys {
		s := k.source() - lo
		source := aligned[s>>6].count + aligned[s>>6].below(s)
		target += count(k.target() != previous)
		previous = k.target()
		edges[i] = edge{source, target, sourceStart[source+1], k.cost()}
		sourceStart[source+1]++
		targetStart[target+1] = int32(i + 1)
	}
	var sum int32
	for i, n := range sourceStart {
		sum += n
		sourceStart[i] = sum
	}
	for i := range edges {
		edges[i].place += sourceStart[edges[i].source]
	}
	g.aligned, g.edges, g.sourceStart, g.targetStart = aligned, edges, sourceStart, targetStart[:target+2]
}
