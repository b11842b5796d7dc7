package output

// A Numbering follows the numbers of the pairs written as text. Formats without
// words tie a pair to its sentences by its number, or by its line.
type Numbering struct {
	// First and Last are the numbers of the first and last line. Lines counts
	// the pairs and the empty lines that stand for bad ones.
	First, Last, Lines int64
	Numbered           bool // there has been a pair
	// Backwards is set if a number did not rise, and Gaps if one rose by more
	// than its line did.
	Backwards, Gaps bool
}

func (n *Numbering) add(id int64) { n.follow(Numbering{First: id, Last: id, Lines: 1, Numbered: true}) }

func (n *Numbering) skip() { n.follow(Numbering{Lines: 1}) }

// follow extends n with the lines that come next.
func (n *Numbering) follow(next Numbering) {
	switch {
	case !next.Numbered:
		n.Last += next.Lines
	case !n.Numbered:
		n.First, n.Last = next.First-n.Lines, next.Last
	default:
		n.Backwards, n.Gaps = n.Backwards || next.First <= n.Last, n.Gaps || next.First > n.Last+1
		n.Last = next.Last
	}
	n.Lines += next.Lines
	n.Numbered, n.Backwards, n.Gaps = n.Numbered || next.Numbered, n.Backwards || next.Backwards, n.Gaps || next.Gaps
}

// NumberingOf returns the numbering of a whole output.
func NumberingOf(shards []Shard) (n Numbering) {
	for _, shard := range shards {
		n.follow(shard.Numbering)
	}
	n.Gaps = n.Gaps || n.First > 1
	return n
}
