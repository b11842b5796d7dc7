package alignment

import (
	"fmt"
	"iter"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/rulefold/rulefold/algo/scfg"
)

// A definedNode is a node of a derivation, computed directly from the definitions.
type definedNode struct {
	label string
	spans [2]Span
}

// childrenByDefinition returns the nodes directly inside parent, judging by their spans on the side
// nestedOn.
func childrenByDefinition(parent definedNode, nodes []definedNode, nestedOn int) (children []definedNode) {
	inside := func(a, b definedNode) bool {
		x, y := a.spans[nestedOn], b.spans[nestedOn]
		return x != y && y.Start <= x.Start && x.End <= y.End
	}
	for _, n := range nodes {
		between := func(m definedNode) bool { return inside(n, m) && inside(m, parent) }
		if inside(n, parent) && !slices.ContainsFunc(nodes, between) {
			children = append(children, n)
		}
	}
	slices.SortFunc(children, bySourceStart)
	return children
}

func bySourceStart(a, b definedNode) int {
	return int(a.spans[onSource].Start - b.spans[onSource].Start)
}

// cutByDefinition returns the rule of a node, with a nonterminal for each hole.
func cutByDefinition(sides [2]scfg.Side, node definedNode, holes []definedNode) string {
	holes = slices.SortedFunc(slices.Values(holes), bySourceStart)
	var cut [2]scfg.Side
	for side, span := range node.spans {
		for i := span.Start; i < span.End; i++ {
			k := slices.IndexFunc(holes, func(c definedNode) bool { return c.spans[side].Start <= i && i < c.spans[side].End })
			if k < 0 {
				cut[side] = append(cut[side], sides[side][i])
			} else if i == holes[k].spans[side].Start {
				cut[side] = append(cut[side], scfg.Symbol{Kind: scfg.Nonterminal, Index: int32(k + 1), Text: holes[k].label})
			}
		}
	}
	return (&scfg.Rule{LHS: node.label, Source: cut[onSource], Target: cut[onTarget]}).String()
}

// widened returns the root of a derivation, extended to cover the whole of both sides.
func widened(root definedNode, sides [2]scfg.Side) definedNode {
	return definedNode{root.label, [2]Span{{0, int32(len(sides[onSource]))}, {0, int32(len(sides[onTarget]))}}}
}

// rulesByDefinition returns the minimal rules of a derivation, in the order that Extractor
// documents. The first node is the root.
func rulesByDefinition(sides [2]scfg.Side, nodes []definedNode, nestedOn int) (rules []string) {
	var visit func(node, whole definedNode)
	visit = func(node, whole definedNode) {
		children := childrenByDefinition(node, nodes, nestedOn)
		rules = append(rules, cutByDefinition(sides, whole, children))
		for _, c := range children {
			visit(c, c)
		}
	}
	visit(nodes[0], widened(nodes[0], sides))
	return rules
}

// checkSameRules checks that rules yields the rules in want, in any order. It first breaks out of
// one loop over rules, to check that doing so does not affect the next loop.
func checkSameRules(t rapid.TB, rules iter.Seq[*scfg.Rule], err error, want []string, links []Link) {
	t.Helper()
	if err != nil {
		t.Fatalf("links %v: %v", links, err)
	}
	left := len(want) / 2
	for range rules {
		if left--; left < 0 {
			break
		}
	}
	var got []string
	for r := range rules {
		got = append(got, r.String())
	}
	slices.Sort(got)
	if slices.Sort(want); !slices.Equal(got, want) {
		t.Fatalf("links %v:\n got %q\nwant %q", links, got, want)
	}
}

// composeRules rebuilds the pair by substituting the minimal rules into the first rule. They must
// be in the order that Extractor documents.
func composeRules(t rapid.TB, rules []scfg.Rule) [2]scfg.Side {
	var expand func() [2]scfg.Side
	expand = func() (sides [2]scfg.Side) {
		r := rules[0]
		rules = rules[1:]
		p := r.AppendPermutation(nil)
		if err := p.Validate(); err != nil {
			t.Fatalf("%v: %v", &r, err)
		}
		var children [][2]scfg.Side
		var labels []string
		for range p {
			labels = append(labels, rules[0].LHS)
			children = append(children, expand())
		}
		for side, symbols := range [2]scfg.Side{r.Source, r.Target} {
			for _, s := range symbols {
				if s.Kind != scfg.Nonterminal {
					sides[side] = append(sides[side], s)
					continue
				}
				if s.Text != labels[s.Index-1] {
					t.Fatalf("%v: nonterminal %d is rewritten by a rule for %s", &r, s.Index, labels[s.Index-1])
				}
				sides[side] = append(sides[side], children[s.Index-1][side]...)
			}
		}
		return sides
	}
	sides := expand()
	if len(rules) > 0 {
		t.Fatalf("%d rules are left over", len(rules))
	}
	return sides
}

