package output

// A Numbering tracks the sentence numbers of the pairs written as text. In a format without words,
// only a pair's number or line connects it to its sentences, so a job needs to know if the numbers
// were out of order or had gaps.
type Numbering struct {
	// First and Last are the sentence numbers of the first and last lines. Lines counts the pairs
	// written, plus the empty lines written in place of rejected pairs.
	First, Last, Lines int64
	Numbered           bool // at least one pair has been written
	// Backwards is set if some pair's number was not greater than the previous number. Gaps is set
	// if the numbers ever increased by more than the number of lines written.
	Backwards, Gaps bool
}

func (n *Numbering) add(id int64) { n.follow(Numbering{First: id, Last: id, Lines: 1, Numbered: true}) }

func (n *Numbering) skip() { n.follow(Numbering{Lines: 1}) }

// follow updates n with next, the numbering of the lines that come immediately after.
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

// NumberingOf combines the numberings of shards, in order, into the numbering of the whole output.
func NumberingOf(shards []Shard) (n Numbering) {
	for _, shard := range shards {
		n.follow(shard.Numbering)
	}
	n.Gaps = n.Gaps || n.First > 1
	return n
}
