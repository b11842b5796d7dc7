package record

import (
	"fmt"
	"iter"

	"github.com/rulefold/rulefold/algo/lcfrs"
)

// A Tree is a sentence of a treebank.
type Tree struct {
	lcfrs.Tree
	Dependencies bool
	// Line counts the lines before its first in its split.
	Line int64
	// Group is that of its productions, with a [Label] if they are grouped by their left-hand sides.
	Group Key
}

// Productions returns that of each phrase, or a [Refusal].
func (t *Tree) Productions(e *lcfrs.Extractor) (iter.Seq2[int, *lcfrs.Production], error) {
	productions, err := e.Extract(&t.Tree)
	if err != nil {
		return nil, Refuse(fmt.Errorf("the tree is broken: %w", err))
	}
	return productions, nil
}

// Text stands for the tree in the file of rejects.
func (t *Tree) Text() (text []byte) {
	for _, word := range t.Words {
		text = append(append(text, word.Text...), ' ')
	}
	return text[:max(len(text)-1, 0)]
}

func (t *Tree) origin() origin {
	return origin{line: t.Line, weight: 1, text: t.Text(), group: t.Group}
}

// A TreeBatch has the trees of one file.
type TreeBatch struct {
	Header
	Dependencies bool
	Group        Key
	Words        List[lcfrs.Word]
	Phrases      List[lcfrs.Phrase]
	Lines        []int64
}

// BuildTrees returns a builder.
func BuildTrees(emit func(*TreeBatch) error) *Builder[Tree, *TreeBatch] {
	return &Builder[Tree, *TreeBatch]{new(TreeBatch), emit}
}

func (b *TreeBatch) add(t *Tree) {
	b.Words.set(b.Len(), t.Words)
	b.Phrases.set(b.Len(), t.Phrases)
	b.Dependencies, b.Group, b.Lines = t.Dependencies, t.Group, append(b.Lines, t.Line)
}

func (b *TreeBatch) size() int {
	const nodeBytes = 100 // with the line that its strings are cut from
	return nodeBytes * (len(b.Words.Values) + len(b.Phrases.Values))
}

func (b *TreeBatch) next() *TreeBatch {
	h := b.Head()
	return &TreeBatch{Words: b.Words.room(h), Phrases: b.Phrases.room(h)}
}

// Len returns the number of trees.
func (b *TreeBatch) Len() int { return len(b.Lines) }

// All yields the trees.
func (b *TreeBatch) All() iter.Seq[*Tree] {
	return func(yield func(*Tree) bool) {
		var t Tree
		for row, line := range b.Lines {
			if t = (Tree{lcfrs.Tree{Words: b.Words.At(row), Phrases: b.Phrases.At(row)}, b.Dependencies, line, b.Group}); !yield(&t) {
				return
			}
		}
	}
}
