package multitree

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/rulefold/rulefold/algo/alignment"
)

// maxDepth is the greatest depth that a tree of binary rules over the longest sentence pair can
// have.
const maxDepth = 2 * alignment.MaxWords

// Parse parses a multitree. The tree must have at least one word on each side.
func Parse(text string) (*Node, error) {
	tokens := Fields(strings.NewReplacer("(", " ( ", ")", " ) ").Replace(text))
	if len(tokens) < 2 || tokens[0] != "(" {
		return nil, errors.New(`a multitree must begin with "(" and two categories`)
	}
	labels, err := ParseLabels(tokens[1])
	if err != nil {
		return nil, err
	}
	// First temporarily stores each node's 0-based ranks. number replaces them with word positions.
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
				return nil, fmt.Errorf("the node %.40q is NIL in a language where its daughter %.40q has a label", mother.Labels, tokens[i])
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
		words, err := root.number(side, 0)
		if err != nil {
			return nil, err
		}
		if root.isNumbered(side, words) {
			root.renumber(side)
		}
	}
	return root, nil
}

// number replaces the ranks on one side of the subtree n with word positions, starting at first. It
// returns the position after the subtree's last word.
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

// isNumbered reports whether the words on a side are written with explicit positions, as in 3=word,
// which is how a tree with a gap is written. Every word must have a distinct, valid position, and
// at least one must differ from the position that the ranks imply.
func (n *Node) isNumbered(side, words int) (moved bool) {
	seen := make([]bool, words)
	for leaf := range n.Leaves {
		if leaf.First[side] == None {
			continue
		}
		number, word, _ := strings.Cut(leaf.Labels[side], "=")
		position, err := strconv.Atoi(number)
		if err != nil || word == "" || uint(position) >= uint(words) || seen[position] {
			return false
		}
		seen[position], moved = true, moved || position != leaf.First[side]
	}
	return moved
}

// renumber moves each word on a side to its explicit position, and removes the position from its
// label.
func (n *Node) renumber(side int) {
	if n.Daughters == nil {
		number, word, _ := strings.Cut(n.Labels[side], "=")
		n.First[side], _ = strconv.Atoi(number)
		n.Labels[side] = word
		return
	}
	for i, d := range n.inOrder(side) {
		if d.renumber(side); i == 0 || d.First[side] < n.First[side] {
			n.First[side] = d.First[side]
		}
	}
}
