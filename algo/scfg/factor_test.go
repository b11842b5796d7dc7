package scfg_test

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/rulefold/rulefold/algo/perm"
	"github.com/rulefold/rulefold/algo/scfg"
)

// rule builds a rule from sides written like "NP:1 de", in which a nonterminal contains a colon.
func rule(lhs, source, target string) *scfg.Rule {
	side := func(text string) (s scfg.Side) {
		for token := range strings.FieldsSeq(text) {
			label, number, linked := strings.Cut(token, ":")
			if index, _ := strconv.Atoi(number); linked {
				s = append(s, scfg.Symbol{Kind: scfg.Nonterminal, Index: int32(index), Text: label})
			} else {
				s = append(s, scfg.Symbol{Text: token})
			}
		}
		return s
	}
	return &scfg.Rule{LHS: lhs, Source: side(source), Target: side(target)}
}

func clone(r *scfg.Rule) *scfg.Rule {
	return &scfg.Rule{LHS: r.LHS, Source: slices.Clone(r.Source), Target: slices.Clone(r.Target)}
}

func printPieces(r *scfg.Rule) {
	n := 0
	fmt.Println(new(scfg.Factorizer).Factor(r, func(virtual *scfg.Rule) string {
		n++
		virtual.LHS = fmt.Sprint("V", n)
		fmt.Println(virtual)
		return virtual.LHS
	}))
}

// This example binarizes rule 7 of Huang et al. (2009). The result is their rules 8.
func ExampleFactorizer_Factor() {
	printPieces(rule("ADJP", "RB:1 fuze PP:2 de NN:3", "RB:1 responsible for the NN:3 PP:2"))
	// Output:
	// V1 -> RB:1 fuze, RB:1
	// V2 -> PP:1 de, PP:1
	// V3 -> V2:1 NN:2, responsible for the NN:2 V2:1
	// ADJP -> V1:1 V3:2, V1:1 V3:2
}

// This example factors rule 1 of Zhang and Gildea (2007) into the four rules that they show.
func ExampleFactorizer_Factor_nonBinarizable() {
	printPieces(rule("X", "A:1 B:2 C:3 D:4 E:5 F:6 G:7", "E:5 G:7 D:4 F:6 C:3 A:1 B:2"))
	// Output:
	// V1 -> D:1 E:2 F:3 G:4, E:2 G:4 D:1 F:3
	// V2 -> C:1 V1:2, V1:2 C:1
	// V3 -> A:1 B:2, A:1 B:2
	// X -> V3:1 V2:2, V2:2 V3:1
}

// randomRule returns a random rule whose nonterminals are drawn from labels, with occasional words.
func randomRule(rng *rand.Rand, lhs string, rank int, labels []string) *scfg.Rule {
	r := &scfg.Rule{LHS: lhs}
	words := func(side *scfg.Side) {
		for rng.IntN(3) == 0 {
			*side = append(*side, scfg.Symbol{Text: string(rune('a' + rng.IntN(2)))})
		}
	}
	var nonterminals scfg.Side
	words(&r.Source)
	words(&r.Target)
	for i := range rank {
		nonterminals = append(nonterminals, scfg.Symbol{Kind: scfg.Nonterminal, Index: int32(i + 1), Text: labels[rng.IntN(len(labels))]})
		r.Source = append(r.Source, nonterminals[i])
		words(&r.Source)
	}
	for _, i := range rng.Perm(rank) {
		r.Target = append(r.Target, nonterminals[i])
		words(&r.Target)
	}
	return r
}

type weighted struct {
	*scfg.Rule
	weight int
}

// derive returns every string pair that a label derives in a non-recursive grammar, with the total
// weight of the pair's derivations.
func derive(grammar []weighted, label string) map[[2]string]int {
	pairs := map[[2]string]int{}
	for _, r := range grammar {
		if r.LHS != label {
			continue
		}
		children := slices.DeleteFunc(slices.Clone(r.Source), func(s scfg.Symbol) bool { return s.Kind != scfg.Nonterminal })
		options := make([]map[[2]string]int, len(children))
		for i, child := range children {
			options[i] = derive(grammar, child.Text)
		}
		var choose func(chosen [][2]string, weight int)
		choose = func(chosen [][2]string, weight int) {
			if len(chosen) < len(children) {
				for pair, w := range options[len(chosen)] {
					choose(append(chosen, pair), weight*w)
				}
				return
			}
			var pair [2]string
			for i, side := range []scfg.Side{r.Source, r.Target} {
				for _, s := range side {
					if s.Kind == scfg.Word {
						pair[i] += s.Text
					} else {
						pair[i] += chosen[s.Index-1][i]
					}
				}
			}
			pairs[pair] += weight
		}
		choose(nil, r.weight)
	}
	return pairs
}

// In this test, identical virtual rules share one label, as they do when a whole grammar is
// binarized.
func TestGrammarsDeriveTheSameWeightedPairs(t *testing.T) {
	var f scfg.Factorizer
	for seed := range uint64(500) {
		rng := rand.New(rand.NewPCG(seed, 0))
		before := []weighted{
			{rule("A", "p", "P"), 2}, {rule("A", "q", "Q"), 3}, {rule("B", "r", "R"), 5},
			{randomRule(rng, "M", rng.IntN(4), []string{"B"}), 7},
		}
		for range 4 {
			before = append(before, weighted{randomRule(rng, "S", rng.IntN(8), []string{"A", "B", "M"}), 1 + rng.IntN(9)})
		}

		var after []weighted
		named := map[string]bool{}
		for _, r := range before {
			greatest := 0
			keep := func(piece *scfg.Rule, weight int) {
				after = append(after, weighted{clone(piece), weight})
			}
			top := f.Factor(r.Rule, func(virtual *scfg.Rule) string {
				greatest = max(greatest, len(virtual.AppendPermutation(nil)))
				if virtual.LHS = virtual.String(); !named[virtual.LHS] {
					named[virtual.LHS] = true
					keep(virtual, 1)
				}
				return virtual.LHS
			})
			keep(top, r.weight)
			if got, want := max(greatest, len(top.AppendPermutation(nil))), perm.Factor(r.AppendPermutation(nil)).BranchingFactor(); got != want {
				t.Fatalf("%v is split into rules of rank %d, not %d", r.Rule, got, want)
			}
		}
		if got, want := derive(after, "S"), derive(before, "S"); len(want) == 0 || !maps.Equal(got, want) {
			t.Fatalf("seed %d: %v derives %v\n%v derives %v", seed, before, want, after, got)
		}
	}
}

func TestLongRuleIsLinearAndAllocatesNothing(t *testing.T) {
	r := randomRule(rand.New(rand.NewPCG(1, 1)), "S", 200_000, []string{"A"})
	for i, order := 0, int32(200_000); i < len(r.Target); i++ {
		if r.Target[i].Kind == scfg.Nonterminal {
			r.Target[i].Index, order = order, order-1 // fully inverted, so the tree is as deep as the rule is long
		}
	}
	var f scfg.Factorizer
	symbols := 0
	name := func(virtual *scfg.Rule) string {
		symbols += len(virtual.Source) + len(virtual.Target)
		return "V"
	}
	if f.Factor(r, name); symbols > 3*(len(r.Source)+len(r.Target)) {
		t.Errorf("%d symbols became %d", len(r.Source)+len(r.Target), symbols)
	}
	if n := testing.AllocsPerRun(2, func() { f.Factor(r, name) }); n > 0 {
		t.Errorf("%v allocations", n)
	}
}
