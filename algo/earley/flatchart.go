// The items of a FlatParser. An active item consists of a region, the tags of its head, a cursor,
// the place of its head in the target, and its number of sisters. Whether a daughter fits does not
// depend on the last two, so the items that differ only in those are stored together, as a family.
// On real sentences, a family has about five items.
//
// With continuity, the place of the head is a slot. The gaps and blocks of a cover are numbered
// from left to right, counting the possibly empty gaps at both ends:
//
//	cover  0 0 1 1 0 1 0
//	slot   0 0 1 1 2 3 4
//
// An odd slot is the block that contains the head. That is enough to tell left sisters from right
// sisters, and it lets more items be merged than the head's exact position would. An even slot is
// the gap in which a head that is still to come must lie. For the places without continuity, see
// flatgaps.go.

package earley

import "slices"

// A phrase is what the items of a family have in common, apart from their region.
type phrase struct {
	head    int32 // an index into flatSyntax.heads, or None for a family of passive items
	cursor  int32 // the target position at which the next NIL may be attached, or None
	window  span  // used only without continuity
	closing bool  // whether only NILs may follow
}

// A state is an item's position in its family: four times its slot, plus its number of sisters.
type state int32

const statesPerSlot = MaxSisters + 1

// stateAt returns the first state of a slot.
func stateAt(slot int32) state { return state(slot * statesPerSlot) }

func (s state) sisters() state { return s & MaxSisters }
func (s state) headed() bool   { return s&statesPerSlot != 0 }

// withSister returns s with one more sister, up to the cap.
func (s state) withSister() state { return s + 1 - (s.sisters()+1)>>2 }

type family struct {
	region
	phrase
	blocks int32 // the number of blocks in the cover; 0 without continuity
	// cells is the address in flatChart.cells of the item of each state, which may be noItem or
	// impossible. It is valid only in the family's own column.
	cells int32
	// shared is the index in flatChart.shared of what its items have in common when they are
	// expanded, or 0. It too is valid only in that column.
	shared int32
	waits  bool // whether an item waits for a daughter that starts where it ends
}

// states returns the number of states. A head that is NIL in the target has slot 1, although the
// cover has no block.
func (a *family) states() int { return int(stateAt(max(2*a.blocks+1, 2))) }

// impossible is the content of a cell whose slot is a gap in which the head cannot come.
const impossible = -1

// An expansion caches the work of expanding an item for the other items of its family.
type expansion struct {
	passive, stop int32   // the item that results from stopping, or noItem, and the menu for that
	nils          [2]span // by site, a range of flatSyntax.nilSteps
}

// A flatItem is an item of a FlatParser.
type flatItem struct {
	family int32
	state  state // for a passive item, the index of a leaf's tags in flatSyntax.heads, or None
}

// A column locates the active items that end at one source position.
type column struct {
	items, families span
	waiting         int // the number of items that wait for a daughter
}

type flatChart struct {
	chart
	choiceSet
	entries  list[flatItem]
	families list[family]
	columns  []column // by source position, starting with nowhere

	// These describe the families of the current column.
	table  table
	cells  arena[int32]
	shared list[expansion]
}

func (c *flatChart) init(o Options, p *Pair) error {
	err := c.chart.init(o, p)
	c.resetChoices(&c.meter)
	c.entries.reset(&c.meter)
	c.families.reset(&c.meter)
	c.table.reset(&c.meter)
	c.cells.reset(&c.meter)
	c.shared.reset(&c.meter)
	c.entries.push(flatItem{}) // noItem
	c.families.push(family{})  // A table cannot contain the index 0.
	c.shared.push(expansion{})
	c.columns = c.columns[:0]
	return err
}

func (c *flatChart) beginColumn() {
	c.table.first, c.shared.len = c.families.len, 1
	c.cells.rewind()
	c.columns = append(c.columns, column{items: span{lo: c.items()}, families: span{lo: c.families.len}})
}

// await makes an active item of the family a wait for daughters that start at the current position.
func (c *flatChart) await(active int32, a *family) {
	here := &c.columns[len(c.columns)-1]
	if here.waiting++; here.waiting == 1 {
		here.items.lo = active
	}
	a.waits, here.items.hi, here.families.hi = true, active+1, c.families.len
}

func hashFamily(start int32, bits vector, p *phrase) uint64 {
	return mixAll(span{start, p.head<<8 + p.cursor}.pack()+p.window.pack()<<8, bits)
}

// lookUp returns the slot of the table for the family with the draft's region and the phrase p, and
// that family if it exists.
func (c *flatChart) lookUp(p *phrase) (slot *int32, found *family) {
	d := &c.draft
	slot = c.table.find(hashFamily(d.start, d.bits, p), func(i int32) bool {
		if a := c.families.at(i); a.start == d.start && a.phrase == *p && slices.Equal(c.bitsOf(&a.region), d.bits) {
			found = a
		}
		return found != nil
	})
	return slot, found
}

// addFamily adds the family for which lookUp returned a free slot, and returns its number.
func (c *flatChart) addFamily(free *int32, p *phrase, blocks int32) int32 {
	a := family{region: c.storeDraft(), phrase: *p, blocks: blocks}
	a.cells = c.cells.add(a.states())
	clear(c.cellsOf(&a))
	i := c.families.push(a)
	c.table.insert(free, i, func(i int32) uint64 {
		a := c.families.at(i)
		return hashFamily(a.start, c.bitsOf(&a.region), &a.phrase)
	})
	return i
}

// findFamily returns the number of the family with the draft's region and the phrase p. If the
// family is new, it gets no blocks.
func (c *flatChart) findFamily(p phrase) int32 {
	slot, found := c.lookUp(&p)
	if found == nil {
		return c.addFamily(slot, &p, 0)
	}
	return *slot
}

func (c *flatChart) cellsOf(a *family) []int32 { return c.cells.load(a.cells, a.states()) }

func (c *flatChart) expansionOf(a *family) *expansion {
	if a.shared == 0 {
		a.shared = c.shared.push(expansion{})
	}
	return c.shared.at(a.shared)
}

// addEntry adds an item whose key has extra words after its bit vectors.
func (c *flatChart) addEntry(x flatItem, extra int) int32 {
	c.entries.push(x)
	return c.newItem(extra)
}

// addActive adds an active item, whose key is counted with a window and a cursor.
func (c *flatChart) addActive(x flatItem) int32 { return c.addEntry(x, 2) }

// infer adds an edge to the active item x, unless x is impossible. The item may be new. cells are
// those of its family.
func (c *flatChart) infer(x flatItem, cells []int32, e edge) {
	switch cells[x.state] {
	case impossible:
		return
	case noItem:
		cells[x.state] = c.addActive(x)
	}
	c.record(e.choice)
	c.addEdge(cells[x.state], e)
}

// stop completes the phrase of an active item of the family a.
func (c *flatChart) stop(active int32, a *family, s state) {
	x := c.expansionOf(a)
	if x.passive == noItem {
		c.redraft(&a.region)
		family := c.findFamily(phrase{head: None})
		cell := &c.cellsOf(c.families.at(family))[0]
		if *cell == noItem {
			*cell = c.addEntry(flatItem{family, None}, 0)
		}
		x.passive, x.stop = *cell, c.number(menu{decision: Stop, head: a.head})
	}
	choice := x.stop + int32(s.sisters())
	c.record(choice)
	c.addEdge(x.passive, edge{active, noItem, choice})
}
