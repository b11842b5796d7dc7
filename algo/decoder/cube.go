// Cube pruning (Chiang 2007, section 5.3.4).
//
// A cube is the product of a list of rules that share a source side, and a list of items for each
// of their one or two children. Each list has its best element first, so the best products are near
// the cube's corner. The language model makes that only roughly true, because it scores the words
// where two children meet.
//
// The corner of every cube of a span is proposed: it is scored, and put in one queue. Each time
// that the best proposal is popped and becomes part of the chart, its neighbours are proposed. So
// that no product is proposed twice, only the neighbour before it on its last axis that is not at 0
// proposes it (Gesmundo and Henderson 2010).

package decoder

import "github.com/rulefold/rulefold/algo/ngram"

type cube struct {
	rules []rule
	lists [2][]*item // nil for a child that the rules do not have
}

// A proposal is one product of a cube, with its score.
type proposal struct {
	cube     *cube
	position [3]int32 // in the two lists, and in the rules
	score    float64
	state    ngram.State
}

// A queue is a binary heap of proposals, with the highest priority first.
type queue struct {
	proposals []proposal
	heap      []ranked
}

type ranked struct {
	priority float64
	// order is that of the rule, and index is the proposal's index. Both break ties.
	order, index int32
}

func (a ranked) before(b ranked) bool {
	if a.priority != b.priority {
		return a.priority > b.priority
	}
	return a.order < b.order || a.order == b.order && a.index < b.index
}

func (q *queue) reset() { q.proposals, q.heap = q.proposals[:0], q.heap[:0] }

// push and pop do what container/heap does, without converting each element to an interface.
func push(heap []ranked, r ranked) []ranked {
	i := len(heap)
	heap = append(heap, r)
	for ; i > 0 && r.before(heap[(i-1)/2]); i = (i - 1) / 2 {
		heap[i] = heap[(i-1)/2]
	}
	heap[i] = r
	return heap
}

func pop(heap []ranked) (ranked, []ranked) {
	top, last := heap[0], heap[len(heap)-1]
	heap, i := heap[:len(heap)-1], 0
	for child := 1; child < len(heap); i, child = child, 2*child+1 {
		if child+1 < len(heap) && heap[child+1].before(heap[child]) {
			child++
		}
		if !heap[child].before(last) {
			break
		}
		heap[i] = heap[child]
	}
	if len(heap) > 0 {
		heap[i] = last
	}
	return top, heap
}

// proposeCorner adds a cube to the queue, unless it has no rules.
func (d *Decoder) proposeCorner(rules []rule, lists [2][]*item) {
	if len(rules) > 0 {
		d.propose(d.cubes.new(cube{rules, lists}), [3]int32{})
	}
}

func (c *cube) edge(position [3]int32) edge {
	e := edge{rule: &c.rules[position[2]]}
	for i, list := range c.lists {
		if list != nil {
			e.children[i] = list[position[i]]
		}
	}
	return e
}

func (d *Decoder) propose(c *cube, position [3]int32) {
	e := c.edge(position)
	state, change := d.join(&e)
	score := e.rule.estimate + d.g.weights[lmFeature]*change
	for _, child := range e.children {
		if child != nil {
			score += child.score
		}
	}
	q := &d.queue
	q.heap = push(q.heap, ranked{score + e.rule.remaining, e.rule.order, int32(len(q.proposals))})
	q.proposals = append(q.proposals, proposal{c, position, score, state})
	d.proposed++
}

// join puts the target side of an edge together. It returns the state of the result, and how much
// the language model's score differs from the sum of the scores of the pieces.
func (d *Decoder) join(e *edge) (ngram.State, float64) {
	s, first, last := d.g.lm.Scan(ngram.State{}), e.children[0], e.children[1]
	switch {
	case e.rule == &d.glueRule[0]:
		s.Append(first.state)
		s.Append(last.state)
		if d.ending {
			s.EndSentence()
		}
		return s.State, s.Score
	case e.rule.isPrefix():
		return last.state, 0
	}
	// List the states of the nonterminals, from the last to the first.
	states := d.states[:0]
	if last != nil {
		states = append(states, last.state)
	}
	for ; first != nil; first = first.children[0] {
		if states = append(states, first.state); first.earlier == 0 {
			break
		}
	}
	d.states = states
	for _, c := range within(d.g.chunks, e.rule.chunks) {
		if c.child >= 0 {
			c.state = states[len(states)-1-int(c.child)]
		}
		s.Append(c.state)
	}
	return s.State, s.Score
}

// take pops the best proposal, adds it to b, and proposes its neighbours. It returns the label of
// the item, and the proposal's priority.
func (d *Decoder) take(b *bin) (label int32, priority float64) {
	var top ranked
	top, d.queue.heap = pop(d.queue.heap)
	p := d.queue.proposals[top.index]
	e := p.cube.edge(p.position)
	s := signature{label: e.rule.lhs, state: p.state}
	if e.rule.isPrefix() {
		s.earlier = d.numberStates(e.children[0])
	}
	e.score = p.score
	d.add(b, s, e)
	d.popped++

	sizes := [...]int{len(p.cube.lists[0]), len(p.cube.lists[1]), len(p.cube.rules)}
	for axis := len(sizes) - 1; axis >= 0; axis-- {
		next := p.position
		if next[axis]++; int(next[axis]) < sizes[axis] {
			d.propose(p.cube, next)
		}
		if p.position[axis] > 0 {
			break
		}
	}
	return s.label, top.priority
}

// numberStates returns a positive number that identifies the sequence of an item's states.
func (d *Decoder) numberStates(it *item) int32 {
	key := signature{earlier: it.earlier, state: it.state}
	if d.sequences[key] == 0 {
		d.sequences[key] = int32(len(d.sequences) + 1)
	}
	return d.sequences[key]
}
