package earley

import "slices"

// A ruleItem is an item of a RuleParser.
type ruleItem struct {
	// For an active item, state is the index of its next step (see plan.go). For a passive item, it
	// is ^category, which is negative.
	state  int32
	region int32
	// extra and size are the address and the length of the rest of the item's key. For a leaf, that
	// is its positions. For an active item, it is the target spans of its runs, and then the
	// positions of its loose words.
	extra, size int32
	next        int32 // the next item in a list of ruleChart.waiting or ruleChart.empties
}

// A ruleChart stores the items of a RuleParser, and indexes them by category.
type ruleChart struct {
	chart
	entries list[ruleItem]
	table   table // the items of the current column
	// Many items have the same region, so each region is stored once.
	regions     list[region]
	regionTable table // the regions of the current column
	// waiting and empties contain the heads of linked lists of items. waiting lists the active
	// items that need a given category at a given position. empties lists the passive items of a
	// given category that have no source words.
	waiting map[[2]int32]int32
	empties map[int32]int32
}

func (c *ruleChart) init(o Options, p *Pair) error {
	if c.waiting == nil {
		c.waiting, c.empties = map[[2]int32]int32{}, map[int32]int32{}
	}
	clear(c.waiting)
	clear(c.empties)
	err := c.chart.init(o, p)
	c.entries.reset(&c.meter)
	c.table.reset(&c.meter)
	c.regions.reset(&c.meter)
	c.regionTable.reset(&c.meter)
	c.entries.push(ruleItem{}) // noItem
	c.regions.push(region{})   // A table cannot contain the index 0.
	return err
}

func (c *ruleChart) beginColumn() { c.table.first, c.regionTable.first = c.items(), c.regions.len }

func (c *ruleChart) extra(x *ruleItem) []uint64 { return c.arena.load(x.extra, int(x.size)) }

// leaf returns the source and target position of the leaf x.
func (c *ruleChart) leaf(x *ruleItem) (s, t int32) {
	at := unpack(c.extra(x)[0])
	return at.lo, at.hi
}

// link puts the item x at the front of one of the lists, and reports whether the list is new.
func link[K comparable](c *ruleChart, lists map[K]int32, key K, x int32) (isNew bool) {
	latest, known := lists[key]
	if c.entries.at(x).next, lists[key] = latest, x; !known {
		c.used += mapEntryBytes
	}
	return !known
}

// addLeaf adds a leaf with the draft's region and the positions s and t.
func (c *ruleChart) addLeaf(category, s, t int32) {
	if !c.tooLarge() {
		c.find(^category, c.findRegion(), []uint64{span{s, t}.pack()})
	}
}

// add records an edge that derives an item with the draft's region. The item may be new.
func (c *ruleChart) add(state int32, extra []uint64, e edge) {
	if c.draft.start < c.here {
		c.reached = c.here
	} else if state < 0 && c.here != nowhere {
		return // This constituent has no source words, so it was already built at nowhere.
	}
	c.addEdge(c.find(state, c.findRegion(), extra), e)
}

// find returns the number of an item of the current column, adding it to the chart if it is new.
func (c *ruleChart) find(state, region int32, extra []uint64) int32 {
	slot := c.table.find(hashItem(state, region, extra), func(i int32) bool {
		x := c.entries.at(i)
		return x.state == state && x.region == region && slices.Equal(c.extra(x), extra)
	})
	if *slot >= c.table.first {
		return *slot
	}
	c.entries.push(ruleItem{state: state, region: region, extra: c.arena.store(extra), size: int32(len(extra))})
	i := c.newItem(len(extra))
	c.table.insert(slot, i, func(i int32) uint64 {
		x := c.entries.at(i)
		return hashItem(x.state, x.region, c.extra(x))
	})
	return i
}

func hashItem(state, region int32, extra []uint64) uint64 {
	return mixAll(mix(0, span{state, region}.pack()), extra)
}

// findRegion returns the number of the draft's region, adding it to the chart if it is new.
func (c *ruleChart) findRegion() int32 {
	d := &c.draft
	slot := c.regionTable.find(hashRegion(d.start, d.bits), func(i int32) bool {
		r := c.regions.at(i)
		return r.start == d.start && slices.Equal(c.bitsOf(r), d.bits)
	})
	if *slot >= c.regionTable.first {
		return *slot
	}
	i := c.regions.push(c.storeDraft())
	c.regionTable.insert(slot, i, func(i int32) uint64 {
		r := c.regions.at(i)
		return hashRegion(r.start, c.bitsOf(r))
	})
	return i
}

func hashRegion(start int32, bits vector) uint64 { return mixAll(mix(0, uint64(start)), bits) }
