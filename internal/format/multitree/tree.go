package multitree

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/rulefold/rulefold/algo/alignment"
)

// None is the value of [Node.First] on a side where the node has no words.
const None = -1

// A Node is a constituent of a multitree. A node without daughters is a leaf, and its labels are
// words.
type Node struct {
	Labels Labels
	// First is the 0-based position of the node's first word on each side, or None.
	First     [2]int
	Daughters []*Node
}

var brackets = strings.NewReplacer("(", "-LRB-", ")", "-RRB-")

// Spell returns a word or label as it is written in a tree, with round brackets replaced by -LRB-
// and -RRB-.
func Spell(word string) string { return brackets.Replace(word) }

// inOrder returns the daughters that have words on a side, sorted by their first word on that side.
func (n *Node) inOrder(side int) []*Node {
	daughters := slices.DeleteFunc(slices.Clone(n.Daughters), func(d *Node) bool { return d.First[side] == None })
	slices.SortFunc(daughters, func(a, b *Node) int { return cmp.Compare(a.First[side], b.First[side]) })
	return daughters
}

// hasGap reports whether some constituent is discontinuous on a side, so that walking the tree does
// not visit that side's words in sentence order.
func (n *Node) hasGap(side int) bool {
	next := 0
	var outOfOrder func(*Node) bool
	outOfOrder = func(n *Node) bool {
		if n.Daughters == nil {
			next++
			return n.First[side] != next-1
		}
		return slices.ContainsFunc(n.inOrder(side), outOfOrder)
	}
	return outOfOrder(n)
}

// shown returns the labels to write for n, with none for a side on which n has no words. If a side
// has a gap, the ranks do not determine the positions of its words. Each word there is then
// prefixed with its position, as in disco-dop's 3=word.
func (n *Node) shown(gaps [2]bool) (l Labels) {
	for side, label := range n.Labels {
		if n.First[side] == None {
			continue
		}
		if l[side] = cmp.Or(Spell(label), NIL); gaps[side] && n.Daughters == nil {
			l[side] = strconv.Itoa(n.First[side]) + "=" + l[side]
		}
	}
	return l
}

// String returns the multitree in the notation that [Parse] reads.
func (n *Node) String() string {
	gaps := [2]bool{n.hasGap(0), n.hasGap(1)}
	return string(n.appendDaughters(append([]byte{'('}, n.shown(gaps).String()...), gaps))
}

func (n *Node) appendDaughters(dst []byte, gaps [2]bool) []byte {
	sides := [2][]*Node{n.inOrder(0), n.inOrder(1)}
	for _, d := range n.Daughters {
		daughter := Daughter{Labels: d.shown(gaps)}
		for side, ordered := range sides {
			if i, found := slices.BinarySearchFunc(ordered, d.First[side], func(d *Node, first int) int { return d.First[side] - first }); found {
				daughter.Ranks[side] = i + 1
			}
		}
		if d.Daughters == nil {
			dst = daughter.append(append(dst, ' '))
		} else {
			dst = d.appendDaughters(daughter.append(append(dst, " ("...)), gaps)
		}
	}
	return append(dst, ')')
}

// Side returns the monolingual tree of the source (side 0) or the target (side 1), in Penn
// brackets.
func (n *Node) Side(side int) string {
	gap := n.hasGap(side)
	return string(n.appendSide(nil, side, [2]bool{gap, gap}))
}

func (n *Node) appendSide(dst []byte, side int, gaps [2]bool) []byte {
	if n.Daughters == nil {
		return append(dst, n.shown(gaps)[side]...)
	}
	dst = append(append(dst, '('), n.shown(gaps)[side]...)
	for _, d := range n.inOrder(side) {
		dst = d.appendSide(append(dst, ' '), side, gaps)
	}
	return append(dst, ')')
}

// Leaves yields the leaves under n, in the order in which the daughters are stored.
func (n *Node) Leaves(yield func(*Node) bool) { n.eachLeaf(yield) }

func (n *Node) eachLeaf(yield func(*Node) bool) bool {
	if n.Daughters == nil {
		return yield(n)
	}
	return !slices.ContainsFunc(n.Daughters, func(d *Node) bool { return !d.eachLeaf(yield) })
}

// Pair returns the two sentences, and a link for each leaf that has two words.
func (n *Node) Pair() (words [2][]string, links []alignment.Link) {
	for leaf := range n.Leaves {
		for side, position := range leaf.First {
			if words[side] = append(words[side], make([]string, max(position+1-len(words[side]), 0))...); position != None {
				words[side][position] = leaf.Labels[side]
			}
		}
		if min(leaf.First[0], leaf.First[1]) != None {
			links = append(links, alignment.Link{Source: int32(leaf.First[0]), Target: int32(leaf.First[1])})
		}
	}
	return words, links
}
