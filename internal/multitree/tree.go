package multitree

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/rulefold/rulefold/algo/alignment"
)

// None is the position of a side that has no words.
const None = -1

// A Node is a constituent or, if it has no daughters, a leaf, whose labels are words.
type Node struct {
	Labels Labels
	// First is the position of its first word on each side, or None.
	First     [2]int
	Daughters []*Node
}

var brackets = strings.NewReplacer("(", "-LRB-", ")", "-RRB-")

// Spell returns a word or a label as a tree has it.
func Spell(word string) string { return brackets.Replace(word) }

// inOrder returns the daughters that have words on a side.
func (n *Node) inOrder(side int) []*Node {
	daughters := slices.DeleteFunc(slices.Clone(n.Daughters), func(d *Node) bool { return d.First[side] == None })
	slices.SortFunc(daughters, func(a, b *Node) int { return cmp.Compare(a.First[side], b.First[side]) })
	return daughters
}

// shown returns the labels of the sides that have words.
func (n *Node) shown() (l Labels) {
	for side, label := range n.Labels {
		if n.First[side] != None {
			l[side] = cmp.Or(Spell(label), NIL)
		}
	}
	return l
}

// String returns the multitree.
func (n *Node) String() string {
	return string(n.appendDaughters(append([]byte{'('}, n.shown().String()...)))
}

func (n *Node) appendDaughters(dst []byte) []byte {
	sides := [2][]*Node{n.inOrder(0), n.inOrder(1)}
	for _, d := range n.Daughters {
		daughter := Daughter{Labels: d.shown()}
		for side, ordered := range sides {
			if i, found := slices.BinarySearchFunc(ordered, d.First[side], func(d *Node, first int) int { return d.First[side] - first }); found {
				daughter.Ranks[side] = i + 1
			}
		}
		if d.Daughters == nil {
			dst = daughter.append(append(dst, ' '))
		} else {
			dst = d.appendDaughters(daughter.append(append(dst, " ("...)))
		}
	}
	return append(dst, ')')
}

// Side returns the source's tree for 0, and the target's for 1. If a constituent has a
// gap, each word has its position before it, as in disco-dop's brackets: 3=word.
func (n *Node) Side(side int) string {
	var text []byte
	var next int
	var write func(n *Node, numbered bool) bool
	write = func(n *Node, numbered bool) (inOrder bool) {
		if n.Daughters == nil {
			if numbered {
				text = append(strconv.AppendInt(text, int64(n.First[side]), 10), '=')
			}
			text, next = append(text, n.shown()[side]...), next+1
			return numbered || n.First[side] == next-1
		}
		text = append(append(text, '('), n.shown()[side]...)
		for _, d := range n.inOrder(side) {
			if text = append(text, ' '); !write(d, numbered) {
				return false
			}
		}
		text = append(text, ')')
		return true
	}
	if !write(n, false) {
		text = text[:0]
		write(n, true)
	}
	return string(text)
}

// Leaves yields them in the order of the daughters.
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

// maxDepth is as deep as a tree of binary rules can be.
const maxDepth = 2 * alignment.MaxWords

// Parse reads a multitree that has words on both sides.
func Parse(text string) (*Node, error) {
	tokens := Fields(strings.NewReplacer("(", " ( ", ")", " ) ").Replace(text))
	if len(tokens) < 2 || tokens[0] != "(" {
		return nil, errors.New(`a multitree begins with "(" and two categories`)
	}
	labels, err := ParseLabels(tokens[1])
	if err != nil {
		return nil, err
	}
	// Until the words are numbered, First has ranks.
	root := &Node{Labels: labels}
	open := []*Node{root}
	for i := 2; i < len(tokens); i++ {
		if len(open) == 0 {
			return nil, fmt.Errorf("%.40q follows the end of the multitree", tokens[i])
		}
		mother, opens := open[len(open)-1], tokens[i] == "(" && i+1 < len(tokens)
		if tokens[i] == ")" {
			if open = open[:len(open)-1]; mother.Daughters == nil {
				return nil, fmt.Errorf("the node %.40q has no daughters", mother.Labels)
			}
			continue
		} else if opens {
			i++
		}
		d, err := parseDaughter(tokens[i])
		if err != nil {
			return nil, err
		}
		n := &Node{Labels: d.Labels, First: [2]int{d.Ranks[0] - 1, d.Ranks[1] - 1}}
		for side, label := range n.Labels {
			if label != "" && mother.Labels[side] == "" {
				return nil, fmt.Errorf("the node %.40q is NIL where its daughter %.40q is not", mother.Labels, tokens[i])
			}
		}
		if mother.Daughters = append(mother.Daughters, n); opens {
			open = append(open, n)
		}
		if len(open) > maxDepth {
			return nil, fmt.Errorf("the multitree is deeper than the limit of %d", maxDepth)
		}
	}
	if len(open) > 0 {
		return nil, fmt.Errorf("the multitree ends with %d of its brackets open", len(open))
	}
	for side := range labels {
		if _, err := root.number(side, 0); err != nil {
			return nil, err
		}
	}
	return root, nil
}

// number turns the ranks of a side into positions from first on, and returns the next.
func (n *Node) number(side, first int) (next int, err error) {
	if n.First[side], next = first, first; n.Daughters == nil {
		return first + 1, nil
	}
	name := [...]string{"source", "target"}[side]
	for rank, d := range n.inOrder(side) {
		if d.First[side] != rank {
			return 0, fmt.Errorf("the %s ranks under %.40q do not count up from 1", name, n.Labels)
		}
		if next, err = d.number(side, next); err != nil {
			return 0, err
		}
	}
	if next == first {
		return 0, fmt.Errorf("the node %.40q has no %s words", n.Labels, name)
	}
	return next, nil
}
