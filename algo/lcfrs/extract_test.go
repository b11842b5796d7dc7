package lcfrs_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/rulefold/rulefold/algo/lcfrs"
)

// When a tree's productions are evaluated, the components of each phrase must be the maximal runs
// of the words below it.
func TestExtractAgainstTheWordsBelow(t *testing.T) {
	var e lcfrs.Extractor
	rng := rand.New(rand.NewPCG(1, 2))
	for range 2000 {
		var tree lcfrs.Tree
		phrases := 1 + rng.IntN(7)
		for i := range phrases {
			tree.Phrases = append(tree.Phrases, lcfrs.Phrase{Label: fmt.Sprint("P", i), Parent: int32(rng.IntN(i+1) - 1)})
		}
		for i := range phrases + rng.IntN(6) {
			tree.Words = append(tree.Words, lcfrs.Word{Tag: fmt.Sprint("T", i), Parent: int32(i % phrases)})
		}
		rng.Shuffle(len(tree.Words), func(i, j int) { tree.Words[i], tree.Words[j] = tree.Words[j], tree.Words[i] })

		all, err := e.Extract(&tree)
		if err != nil {
			t.Fatal(err)
		}
		var productions []*lcfrs.Production
		for _, p := range all {
			productions = append(productions, p)
		}
		tuples := map[string][]string{}
		for i, p := range slices.Backward(productions) {
			var text string
			for _, w := range tree.Words {
				above := w.Parent
				for int(above) > i {
					above = tree.Phrases[above].Parent
				}
				text += map[bool]string{true: w.Tag + ".1 ", false: "|"}[int(above) == i]
			}
			tuples[p.LHS] = evaluate(p, tuples)
			if want := strings.FieldsFunc(text, func(r rune) bool { return r == '|' }); p.Validate() != nil || !slices.Equal(tuples[p.LHS], want) {
				t.Fatalf("%v: %v gives %q, want %q", tree, p, tuples[p.LHS], want)
			}
		}
	}
}

// The definitions speak of the words below any two phrases, where Discontinuity looks only at siblings.
func TestDiscontinuityAgainstTheDefinition(t *testing.T) {
	rng, illNested := rand.New(rand.NewPCG(3, 4)), 0
	for range 3000 {
		tree, phrases := lcfrs.Tree{Phrases: []lcfrs.Phrase{{Parent: lcfrs.NoParent}}}, 1+rng.IntN(6)
		for i := 1; i < phrases; i++ {
			tree.Phrases = append(tree.Phrases, lcfrs.Phrase{Parent: int32(rng.IntN(i))})
		}
		for _, i := range rng.Perm(phrases + rng.IntN(6)) {
			tree.Words = append(tree.Words, lcfrs.Word{Parent: int32(i % phrases)})
		}
		below := make([][]int, phrases)
		for i, w := range tree.Words {
			for above := w.Parent; above != lcfrs.NoParent; above = tree.Phrases[above].Parent {
				below[above] = append(below[above], i)
			}
		}
		wantDegree, wantNested := 0, true
		for _, a := range below {
			gaps := 0
			for i := 1; i < len(a); i++ {
				gaps += min(a[i]-a[i-1]-1, 1)
			}
			wantDegree = max(wantDegree, gaps)
			for _, b := range below {
				between := func(i int) bool { return a[0] < b[0] && b[0] < i && i < b[len(b)-1] }
				if !slices.Contains(a, b[0]) && slices.ContainsFunc(a, between) {
					wantNested = false
				}
			}
		}
		productions, _ := new(lcfrs.Extractor).Extract(&tree)
		if degree, nested := lcfrs.Discontinuity(productions); degree != wantDegree || nested != wantNested {
			t.Fatalf("%v: got %d, %v; want %d, %v", tree, degree, nested, wantDegree, wantNested)
		} else if !nested {
			illNested++
		}
	}
	if illNested < 100 {
		t.Errorf("only %d trees are ill-nested", illNested)
	}
}

func TestExtractRefusesWhatIsNoTree(t *testing.T) {
	var tangle lcfrs.Tree
	for i := range int32(6000) {
		tangle.Phrases = append(tangle.Phrases, lcfrs.Phrase{Parent: i - 1})
		tangle.Words = append(tangle.Words, lcfrs.Word{Parent: i % 2 * 5999})
	}
	for want, tree := range map[string]lcfrs.Tree{
		"a cycle":         {Words: []lcfrs.Word{{}}, Phrases: []lcfrs.Phrase{{Parent: 1}, {Parent: 0}}},
		"not in the tree": {Words: []lcfrs.Word{{Parent: 1}}, Phrases: []lcfrs.Phrase{{Parent: -1}}},
		"has no words":    {Words: []lcfrs.Word{{}}, Phrases: []lcfrs.Phrase{{Parent: -1}, {Parent: 0}}},
		"more spans":      tangle,
	} {
		if _, err := new(lcfrs.Extractor).Extract(&tree); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}
