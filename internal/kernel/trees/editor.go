// Package trees changes the trees of a treebank as parsers do before they learn a grammar. It moves or
// removes punctuation, relabels roots and function tags, finds heads, and binarizes.
package trees

import (
	"context"
	"slices"
	"strings"

	"github.com/rulefold/rulefold/algo/lcfrs"
	"github.com/rulefold/rulefold/algo/strategy"
	"github.com/rulefold/rulefold/internal/format/treebank"
	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/schemas"
)

// The values of [Edit.Punctuation] and [Edit.Functions].
const (
	Keep   = "keep"
	Attach = "attach"
	Remove = "remove"
	Cut    = "cut"
)

// An Edit is one change to every tree. At most one of its fields is set.
type Edit struct {
	Punctuation, Root, Functions string
	Heads                        *Heads
	Binarize                     *Binarization
}

// An Editor applies an [Edit]. It is not safe for concurrent use.
type Editor struct {
	Edit
	Changes schemas.TreeChanges

	extractor lcfrs.Extractor
	// nodes lists the words of the current tree, and then its phrases.
	nodes        []node
	words        int32
	dependencies bool
	edited       record.Tree

	yield   strategy.Yield
	context []string
}

type node struct {
	label, word string // A word's label is its tag.
	treebank.Edge
	parent   int32
	children []int32 // ordered by their first words; see findChildren
	gone     bool
	scratch  int32
}

// Apply returns the edited tree, which is valid until the next call. It returns a [record.Refusal] if
// the tree should be rejected.
func (e *Editor) Apply(ctx context.Context, t *record.Tree) (*record.Tree, error) {
	productions, err := t.Productions(&e.extractor) // The edits rely on the tree being sound.
	if err != nil {
		return nil, err
	}
	switch e.load(t); {
	case e.Punctuation != "":
		e.placePunctuation()
	case e.Root != "":
		e.labelRoot()
	case e.Functions != "":
		e.labelFunctions()
	case e.Heads != nil:
		e.findHeads()
	case e.Binarize != nil:
		err = e.binarize(ctx, productions)
	}
	return e.store(t), err
}

func (e *Editor) load(t *record.Tree) {
	e.nodes, e.words, e.dependencies = e.nodes[:0], int32(len(t.Words)), t.Dependencies
	index := func(parent int32) int32 {
		if parent == lcfrs.NoParent {
			return parent
		}
		return e.words + parent
	}
	for i, w := range t.Words {
		e.add(node{label: w.Tag, word: w.Text, Edge: t.WordEdges[i], parent: index(w.Parent)})
	}
	for i, p := range t.Phrases {
		e.add(node{label: p.Label, Edge: t.PhraseEdges[i], parent: index(p.Parent)})
	}
}

// add appends a node, and returns its index. It reuses the memory of an earlier tree's children.
func (e *Editor) add(n node) int32 {
	i := len(e.nodes)
	e.nodes = slices.Grow(e.nodes, 1)[:i+1]
	n.children = e.nodes[i].children[:0]
	e.nodes[i] = n
	return int32(i)
}

func (e *Editor) store(original *record.Tree) *record.Tree {
	t, phrases := &e.edited, int32(0)
	*t = record.Tree{
		Tree: lcfrs.Tree{Words: t.Words[:0], Phrases: t.Phrases[:0]}, WordEdges: t.WordEdges[:0], PhraseEdges: t.PhraseEdges[:0],
		Dependencies: e.dependencies, Argument: original.Argument, Line: original.Line, Row: original.Row,
	}
	for i := e.words; int(i) < len(e.nodes); i++ {
		if e.nodes[i].scratch = phrases; !e.nodes[i].gone {
			phrases++
		}
	}
	for i := range e.nodes {
		n, parent := &e.nodes[i], int32(lcfrs.NoParent)
		if n.parent != lcfrs.NoParent {
			parent = e.nodes[n.parent].scratch
		}
		switch {
		case n.gone:
		case int32(i) < e.words:
			t.Words, t.WordEdges = append(t.Words, lcfrs.Word{Text: n.word, Tag: n.label, Parent: parent}), append(t.WordEdges, n.Edge)
		default:
			t.Phrases, t.PhraseEdges = append(t.Phrases, lcfrs.Phrase{Label: n.label, Parent: parent}), append(t.PhraseEdges, n.Edge)
		}
	}
	return t
}

// findChildren fills in the children of each phrase, in the order in which its production has them.
func (e *Editor) findChildren() {
	for word := range e.words {
		for child := word; e.nodes[child].parent != lcfrs.NoParent; child = e.nodes[child].parent {
			parent := &e.nodes[e.nodes[child].parent]
			if parent.children = append(parent.children, child); len(parent.children) > 1 {
				break
			}
		}
	}
}

// top returns the node above all others. The readers give a tree only one.
func (e *Editor) top() int32 {
	return int32(slices.IndexFunc(e.nodes, func(n node) bool { return n.parent == lcfrs.NoParent }))
}

// labelRoot renames a node that only holds the tree together. Above any other, it adds a root.
func (e *Editor) labelRoot() {
	top := e.top()
	label, isAdded := e.nodes[top].label, !e.dependencies && top >= e.words || top >= 2*e.words
	if isAdded && (label == e.Root || slices.Contains([]string{"VROOT", "ROOT", "TOP", "top", "S1"}, label)) {
		e.nodes[top].label = e.Root
		return
	}
	root := e.add(node{label: e.Root, parent: lcfrs.NoParent})
	e.nodes[top].parent = root
}

func (e *Editor) labelFunctions() {
	for i := range e.nodes {
		switch n, isPhrase := &e.nodes[i], int32(i) >= e.words; {
		case e.Functions == Cut && e.dependencies && isPhrase:
			if relation, _, _ := strings.Cut(n.label, ":"); relation != "" {
				n.label = relation
			}
		case e.Functions == Cut:
			n.label = n.category()
		case isPhrase && n.Function != "":
			n.label = n.category() + "-" + n.Function
		}
	}
}

// category returns the node's label without its function.
func (n *node) category() string {
	if rest, ok := strings.CutSuffix(n.label, n.Function); ok && n.Function != "" && len(rest) > 1 {
		if category, ok := strings.CutSuffix(rest, "-"); ok {
			return category
		}
	}
	return n.label
}
