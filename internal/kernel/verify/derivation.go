package verify

// nodeBytes is the bookkeeping overhead that is counted for each use of a virtual rule.
const nodeBytes = 64

// A derivation is the tree of the virtual rules below one top rule. It is built depth first, one
// rule at a time, and then walked in the order of the variables to produce the expanded rule. It uses
// explicit stacks instead of recursion, because it can be as deep as its rule is long.
type derivation struct {
	// A virtual rule is looked up first in the top rule's bundle, and then in the index.
	bundle bundle
	wanted span // the label whose rule is needed next
	broken bool // a fault was found, so there is no expanded rule to claim

	// arena contains the top rule, and then the bodies of the virtual rules. The other fields refer
	// to it by offsets, which cost the garbage collector nothing.
	arena      []byte
	top, yield span // the top rule, and its yield
	nodes      []node
	// children has an element for each child of each node. If the child is virtual, the element is
	// the index of the node that it expands to. Otherwise it is ^i, where i is the child's index in
	// leaves.
	children   []int
	leaves     []leaf
	components []span // the components of all the nodes, in node order
	stack      []int  // indices of the nodes being expanded
	walks      []walk
	whole      body
}

// A span is a part of a derivation's arena.
type span struct{ start, end int }

func (d *derivation) text(s span) []byte { return d.arena[s.start:s.end] }

// fieldAt returns the content of the length-prefixed field that begins at d.arena[i].
func (d *derivation) fieldAt(i int) span {
	size, start := numberAt(d.arena, i)
	return span{start, start + size}
}

// A node is one use of a rule in a derivation.
type node struct {
	at             Place
	lhs            span
	labels         span // the children that are not yet expanded
	first, next    int  // the indices in children of its first and next child
	firstComponent int
}

// A leaf is a nonterminal of the expanded rule.
type leaf struct {
	symbol span
	number int // its position from 1, or 0 until its first variable is reached
}

// A walk is the part of a node's yield, or of one of its components, that remains to be visited.
type walk struct {
	firstChild int
	span
}

// begin starts the derivation of top, which is the label of a top rule, as a field, and then its
// body. rows contains the virtual rules that were fetched for it.
func (d *derivation) begin(at Place, top, rows []byte) {
	d.bundle.encoded = append(d.bundle.encoded[:0], rows...)
	d.bundle.sort()
	d.whole = body{children: d.whole.children[:0], yield: d.whole.yield[:0], scores: d.whole.scores[:0]}
	d.nodes, d.children, d.leaves, d.components = d.nodes[:0], d.children[:0], d.leaves[:0], d.components[:0]
	d.stack, d.arena, d.top, d.broken = d.stack[:0], append(d.arena[:0], top...), span{0, len(top)}, false
	lhs := d.fieldAt(0)
	d.yield = d.push(at, lhs, lhs.end)
}

// size returns the bytes that count towards [MaxExpansion].
func (d *derivation) size() int { return len(d.arena) - d.top.end + nodeBytes*(len(d.nodes)-1) }

// user returns the node that is being expanded, which is the one that uses d.wanted.
func (d *derivation) user() *node { return &d.nodes[d.stack[len(d.stack)-1]] }

// advance moves on to the next virtual nonterminal, and sets d.wanted to its label. It returns false
// if there is none left.
func (d *derivation) advance() bool {
	for len(d.stack) > 0 {
		n := d.user()
		if n.labels.start == n.labels.end {
			d.stack = d.stack[:len(d.stack)-1]
			continue
		}
		head, text := numberAt(d.arena, n.labels.start)
		child := span{n.labels.start, text + head>>tagBits}
		if n.labels.start, n.next = child.end, n.next+1; head&tagMask == virtual {
			d.children[n.next-1], d.wanted = len(d.nodes), span{text, child.end}
			return true
		}
		d.children[n.next-1], d.leaves = ^len(d.leaves), append(d.leaves, leaf{symbol: child})
	}
	return false
}

// descend adds r, the rule for d.wanted.
func (d *derivation) descend(r row) {
	at, encoded := cutPlace(r.value)
	start := len(d.arena)
	d.arena = append(d.arena, encoded...)
	d.push(at, d.wanted, start)
}

// push adds a node for the body that runs from d.arena[start] to the end of the arena, and returns
// its yield.
func (d *derivation) push(at Place, lhs span, start int) (yield span) {
	labels := d.fieldAt(start)
	yield = d.fieldAt(labels.end)
	d.stack = append(d.stack, len(d.nodes))
	d.nodes = append(d.nodes, node{at, lhs, labels, len(d.children), len(d.children), len(d.components)})
	for i := labels.start; i < labels.end; d.children = append(d.children, 0) {
		head, text := numberAt(d.arena, i)
		i = text + head>>tagBits
	}
	start = yield.start
	for i := start; i < yield.end; _, _, i = yieldAt(d.arena, i) {
		if d.arena[i] == separator {
			d.components, start = append(d.components, span{start, i}), i+1
		}
	}
	d.components = append(d.components, span{start, yield.end})
	d.whole.scores = append(d.whole.scores, d.arena[yield.end:]...)
	return yield
}

// cycle returns the first node on the stack whose label is also lower on the stack, or nil.
func (d *derivation) cycle() *node {
	open := map[string]bool{}
	for _, i := range d.stack {
		lhs := d.text(d.nodes[i].lhs)
		if open[string(lhs)] {
			return &d.nodes[i]
		}
		open[string(lhs)] = true
	}
	return nil
}

// expanded returns the expanded rule of a complete derivation.
func (d *derivation) expanded() body {
	rank, out := 0, d.whole.yield
	for w := (walk{0, d.yield}); w.start < w.end || len(d.walks) > 0; {
		if w.start == w.end {
			w, d.walks = d.walks[len(d.walks)-1], d.walks[:len(d.walks)-1]
			continue
		}
		start := w.start
		n, component, next := yieldAt(d.arena, start)
		if w.start = next; component < 0 {
			out = append(out, d.arena[start:next]...)
			continue
		}
		child := d.children[w.firstChild+n]
		if child >= 0 {
			if w.start < w.end {
				d.walks = append(d.walks, w)
			}
			w = walk{d.nodes[child].first, d.components[d.nodes[child].firstComponent+component]}
			continue
		}
		l := &d.leaves[^child]
		if l.number == 0 {
			rank++
			l.number, d.whole.children = rank, append(d.whole.children, d.text(l.symbol)...)
		}
		out = appendVariable(out, l.number-1, component)
	}
	d.whole.yield = out
	return d.whole
}
