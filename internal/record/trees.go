package record

import (
	"fmt"
	"iter"

	"github.com/rulefold/rulefold/algo/lcfrs"
	"github.com/rulefold/rulefold/internal/format/treebank"
)

// A Tree is a sentence of a treebank.
type Tree struct {
	lcfrs.Tree
	WordEdges, PhraseEdges []treebank.Edge
	// Dependencies is set if Phrases[i] is the phrase of Words[i], as in [treebank.Format].
	Dependencies bool
	// Argument is the index of the input path, among those the user gave, that the tree came from.
	Argument int
	// Line is the 0-based number of the tree's first line within its split.
	Line int64
	// The Group of the Row contains a [Label] placeholder if the tree's productions are grouped by
	// left-hand side.
	Row
}

// Productions returns an iterator over the production of each phrase in the tree. It returns a
// [Refusal] if the tree is malformed.
func (t *Tree) Productions(e *lcfrs.Extractor) (iter.Seq2[int, *lcfrs.Production], error) {
	productions, err := e.Extract(&t.Tree)
	if err != nil {
		return nil, Refuse(fmt.Errorf("the tree is broken: %w", err))
	}
	return productions, nil
}

// Text returns the words of the sentence, which represent the tree in the rejects file.
func (t *Tree) Text() (text []byte) {
	for _, word := range t.Words {
		text = append(append(text, word.Text...), ' ')
	}
	return text[:max(len(text)-1, 0)]
}

func (t *Tree) origin() origin {
	return origin{line: t.Line, weight: 1, text: t.Text(), group: t.Group}
}

// A TreeBatch is a batch of trees from one file.
type TreeBatch struct {
	Header
	Dependencies           bool
	Argument               int
	Beside                 Beside
	Words                  List[lcfrs.Word]
	Phrases                List[lcfrs.Phrase]
	WordEdges, PhraseEdges List[treebank.Edge]
	Lines                  []int64
}

// BuildTrees returns a builder that passes each full batch of trees to emit.
func BuildTrees(emit func(*TreeBatch) error) *Builder[Tree, *TreeBatch] {
	return &Builder[Tree, *TreeBatch]{new(TreeBatch), emit}
}

func (b *TreeBatch) add(t *Tree) {
	b.Words.set(b.Len(), t.Words)
	b.Phrases.set(b.Len(), t.Phrases)
	b.WordEdges.set(b.Len(), t.WordEdges)
	b.PhraseEdges.set(b.Len(), t.PhraseEdges)
	b.Beside.set(b.Len(), &t.Row)
	b.Dependencies, b.Argument, b.Lines = t.Dependencies, t.Argument, append(b.Lines, t.Line)
}

func (b *TreeBatch) size() int {
	const nodeBytes = 100 // includes the input line that the node's strings point into
	return nodeBytes * (len(b.Words.Values) + len(b.Phrases.Values))
}

func (b *TreeBatch) next() *TreeBatch {
	h := b.Head()
	return &TreeBatch{Words: b.Words.room(h), Phrases: b.Phrases.room(h), WordEdges: b.WordEdges.room(h), PhraseEdges: b.PhraseEdges.room(h), Beside: b.Beside.room(h)}
}

// Len returns the number of trees.
func (b *TreeBatch) Len() int { return len(b.Lines) }

// All yields the trees.
func (b *TreeBatch) All() iter.Seq[*Tree] {
	return func(yield func(*Tree) bool) {
		var t Tree
		for row, line := range b.Lines {
			t = Tree{lcfrs.Tree{Words: b.Words.At(row), Phrases: b.Phrases.At(row)}, b.WordEdges.At(row), b.PhraseEdges.At(row), b.Dependencies, b.Argument, line, b.Beside.at(row)}
			if !yield(&t) {
				return
			}
		}
	}
}
