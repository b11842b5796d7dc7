package alignment

// A piece is a run of links that do not cross, or share a word with, any link outside the run, and
// that cannot be cut into two such runs. For example, the links 0-0 1-2 2-1 3-3 form three pieces:
// 0-0, then 1-2 2-1, then 3-3.
//
// Every alignment is a sequence of pieces that come in the same order in both sentences. In real
// alignments, most pieces are tiny. Each piece is a phrase pair, and can be matched independently
// of the others.
type piece struct {
	start, end int32 // the piece's range of the links, which are in target order
	lo, hi     int32 // the piece's first and last source word
}

// A cutter cuts an alignment into pieces.
type cutter struct {
	floor  []int32 // floor[i] is the least source word among link i and the links after it
	pieces []piece
}

// cut returns the pieces of keys, in linear time. For speed, its loops contain no branch that
// depends on the links.
func (c *cutter) cut(keys []key) []piece {
	if len(keys) == 0 {
		return nil
	}
	floor, pieces := resize(c.floor, len(keys)), resize(c.pieces, len(keys))
	c.floor, c.pieces = floor, pieces
	least := int32(MaxWords)
	for i := len(keys) - 1; i >= 0; i-- {
		least = min(least, keys[i].source())
		floor[i] = least
	}
	var n int32
	previous := keys[0]
	ceiling := previous.source()
	pieces[0] = piece{lo: least}
	for i := 1; i < len(keys); i++ {
		k := keys[i]
		// To avoid a branch, write a cut before every link, but advance n only if the cut is valid.
		// An invalid cut is overwritten on the next turn.
		this, next := &pieces[n], &pieces[n+1]
		this.end, this.hi = int32(i), ceiling
		next.start, next.lo = int32(i), floor[i]
		n += count(ceiling < floor[i]) & count(previous.target() != k.target())
		previous, ceiling = k, max(ceiling, k.source())
	}
	pieces[n].end, pieces[n].hi = int32(len(keys)), ceiling
	return pieces[:n+1]
}