// checkExtracted checks that the extracted rules equal want, and that composing them gives sides.
func checkExtracted(t rapid.TB, extracted iter.Seq[*scfg.Rule], want []string, sides [2]scfg.Side, links []Link) {
	t.Helper()
	var rules []scfg.Rule
	var got []string
	for r := range extracted {
		rules = append(rules, scfg.Rule{LHS: r.LHS, Source: slices.Clone(r.Source), Target: slices.Clone(r.Target)})
		got = append(got, r.String())
	}
	if !slices.Equal(got, want) {
		t.Fatalf("links %v:\n got %q\nwant %q", links, got, want)
	}
	if back := composeRules(t, rules); !slices.Equal(back[0], sides[0]) || !slices.Equal(back[1], sides[1]) {
		t.Fatalf("links %v: %q compose to %v, want %v", links, got, back, sides)
	}
}

// numberedSentence returns n distinct words, as strings and as a side.
func numberedSentence(prefix string, n int) (words []string, side scfg.Side) {
	for i := range n {
		words = append(words, fmt.Sprint(prefix, i))
		side = append(side, scfg.Symbol{Kind: scfg.Word, Text: words[i]})
	}
	return words, side
}

// everyLinkSet yields all alignments of sentences of the given lengths.
func everyLinkSet(sources, targets int) iter.Seq[[]Link] {
	return func(yield func([]Link) bool) {
		for set := range 1 << (sources * targets) {
			var links []Link
			for i := range sources * targets {
				if set>>i&1 != 0 {
					links = append(links, Link{Source: int32(i / targets), Target: int32(i % targets)})
				}
			}
			if !yield(links) {
				return
			}
		}
	}
}

// drawLinksToExtract draws links in any order, with some repeats. Most are near the diagonal,
// because scattered links would usually produce only one rule.
func drawLinksToExtract(t *rapid.T, sources, targets int) []Link {
	return rapid.SliceOfN(rapid.Custom(func(t *rapid.T) Link {
		source := rapid.IntRange(0, sources-1).Draw(t, "source")
		reach := rapid.SampledFrom([]int{0, 1, 1, 2, targets}).Draw(t, "reach")
		centre := source * targets / sources
		target := rapid.IntRange(max(0, centre-reach), min(targets-1, centre+reach)).Draw(t, "target")
		return Link{int32(source), int32(target), rapid.Bool().Draw(t, "possible")}
	}), 0, sources+targets).Draw(t, "links")
}

// An extractionCase has the same words on both sides, and a tree for either.
type extractionCase struct {
	words []string
	tree  scfg.Side
	links []Link
}

// pairwiseSwapped returns n words under a right-branching tree, with links that swap each
// even-numbered word with the next word.
func pairwiseSwapped(n int) (c extractionCase) {
	c.words, _ = numberedSentence("w", n)
	open, closing := scfg.Symbol{Kind: scfg.Open, Text: "A"}, scfg.Symbol{Kind: scfg.Close}
	for i, word := range c.words {
		c.tree = append(c.tree, open, open, scfg.Symbol{Kind: scfg.Word, Text: word}, closing)
		c.links = append(c.links, Link{Source: int32(i), Target: int32(i ^ 1)})
	}
	c.tree = append(c.tree, slices.Repeat(scfg.Side{closing}, n)...)
	return c
}

// ruleCounters count the rules of each extraction method, up to a limit. Each counter has its own
// loop, as a real caller would, so that the compiler can inline the iterator.
var ruleCounters = []struct {
	name  string
	count func(e *Extractor, c extractionCase, limit int) int
}{
	{"PhraseRules", func(e *Extractor, c extractionCase, limit int) (n int) {
		for range e.PhraseRules(c.words, c.words, c.links) {
			if n++; n == limit {
				break
			}
		}
		return n
	}},
	{"TargetTreeRules", func(e *Extractor, c extractionCase, limit int) (n int) {
		for range e.TargetTreeRules(c.words, c.tree, c.links) {
			if n++; n == limit {
				break
			}
		}
		return n
	}},
	{"SourceTreeRules", func(e *Extractor, c extractionCase, limit int) (n int) {
		for range e.SourceTreeRules(c.tree, c.words, c.links) {
			if n++; n == limit {
				break
			}
		}
		return n
	}},
}

func TestExtractorDoesNotAllocate(t *testing.T) {
	c := pairwiseSwapped(200)
	for _, method := range ruleCounters {
		var e Extractor
		if n := testing.AllocsPerRun(5, func() { method.count(&e, c, -1) }); n > 0 {
			t.Errorf("%s: %v allocations", method.name, n)
		}
	}
}

func TestExtractorAfterAnAbandonedLoop(t *testing.T) {
	var used Extractor
	long, short := pairwiseSwapped(20), pairwiseSwapped(6)
	for _, method := range ruleCounters {
		if n := method.count(&used, long, 3); n != 3 {
			t.Errorf("%s: %d rules before the break, want 3", method.name, n)
		}
		if got, want := method.count(&used, short, -1), method.count(new(Extractor), short, -1); got != want {
			t.Errorf("%s: %d rules, want %d", method.name, got, want)
		}
	}
}

func BenchmarkExtractor(b *testing.B) {
	for _, method := range ruleCounters {
		for _, n := range []int{20, 20_000} {
			b.Run(fmt.Sprintf("%s/words=%d", method.name, n), func(b *testing.B) {
				var e Extractor
				c := pairwiseSwapped(n)
				for b.Loop() {
					method.count(&e, c, -1)
				}
				b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*n), "ns/word")
			})
		}
	}
}
