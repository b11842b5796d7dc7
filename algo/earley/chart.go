// The chart of the synchronous Earley parser (Kuhn 2005, section 3). This file contains what the
// two parsers have in common. A syntax (rulesyntax.go or flatsyntax.go) decides which daughters may
// be combined. As in guide.go, "source" means the master sentence.
//
// An active item is a constituent that still needs daughters, and a passive item is a complete one.
// The paper has two inference rules, both of which advance an active item over a passive item.
// Inference rule 4 applies if the passive item has source words, and inference rule 5 if it has
// none. The chart numbers the items, and each syntax records what its items consist of. One part of
// every item is its region (region.go).
//
// The items that end at one source position form a column. A constituent without source words fits
// at any source position. So all such constituents are built only once, in a special column called
// nowhere, before the first word is read.
//
// Invariant: every derivation corresponds to exactly one sequence of inferences. So the items and
// their edges form a packed forest that counts each derivation once.
//
// Bound: the number of items can be exponential in the length of the sentences, for example without
// links to guide the parser. Options.MaxChart therefore limits both memory and time.

package earley

import (
	"cmp"
	"context"
)

// nowhere is the start and the end of the source span of every item that is built before the first
// word.
const nowhere = -1

// What a chart may use for each unit of Options.MaxChart, besides one item or edge.
const (
	bytesPerUnit = 50
	wordsPerUnit = 4
	triesPerUnit = 64
)

// spareBytes is allowed on top of bytesPerUnit. It pays for the first page of each container.
const spareBytes = 1 << 20

// mapEntryBytes is charged for each entry of a map with small keys and values. It includes the
// smaller tables that the map has outgrown.
const mapEntryBytes = 64

// A syntax decides which daughters may follow which.
type syntax interface {
	// begin starts the column at the current position by adding its leaves.
	begin()
	// process makes the inferences that start from an item of the current column. If the item is a
	// constituent that may be the root of a tree, process returns its region, and otherwise nil.
	process(item int32) (root *region)
	// weights returns the weights that the choices of the edges refer to.
	weights() []weight
	// node returns the best tree of a passive item.
	node(item int32) *Node
}

type chart struct {
	guide
	forest
	meter

	arena arena[uint64]
	draft draft
	// settled[start+1] contains the target words whose partners all lie between the source
	// positions start and here. Their marks no longer matter to a region with that span. settled[0]
	// is empty.
	settled []vector

	here    int32 // the current source position, at which all new items end
	reached int32
	// keyWords is the total length of the items' keys, which are their bit vectors and the data of
	// the syntax. tries is the number of attempted inferences. Together, they measure time.
	keyWords, tries int
}

func (c *chart) init(o Options, p *Pair) error {
	c.used, c.reached, c.keyWords, c.tries = 0, 0, 0, 0
	c.resetForest(&c.meter)
	c.arena.reset(&c.meter)
	c.settled = c.settled[:0]
	o.MaxChart = min(cmp.Or(o.MaxChart, DefaultMaxChart), MaxChartLimit)
	return c.guide.init(o, p)
}

// maxBytes is not an int, because it can exceed 32 bits.
func (c *chart) maxBytes() int64 { return bytesPerUnit*int64(c.MaxChart) + spareBytes }

// hoards reports whether the pages kept from earlier pairs exceed the limit. That can happen if
// different pairs filled different containers.
func (c *chart) hoards() bool { return int64(c.held) > c.maxBytes() }

// tooLarge reports whether the chart has exceeded one of its limits.
func (c *chart) tooLarge() bool { return !c.hasRoom(0, 0, 0, 0) }

// hasRoom reports whether the chart would still be within its limits with the given number of
// further items and edges, words of keys, tries, and bytes.
func (c *chart) hasRoom(size, keyWords, tries, bytes int) bool {
	return c.size()+size <= c.MaxChart &&
		c.keyWords+keyWords <= wordsPerUnit*c.MaxChart+64 &&
		(c.tries+tries)/triesPerUnit <= c.MaxChart &&
		int64(c.used+c.bytesToSeal()+bytes) <= c.maxBytes()
}

// newItem returns the number of a new item, whose key has extra words after its bit vectors.
func (c *chart) newItem(extra int) int32 {
	c.keyWords += 2*c.width + extra
	return c.addItem()
}

// parse fills the chart and computes its weights.
func (c *chart) parse(ctx context.Context, s syntax) (Parse, error) {
	roots, err := c.fill(ctx, s)
	p := Parse{Viterbi: logZero, Inside: logZero, Items: int(c.items()) - 1, TooLarge: c.here <= c.n, Master: c.Master, Reached: int(c.reached)}
	if err != nil || len(roots) == 0 {
		return p, err
	}
	if p.TooLarge = !c.hasRoom(0, 0, 0, c.bytesToEvaluate()); p.TooLarge {
		return p, nil
	}
	if total, root := c.evaluate(roots, s.weights()); total.viterbi > logZero {
		p.Viterbi, p.Inside, p.Tree = total.viterbi, total.inside, s.node(root)
	}
	return p, nil
}

// fill builds the chart and returns the items that derive the whole pair. If the chart becomes too
// large, fill stops and returns no items.
func (c *chart) fill(ctx context.Context, s syntax) (roots []int32, _ error) {
	for c.here = nowhere; c.here <= c.n; c.here++ {
		x := c.items()
		c.findSettled()
		for s.begin(); x < c.items() && !c.tooLarge(); x++ {
			if x&63 == 1 && ctx.Err() != nil {
				return nil, ctx.Err()
			}
			if r := s.process(x); r != nil && c.isWhole(r) {
				roots = append(roots, x)
			}
		}
		if c.tooLarge() {
			return nil, nil
		}
		c.seal()
	}
	return roots, nil
}

// isWhole reports whether r, a region of the current column, is the whole pair.
func (c *chart) isWhole(r *region) bool {
	return r.start == 0 && c.here == c.n && c.bitsOf(r).nextClear(0, c.m) == c.m
}

// place returns the part of a daughter's target span that determines its order among its sisters.
// That is the whole span, or only its first word if constituents may have gaps.
func (c *chart) place(target span) span {
	if c.Discontinuous && !target.empty() {
		target.hi = target.lo + 1
	}
	return target
}

func (c *chart) leafNode(s, t int32) *Node {
	return &Node{Category: None, First: oriented([2]int{int(s), int(t)}, c.swapped)}
}
