package decoder

import "math"

// applyUnary applies chains of unary rules to the items in d.bin, and returns all the span's items.
//
// It works in rounds, each of which applies one rule to the items of the previous round. Each round
// has items of its own, so an edge never leads back to its item even if the rules form a cycle. A
// proposal is popped only if it is among the span's best so far, unless the span is the sentence,
// whose items compete for nothing.
func (d *Decoder) applyUnary(wholeSentence bool) []group {
	latest := d.groupsOf(d.bin.items)
	for round := range d.g.longestChain {
		d.beginQueue()
		for _, gr := range latest {
			if at := d.g.sources.follow(root, ^gr.label); at != root {
				d.proposeCorner(d.g.rules.at(at), [2][]*item{gr.items})
			}
		}
		d.spare.reset()
		for pops := 0; len(d.queue.heap) > 0 && d.mayPop(pops) && (wholeSentence || d.queue.heap[0].priority >= d.threshold()); pops++ {
			_, priority := d.take(&d.spare)
			d.keep(priority)
		}
		if len(d.spare.items) == 0 && round == 0 {
			return latest
		} else if len(d.spare.items) == 0 {
			break
		}
		for _, it := range d.spare.items {
			d.absorb(it)
		}
		latest = d.groupsOf(d.spare.items)
	}
	return d.groupsOf(d.bin.items)
}

// absorb adds an item from a round of unary rules to d.bin. If the bin has an item with the same
// signature, a new item replaces both, because either may be the child of an edge.
func (d *Decoder) absorb(it *item) {
	b := &d.bin
	i, found := b.index[it.signature]
	if !found {
		b.insert(it)
		return
	}
	old := b.items[i]
	b.items[i] = d.items.new(item{it.signature, edge{score: old.score, children: [2]*item{old}}})
	d.rename(b, it.label, it)
}

// keep records the priority of a proposal that was popped, among the best of the span.
func (d *Decoder) keep(priority float64) {
	if beam := d.options.Beam; beam > 0 && d.g.longestChain > 0 {
		if d.kept = push(d.kept, ranked{priority: -priority}); len(d.kept) > beam {
			_, d.kept = pop(d.kept)
		}
	}
}

// threshold returns the priority that a proposal needs in order to be among the best of the span.
func (d *Decoder) threshold() float64 {
	if d.options.Beam == 0 || len(d.kept) < d.options.Beam {
		return math.Inf(-1)
	}
	return -d.kept[0].priority
}
