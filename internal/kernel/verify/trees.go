// This file checks that a grammar derives the trees of a treebank. A derivation gives a tree if removing
// its virtual nodes and the context of its labels leaves that tree. The search goes from the top down,
// and tries each child of a phrase as the one that was added last. It does not know the heads, or the
// order or the amount of context with which the grammar was made.

package verify

import (
	"context"
	"encoding/binary"
	"fmt"
	"slices"

	"github.com/rulefold/rulefold/algo/lcfrs"
	"github.com/rulefold/rulefold/algo/strategy"
	"github.com/rulefold/rulefold/internal/format/lcfrsfmt"
	"github.com/rulefold/rulefold/internal/record"
)

// maxDeriving limits the variables that the search may visit for one tree, to a few seconds' worth.
const maxDeriving = 1 << 28

// A TreeGrammar is an LCFRS in memory. The zero value is empty. Once it is filled, it is safe for
// concurrent use.
type TreeGrammar struct {
	children map[string][][]string // the labels of the children of each production, by its signature
	lexicon  map[[2]string]bool    // word and tag
}

// appendSignature appends what a production must have to be of use: its left-hand side, its yield, and
// its children's categories.
func appendSignature(dst []byte, lhs string, y strategy.Yield, children []string) []byte {
	dst = record.AppendField(dst, lhs)
	for _, label := range children {
		dst = record.AppendField(dst, lcfrsfmt.Category(label))
	}
	for _, child := range y {
		dst = binary.AppendUvarint(dst, uint64(child))
	}
	return binary.AppendUvarint(dst, uint64(len(children)))
}

// Add adds a production. It skips one that no tree can have, because it has words outside the lexicon or
// uses a child's components out of order.
func (g *TreeGrammar) Add(e *lcfrsfmt.Entry) {
	if g.children == nil {
		g.children, g.lexicon = map[string][][]string{}, map[[2]string]bool{}
	}
	if e.IsLexical() {
		g.lexicon[[2]string{e.Symbols[0].Word, e.LHS}] = true
		return
	}
	var y strategy.Yield
	var children []string
	number, used := make([]int32, e.Rank()+1), make([]int32, e.Rank()+1)
	for _, s := range e.Symbols {
		if used[s.Child]++; s.Word != "" || s.IsVariable() && s.Component != used[s.Child] {
			return
		}
		if s.Component == 1 { // A tree has its children in the order of their first words.
			children = append(children, e.RHS[s.Child-1])
			number[s.Child] = int32(len(children))
		}
		y = append(y, number[s.Child])
	}
	signature := string(appendSignature(nil, e.LHS, y, children))
	g.children[signature] = append(g.children[signature], children)
}

// A Deriver checks the trees of one split.
type Deriver struct {
	Grammar *TreeGrammar
	Split   int
	Findings

	extractor lcfrs.Extractor
	phrases   []phrase
	known     map[string]bool // by label, and the children that it should derive
	failed    *lcfrs.Production
	work      int
	key       []byte
	yield     strategy.Yield
}

type phrase struct {
	*lcfrs.Production
	yield    strategy.Yield
	children []int32 // an index of Deriver.phrases, or aWord
}

const aWord = -1

// Add checks one tree. It returns a [record.Refusal] if the tree should be rejected.
func (d *Deriver) Add(ctx context.Context, t *record.Tree) error {
	productions, err := t.Productions(&d.extractor)
	if err != nil {
		return err
	}
	d.phrases, d.known, d.failed, d.work = d.phrases[:0], map[string]bool{}, nil, 0
	for _, p := range productions {
		d.phrases = append(d.phrases, phrase{Production: p, yield: p.AppendYield(nil)})
	}
	for _, word := range t.Words {
		for child, parent := int32(aWord), word.Parent; parent != lcfrs.NoParent; child, parent = parent, t.Phrases[parent].Parent {
			if d.phrases[parent].children = append(d.phrases[parent].children, child); len(d.phrases[parent].children) > 1 {
				break
			}
		}
	}
	root := slices.IndexFunc(t.Phrases, func(p lcfrs.Phrase) bool { return p.Parent == lcfrs.NoParent })
	derived := root < 0 || d.derivesPhrase(int32(root), t.Phrases[root].Label)
	unknown := slices.IndexFunc(t.Words, func(w lcfrs.Word) bool { return !d.Grammar.lexicon[[2]string{w.Text, w.Tag}] })
	switch place := (Place{d.Split, t.Line}); {
	case !derived && d.work > maxDeriving:
		return record.Refuse(fmt.Errorf("the search for the tree's derivation reached the limit of %d steps", maxDeriving))
	case !derived:
		d.add(Difference{Kind: underived, Place: place, Subject: d.failed.String()}, 1)
	case unknown >= 0:
		d.add(Difference{Kind: unknownWord, Place: place, Subject: fmt.Sprintf("%s -> %q", t.Words[unknown].Tag, t.Words[unknown].Text)}, 1)
	default:
		d.Matched++
	}
	return ctx.Err()
}

