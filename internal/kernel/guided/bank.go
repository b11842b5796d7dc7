// This file trains the flat model on a treebank of multitrees (the --bank file). The structure of
// each tree is taken as given, but a tree does not mark which daughter is the head of a phrase.
// Unless the phrase's label identifies the head, the head is a hidden variable that EM estimates.

package guided

import (
	"math"
	"slices"

	"github.com/rulefold/rulefold/algo/earley"
	"github.com/rulefold/rulefold/internal/format/multitree"
)

// maxHeads is the maximum number of daughters that are tried as the head of a phrase. The limit
// keeps the time linear in the number of daughters.
const maxHeads = 64

// isWord reports whether n is a leaf, or a tag whose only daughter is a leaf.
func isWord(n *multitree.Node) bool {
	return n.Daughters == nil || len(n.Daughters) == 1 && n.Daughters[0].Daughters == nil
}

func shapeOf(n *multitree.Node) string {
	return shape(n.First[0] != multitree.None, n.First[1] != multitree.None)
}

// bankTags returns the tag of each word of a tree, for both sentences. The sentences have the given
// lengths. A word that has no tag in the tree gets the tag untagged.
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

// hasLink reports whether n contains a leaf with a word in both languages.
func hasLink(n *multitree.Node) bool {
	return shapeOf(n) == both && (n.Daughters == nil || slices.ContainsFunc(n.Daughters, hasLink))
}

// flatten appends the daughters of the phrase n to dst, restructured so that the flat model can
// generate them. In that model, the head of a phrase is a word that appears in the same languages
// as the phrase. Two kinds of subphrase are therefore replaced by their own daughters:
//
//   - A subphrase that has words in both languages but no link, since it can never have a head.
//   - The first subphrase that appears in the same languages as n, if n still needs a head
//     (headless is set) and none of its own words can be the head.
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

// observe adds to the counts the choices that generate the treebank phrase n and its subphrases. It
// returns the logarithm of the phrase's weight. If several words could be the head, the counts are
// shared between them in proportion to their weights.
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

// eachChoice calls visit with each choice that the model makes to generate a phrase with the given
// daughters and head.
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
