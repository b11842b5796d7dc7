// Listing the best translations: the lazy algorithm of Huang and Chiang (2005), Algorithm 3.
//
// The next best derivation of an item differs from one that has been listed in the rank of one
// child's derivation. So each item keeps a queue of such candidates, and asks its children for more
// derivations only when it needs them. An item skips a derivation whose words it has listed before,
// so the lists contain distinct translations, however many derivations each has.

package decoder

import (
	"slices"
	"strings"
)

// A derivation is an edge together with a derivation of each of its children.
type derivation struct {
	edge     *edge
	score    float64
	ranks    [2]int
	children [2]*derivation
	// yields contains the words, or for an item of prefixKind, the words of each nonterminal.
	yields [][]string
}

// A ranking lists the derivations of one item that have been found so far.
type ranking struct {
	listed     []*derivation
	seen       map[string]bool
	candidates []*derivation
	heap       []ranked
	last       *derivation // the latest candidate that was popped, until its successors are added
}

// nth returns the derivation of an item that has the given rank, counting from 0, or nil if the
// item has no more.
func (d *Decoder) nth(it *item, rank int) *derivation {
	r := d.rankings[it]
	if r == nil {
		r = &ranking{seen: map[string]bool{}}
		d.rankings[it] = r
		for e := &it.edge; e != nil; e = e.next {
			r.offer(&derivation{edge: e, score: e.score})
		}
	}
	for len(r.listed) <= rank {
		if d.offerSuccessors(r); len(r.heap) == 0 {
			return nil
		}
		var top ranked
		top, r.heap = pop(r.heap)
		r.last = r.candidates[top.index]
		if key := d.complete(r.last); !r.seen[key] {
			r.seen[key], r.listed = true, append(r.listed, r.last)
		}
	}
	return r.listed[rank]
}

func (r *ranking) offer(v *derivation) {
	r.heap = push(r.heap, ranked{priority: v.score, index: int32(len(r.candidates))})
	r.candidates = append(r.candidates, v)
}

// offerSuccessors adds the candidates that follow r.last. As in a cube, each has one predecessor.
func (d *Decoder) offerSuccessors(r *ranking) {
	v := r.last
	if r.last = nil; v == nil {
		return
	}
	for i, child := range slices.Backward(v.edge.children[:]) {
		if child == nil {
			continue
		}
		if next := d.nth(child, v.ranks[i]+1); next != nil {
			ranks := v.ranks
			ranks[i]++
			r.offer(&derivation{edge: v.edge, ranks: ranks, score: v.score - v.children[i].score + next.score})
		}
		if v.ranks[i] > 0 {
			break
		}
	}
}

// complete fills in the children and the yields of v, and returns a key that identifies the yields.
func (d *Decoder) complete(v *derivation) string {
	var yields [][]string
	for i, child := range v.edge.children {
		if child != nil {
			v.children[i] = d.nth(child, v.ranks[i])
			yields = append(yields, v.children[i].yields...)
		}
	}
	switch r := v.edge.rule; {
	case r == nil || r.isPrefix():
		v.yields = yields
	case r == &d.glueRule[0]:
		v.yields = [][]string{slices.Concat(yields...)}
	case d.isPassRule(r):
		v.yields = [][]string{{d.sentence[r.order]}}
	default:
		var words []string
		for _, s := range within(d.g.targets, r.target) {
			if s >= 0 {
				words = append(words, d.g.words.names[s])
			} else {
				words = append(words, yields[^s]...)
			}
		}
		v.yields = [][]string{words}
	}
	var key strings.Builder
	for _, words := range v.yields {
		key.WriteString(strings.Join(words, " "))
		key.WriteByte('\n')
	}
	return key.String()
}

func (d *Decoder) isPassRule(r *rule) bool {
	return int(r.order) < len(d.passRules) && r == &d.passRules[r.order]
}

// addFeatures adds the features of every rule in a derivation to totals.
func (d *Decoder) addFeatures(totals map[int32]float64, v *derivation) {
	switch r := v.edge.rule; {
	case r == nil:
	case r == &d.glueRule[0]:
		totals[glueFeature]++
	case r == &d.emptyRule:
		totals[glueFeature]--
	case d.isPassRule(r):
		totals[passFeature]++
	default:
		for _, f := range within(d.g.values, r.values) {
			totals[f.feature] += f.value
		}
	}
	for _, child := range v.children {
		if child != nil {
			d.addFeatures(totals, child)
		}
	}
}
