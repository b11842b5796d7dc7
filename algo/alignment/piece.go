package alignment

// A piece is a run of links that neither crosses nor shares a word with any
// other link, and cannot be cut into two such runs. An alignment is a monotone
// chain of pieces, and in real ones most are tiny. Each is a phrase pair, and
// is matched alone.
type piece struct {
	start, end int32 // its links, in target order
	lo, hi     int32 // its first and last source word
}

// A cutter finds pieces.
type cutter struct {
	floor  []int32 // the least source word from each link on
	pieces []piece
}

// cut returns the pieces of keys, in linear time. The loops have no branch
// that depends on the links.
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
		// Cut before every link, but move on only if the cut is sound.
		this, next := &pieces[n], &pieces[n+1]
		this.end, this.hi = int32(i), ceiling
		next.start, next.lo = int32(i), floor[i]
		n += count(ceiling < floor[i]) & count(previous.target() != k.target())
		previous, ceiling = k, max(ceiling, k.source())
	}
	pieces[n].end, pieces[n].hi = int32(len(keys)), ceiling
	return pieces[:n+1]
}
