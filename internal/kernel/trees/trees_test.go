package trees_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/rulefold/rulefold/algo/lcfrs"
	"github.com/rulefold/rulefold/internal/format/lcfrsfmt"
	"github.com/rulefold/rulefold/internal/format/treebank"
	"github.com/rulefold/rulefold/internal/kernel/trees"
	"github.com/rulefold/rulefold/internal/kernel/verify"
	"github.com/rulefold/rulefold/internal/record"
)

// randomTree returns a tree with gaps, in which about a third of the words are punctuation.
func randomTree(rng *rand.Rand) *record.Tree {
	t, phrases := new(record.Tree), 1+rng.IntN(4)
	for i := range phrases {
		t.Phrases = append(t.Phrases, lcfrs.Phrase{Label: fmt.Sprint("P", rng.IntN(2)), Parent: int32(min(i-1, rng.IntN(max(i, 1))))})
	}
	for i := range phrases + rng.IntN(7) {
		t.Words = append(t.Words, lcfrs.Word{Text: fmt.Sprint(i), Tag: []string{"A", "B", "$,"}[rng.IntN(3)], Parent: int32(i % phrases)})
	}
	rng.Shuffle(len(t.Words), func(i, j int) { t.Words[i], t.Words[j] = t.Words[j], t.Words[i] })
	t.WordEdges, t.PhraseEdges = make([]treebank.Edge, len(t.Words)), make([]treebank.Edge, phrases)
	t.WordEdges[rng.IntN(len(t.Words))].Function = "HD"
	return t
}

func edit(t *testing.T, tree *record.Tree, edits ...trees.Edit) *record.Tree {
	t.Helper()
	for _, e := range edits {
		var err error
		if tree, err = (&trees.Editor{Edit: e}).Apply(t.Context(), tree); err != nil {
			t.Fatal(err)
		}
	}
	return tree
}

// constituents lists the phrases that have a word which passes keep, with those words. It leaves out
// virtual phrases and context. It also returns the total number of runs of words.
func constituents(t *record.Tree, keep func(lcfrs.Word) bool) (all []string, runs int) {
	for i, p := range t.Phrases {
		var words []string
		inRun := false
		for _, w := range t.Words {
			above := w.Parent
			for above != lcfrs.NoParent && int(above) != i {
				above = t.Phrases[above].Parent
			}
			if int(above) == i && keep(w) {
				words = append(words, w.Text)
			}
			if !inRun && int(above) == i {
				runs++
			}
			inRun = int(above) == i
		}
		if label := lcfrsfmt.Category(p.Label); label != "" && words != nil {
			all = append(all, fmt.Sprint(label, words))
		}
	}
	slices.Sort(all)
	return all, runs
}

func isWord(w lcfrs.Word) bool { return w.Tag != "$," }

func TestPunctuationMakesNoGap(t *testing.T) {
	rng, closed := rand.New(rand.NewPCG(1, 2)), 0
	for range 3000 {
		tree := randomTree(rng)
		attached, removed := edit(t, tree, trees.Edit{Punctuation: trees.Attach}), edit(t, tree, trees.Edit{Punctuation: trees.Remove})
		want, before := constituents(tree, isWord)
		withMarks, after := constituents(attached, isWord)
		without, least := constituents(removed, isWord)
		if !slices.Equal(withMarks, want) || !slices.Equal(without, want) || after != least || len(attached.Words) != len(tree.Words) ||
			want != nil && slices.ContainsFunc(removed.Words, func(w lcfrs.Word) bool { return !isWord(w) }) {
			t.Fatalf("%v: attached %v, removed %v", tree.Tree, attached.Tree, removed.Tree)
		}
		closed += before - after
	}
	if closed < 1000 {
		t.Errorf("only %d gaps were closed", closed)
	}
}

func markovize(t *testing.T, tree *record.Tree, b trees.Binarization) *record.Tree {
	t.Helper()
	b.Format = "lcfrs"
	return edit(t, tree, trees.Edit{Heads: new(trees.Heads)}, trees.Edit{Binarize: &b})
}

func productionsOf(t *record.Tree) (all []lcfrs.Production) {
	productions, _ := t.Productions(new(lcfrs.Extractor))
	for _, p := range productions {
		all = append(all, *p)
	}
	return all
}