func (d *Deriver) derivesPhrase(i int32, label string) bool {
	p := &d.phrases[i]
	ok := d.derives(i, label, slices.Repeat([]byte{1}, p.Rank()), p.Rank())
	if !ok && d.failed == nil {
		d.failed = p.Production
	}
	return ok
}

// derivesChild reports whether label derives the child of phrase i that has the given index.
func (d *Deriver) derivesChild(i int32, index int, label string) bool {
	own, child := d.phrases[i].RHS[index], d.phrases[i].children[index]
	if child == aWord {
		return label == own
	}
	return (label == own || lcfrsfmt.Category(label) == own) && d.derivesPhrase(child, label)
}

// derives reports whether label derives some n children of phrase i. The set has a 1 for each of them.
func (d *Deriver) derives(i int32, label string, set []byte, n int) (ok bool) {
	p := &d.phrases[i]
	indexes, labels, number := make([]int, 0, n), make([]string, 0, n), make([]int32, len(set)+1)
	for index, in := range set {
		if in == 1 {
			indexes, labels = append(indexes, index), append(labels, p.RHS[index])
			number[index+1] = int32(len(indexes))
		}
	}
	whole := d.lookUp(p, label, labels, number, 0)
	// Words with the same tag are interchangeable, so many sets of a flat phrase are one problem.
	for _, index := range indexes {
		d.key = binary.AppendVarint(d.key, int64(p.children[index]))
	}
	key := string(binary.AppendUvarint(d.key, uint64(i)))
	if ok, known := d.known[key]; known || d.work > maxDeriving {
		return ok
	}
	d.work += 8 * len(key) // The limit bounds the memory too.
	defer func() { d.known[key] = ok }()

	for _, children := range whole {
		if slices.EqualFunc(indexes, children, func(index int, label string) bool { return d.derivesChild(i, index, label) }) {
			return true
		}
	}
	for turn := 0; turn < n && n > 2 && d.work <= maxDeriving; turn++ {
		x := (n - turn) % n                // The child added last is usually the leftmost, and otherwise far to the right.
		last, own := indexes[x], min(x, 1) // The child comes first in the production only if it is first in the set.
		for _, index := range indexes {
			number[index+1] = int32(2 - own)
		}
		labels[own], labels[1-own], number[last+1] = p.RHS[last], "", int32(1+own)
		for _, children := range d.lookUp(p, label, labels[:2], number, int32(2-own)) {
			set[last] = 0
			rest := d.derives(i, children[1-own], set, n-1)
			if set[last] = 1; rest && d.derivesChild(i, last, children[own]) {
				return true
			}
		}
	}
	return false
}

// lookUp returns the children of the productions of label that arrange a part of p. Child c of p is, or
// is inside, child number[c] of such a production, or is left out if that is 0. Adjacent variables inside
// the child numbered virtual are one component.
func (d *Deriver) lookUp(p *phrase, label string, children []string, number []int32, virtual int32) [][]string {
	y := d.yield[:0]
	for _, child := range p.yield {
		if c := number[child]; len(y) == 0 && c != 0 || len(y) > 0 && (c != y[len(y)-1] || c != 0 && c != virtual) {
			y = append(y, c)
		}
	}
	if y[len(y)-1] == 0 {
		y = y[:len(y)-1]
	}
	d.yield, d.key, d.work = y, appendSignature(d.key[:0], label, y, children), d.work+len(p.yield)+len(children)
	return d.Grammar.children[string(d.key)]
}
