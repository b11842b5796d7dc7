package alignment

import "math/bits"

// A block is a run of rows of a matrix, inside which the phrase tree has no more nodes to be found.
type block struct {
	sources uint64 // the source words that the rows link to
	loose   uint64 // empty if the block is a phrase pair, and otherwise equal to sources
	before  uint64 // for shiftReduce: the source words that earlier blocks link to
}

// findStairs divides the given rows into stairs. A stair is a run of rows each of which begins at
// the source word where the row before it ends, such as 0-0 1-0 1-1 1-2 2-2. Its links are
// connected, so no phrase pair divides it. No two of them cross, so its matchings are monotone.
//
// findStairs returns the source words of each stair, and those that belong to several stairs.
func (x *matrix) findStairs(targets uint64) (stairs []uint64, shared uint64) {
	var stair, previous, earlier, n uint64
	for ; targets != 0; targets &= targets - 1 {
		row := x.rows[bits.TrailingZeros64(targets)]
		fresh := uint64(count(previous^lowest(row) >= lowest(row))) // 0 if row begins where stair ends
		n += fresh
		closed := stair & -fresh
		earlier |= closed
		shared |= row & earlier
		stair, previous = stair^closed|row, row
		x.stairs[(n-1)%matrixWords] = stair // The remainder spares a bounds check.
	}
	return x.stairs[:n], shared
}

// joinRuns returns a block for each stair, except that it joins each straight run of stairs that
// are phrase pairs into one block.
func (x *matrix) joinRuns(stairs []uint64, shared uint64) []block {
	var run, next, n uint64 // next is the source word at which a phrase pair would continue run
	unaligned := ^x.sources
	for _, stair := range stairs {
		// The carry runs from the stair's first word to the first aligned word that is not in it.
		carry := (stair | unaligned) + lowest(stair)
		phrase := -uint64(count(stair&(carry|shared) == 0))
		fresh := uint64(count(stair&phrase&next == 0))
		n += fresh
		run, next = run&(fresh-1)|stair, carry&^unaligned&phrase
		b := &x.blocks[(n-1)%matrixWords]
		b.sources, b.loose = run, run&^phrase
	}
	return x.blocks[:n]
}