func TestBinarizingKeepsThePhrases(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for x := range 2000 {
		tree := randomTree(rng)
		binary := markovize(t, tree, trees.Binarization{Order: []string{trees.HeadOutward, trees.HeadDriven}[x%2], Horizontal: x % 3, Ancestors: x % 5})
		want, _ := constituents(tree, func(lcfrs.Word) bool { return true })
		got, _ := constituents(binary, func(lcfrs.Word) bool { return true })
		if !slices.Equal(got, want) || slices.ContainsFunc(productionsOf(binary), func(p lcfrs.Production) bool { return p.Rank() > 2 }) {
			t.Fatalf("%v became %v", tree.Tree, binary.Tree)
		}
	}
}

// derivable tries every order of the children of each phrase, and reports whether the grammar has all the
// productions of one. It assumes one child of horizontal context, and no vertical context.
func derivable(grammar map[string]bool, tree *record.Tree) bool {
	var from func(p lcfrs.Production, order []int) bool
	from = func(p lcfrs.Production, order []int) bool {
		if p.Rank() <= 2 {
			return grammar[p.String()]
		}
		for i := 1; i <= p.Rank(); i++ {
			for j := 1; j <= p.Rank(); j++ {
				if i == j || order != nil && i != order[0] {
					continue
				}
				top, virtual := lcfrs.Reduce(&p, min(i, j), max(i, j), p.LHS+"|<"+p.RHS[j-1]+">")
				if grammar[virtual.String()] && from(top, []int{min(i, j)}) {
					return true
				}
			}
		}
		return false
	}
	return !slices.ContainsFunc(productionsOf(tree), func(p lcfrs.Production) bool { return !from(p, nil) })
}

func TestDeriverAgainstEveryOrder(t *testing.T) {
	rng, written, d := rand.New(rand.NewPCG(5, 6)), map[string]bool{}, verify.Deriver{Grammar: new(verify.TreeGrammar)}
	for range 400 {
		for _, p := range productionsOf(markovize(t, randomTree(rng), trees.Binarization{Order: trees.HeadDriven, Horizontal: 1})) {
			if !written[p.String()] {
				d.Grammar.Add(&lcfrsfmt.Entry{Production: p})
			}
			written[p.String()] = true
		}
	}
	outcomes := map[bool]int{}
	for range 1000 {
		tree := randomTree(rng)
		d.Findings = verify.Findings{}
		err := d.Add(t.Context(), tree)
		want := derivable(written, tree)
		if got := d.First[0].Kind.String(); err != nil || (got == "lexicon") != want {
			t.Fatalf("%v: got %s, %v; derivable is %v", tree.Tree, got, err, want)
		}
		outcomes[want]++
	}
	if min(outcomes[true], outcomes[false]) < 100 {
		t.Errorf("the outcomes are lopsided: %v", outcomes)
	}
}

func TestContextOfLabels(t *testing.T) {
	tree := &record.Tree{WordEdges: []treebank.Edge{{}, {}, {Function: "hd"}, {}, {}}, PhraseEdges: make([]treebank.Edge, 3)}
	tree.Phrases = []lcfrs.Phrase{{Label: "R", Parent: lcfrs.NoParent}, {Label: "S"}, {Label: "P", Parent: 1}}
	for tag := range strings.FieldsSeq("a b h c d") {
		tree.Words = append(tree.Words, lcfrs.Word{Text: "w", Tag: tag, Parent: 2})
	}
	for want, b := range map[string]trees.Binarization{
		"R S P P|<> P|<> P|<>":                                {},
		"R S P P|<c,h> P|<d,c,h> P|<b,d,c,h>":                 {Horizontal: 9},
		"R S^<R> P^<S> P^<S>|<c,h> P^<S>|<d,c> P^<S>|<b,d>":   {Horizontal: 2, Ancestors: 1},
		"R S^<R> P^<S,R> P^<S,R>|<c> P^<S,R>|<d> P^<S,R>|<b>": {Horizontal: 1, Ancestors: 9},
	} {
		var got []string
		b.Order = trees.HeadOutward
		for _, p := range markovize(t, tree, b).Phrases {
			got = append(got, p.Label)
		}
		if strings.Join(got, " ") != want {
			t.Errorf("%+v: got %s, want %s", b, got, want)
		}
	}
}
