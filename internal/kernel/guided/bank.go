// Learning from a bank of multitrees. A tree there is taken as it is, but does not say
// which daughter is a head. So that is left to EM too, unless the label shows it.

package guided

import (
	"math"
	"slices"

	"github.com/rulefold/rulefold/algo/earley"
	"github.com/rulefold/rulefold/internal/format/multitree"
)

// maxHeads is how many of a phrase's daughters are tried as its head, so that the time is
// linear in their number.
const maxHeads = 64

// isWord reports whether a node is a leaf, or a tag over one.
func isWord(n *multitree.Node) bool {
	return n.Daughters == nil || len(n.Daughters) == 1 && n.Daughters[0].Daughters == nil
}

func shapeOf(n *multitree.Node) string {
	return shape(n.First[0] != multitree.None, n.First[1] != multitree.None)
}

// bankTags returns the tags of a tree's words.
func bankTags(root *multitree.Node, lengths [2]int) [2][]string {
	tags := [2][]string{slices.Repeat([]string{untagged}, lengths[0]), slices.Repeat([]string{untagged}, lengths[1])}
	var visit func(*multitree.Node)
	visit = func(n *multitree.Node) {
		for side, position := range n.First {
			if n.Daughters != nil && isWord(n) && position != multitree.None {
				tags[side][position] = n.Labels[side]
			}
		}
		for _, d := range n.Daughters {
			visit(d)
		}
	}
	visit(root)
	return tags
}

// hasLink reports whether a pair of words is under a node.
func hasLink(n *multitree.Node) bool {
	return shapeOf(n) == both && (n.Daughters == nil || slices.ContainsFunc(n.Daughters, hasLink))
}

// flatten appends a phrase's daughters as the model has them. A phrase needs a word for
// its head, with all the sides that it has itself. One without takes over the daughters of
// its first phrase that has those sides, and a phrase that can never have a head is dissolved.
func flatten(dst []*multitree.Node, n *multitree.Node, headless bool) []*multitree.Node {
	if isWord(n) {
		return append(dst, n)
	}
	headless = headless && !slices.ContainsFunc(n.Daughters, func(d *multitree.Node) bool { return isWord(d) && shapeOf(d) == shapeOf(n) })
	for _, d := range n.Daughters {
		switch {
		case shapeOf(d) == both && !hasLink(d):
			dst = flatten(dst, d, false)
		case headless && shapeOf(d) == shapeOf(n):
			dst, headless = flatten(dst, d, true), false
		default:
			dst = append(dst, d)
		}
	}
	return dst
}

// observe counts the choices in a phrase of a bank, and returns the logarithm of its weight.
func (e *flatEngine) observe(n *multitree.Node) (logWeight float64) {
	daughters := flatten(nil, n, true)
	var heads, projecting []*multitree.Node
	for _, d := range daughters {
		if !isWord(d) {
			logWeight += e.observe(d)
		} else if shapeOf(d) == shapeOf(n) {
			tags, _ := e.tagsAt(d.First)
			if heads = append(heads, d); tags[0] != "" && project(tags)[0] == n.Labels[0] || tags[1] != "" && project(tags)[1] == n.Labels[1] {
				projecting = append(projecting, d)
			}
		}
	}
	if projecting != nil {
		heads = projecting
	}
	heads = heads[:min(len(heads), maxHeads)]

	shares, sum := make([]float64, len(heads)), 0.0
	for i, head := range heads {
		e.eachChoice(daughters, head, func(c earley.Choice) { shares[i] += math.Log(e.weight(c)) })
	}
	greatest := slices.Max(shares)
	for i := range shares {
		shares[i] = math.Exp(shares[i] - greatest)
		sum += shares[i]
	}
	for i, head := range heads {
		e.eachChoice(daughters, head, func(c earley.Choice) { e.count(c, shares[i]/sum) })
		if tags, _ := e.tagsAt(head.First); !isWord(n) {
			e.facts[labelKey+" "+tags.String()+" "+n.Labels.String()] += shares[i] / sum
		}
	}
	return logWeight + greatest + math.Log(sum)
}

// eachChoice calls visit with the choices that make a phrase around a head.
func (e *flatEngine) eachChoice(daughters []*multitree.Node, head *multitree.Node, visit func(earley.Choice)) {
	var next earley.Choice
	_, next.Head = e.tagsAt(head.First)
	visit(next)
	for _, d := range daughters {
		if d == head {
			continue
		}
		c := next
		if c.Decision = earley.AddPhrase; isWord(d) {
			c.Decision = earley.AddWord
			_, c.Word = e.tagsAt(d.First)
		}
		for side, first := range d.First {
			if first > head.First[side] {
				c.Places[side] = earley.Right
			} else if first != multitree.None {
				c.Places[side] = earley.Left
			}
		}
		visit(c)
		next.Sisters = min(next.Sisters+1, earley.MaxSisters)
	}
	next.Decision = earley.Stop
	visit(next)
}
