package alignment

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/rulefold/rulefold/algo/scfg"
)

// flatTree parses a tree in Penn Treebank brackets.
func flatTree(text string) (tree scfg.Side) {
	for token := range strings.FieldsSeq(strings.ReplaceAll(text, ")", " )")) {
		switch token[0] {
		case '(':
			tree = append(tree, scfg.Symbol{Kind: scfg.Open, Text: token[1:]})
		case ')':
			tree = append(tree, scfg.Symbol{Kind: scfg.Close})
		default:
			tree = append(tree, scfg.Symbol{Kind: scfg.Word, Text: token})
		}
	}
	return tree
}

func symbolsOfKind(s scfg.Side, kind scfg.Kind) (n int32) {
	for _, symbol := range s {
		if symbol.Kind == kind {
			n++
		}
	}
	return n
}

// definedFrontier returns the root of a target tree and its other frontier nodes, by the definition
// of Galley et al. (2004): a node's span must not be empty, and its closure must not intersect its
// complement span.
func definedFrontier(tree scfg.Side, links []Link) (nodes []definedNode) {
	for start, s := range tree {
		if s.Kind != scfg.Open {
			continue
		}
		end := start + 1
		for symbolsOfKind(tree[start:end], scfg.Open) > symbolsOfKind(tree[start:end], scfg.Close) {
			end++
		}
		var span, complement []int32
		for _, l := range links {
			if symbolsOfKind(tree[:start], scfg.Word) <= l.Target && l.Target < symbolsOfKind(tree[:end], scfg.Word) {
				span = append(span, l.Source)
			} else {
				complement = append(complement, l.Source)
			}
		}
		var hull Span
		if len(span) > 0 {
			hull = Span{slices.Min(span), slices.Max(span) + 1}
		}
		intrudes := func(word int32) bool { return hull.Start <= word && word < hull.End }
		if start == 0 || len(span) > 0 && !slices.ContainsFunc(complement, intrudes) {
			nodes = append(nodes, definedNode{s.Text, [2]Span{hull, {int32(start), int32(end)}}})
		}
	}
	return nodes
}

// checkGHKM checks the minimal rules, and the rules composed of up to maxComposed of them. It uses
// the tree first as the target, and then as the source of the same pair with its sides exchanged.
func checkGHKM(t rapid.TB, e *Extractor, length int, tree scfg.Side, links []Link, maxComposed int) {
	words, side := numberedSentence("f", length)
	nodes := definedFrontier(tree, links)
	sides := [2]scfg.Side{side, tree}
	checkExtracted(t, e.TargetTreeRules(words, tree, links), rulesByDefinition(sides, nodes, onTarget), sides, links)
	composed, err := e.ComposedTargetTreeRules(words, tree, links, maxComposed)
	checkSameRules(t, composed, err, composedByDefinition(sides, nodes, onTarget, maxComposed), links)

	slices.Reverse(sides[:])
	for i := range nodes {
		slices.Reverse(nodes[i].spans[:])
	}
	var turned []Link
	for _, l := range links {
		turned = append(turned, Link{l.Target, l.Source, l.Possible})
	}
	checkExtracted(t, e.SourceTreeRules(tree, words, turned), rulesByDefinition(sides, nodes, onSource), sides, turned)
	composed, err = e.ComposedSourceTreeRules(tree, words, turned, maxComposed)
	checkSameRules(t, composed, err, composedByDefinition(sides, nodes, onSource, maxComposed), turned)
}

func TestGHKMOfAllSmallAlignments(t *testing.T) {
	var e Extractor
	for _, text := range []string{
		"(S)",
		"(S x)",
		"(S (A x) (B y))",
		"(S (T (A (B x))) (C) y)",
		"(S (A x) (B y) (C z))",
		"(S (P (A x) (B y)) (C z))",
		"(S (A x) (P (B y) (C z)))",
		"(S (P (A w) (B x)) (Q y (C z)))",
	} {
		tree := flatTree(text)
		leaves := int(symbolsOfKind(tree, scfg.Word))
		for length := 0; length <= 4 && length*leaves <= 12; length++ {
			for links := range everyLinkSet(length, leaves) {
				checkGHKM(t, &e, length, tree, links, 2)
				checkGHKM(t, &e, length, tree, links, len(tree))
			}
		}
	}
}

// drawParseTree draws a tree whose labels and words are all distinct.
func drawParseTree(t *rapid.T, leaves int) (tree scfg.Side) {
	depth := 0
	open := func() {
		tree = append(tree, scfg.Symbol{Kind: scfg.Open, Text: fmt.Sprint("N", len(tree))})
		depth++
	}
	closeTo := func(want int) {
		for ; depth > want; depth-- {
			tree = append(tree, scfg.Symbol{Kind: scfg.Close})
		}
	}
	open()
	for i := range leaves {
		for range rapid.IntRange(0, 3).Draw(t, "opens") {
			open()
		}
		tree = append(tree, scfg.Symbol{Kind: scfg.Word, Text: fmt.Sprint("e", i)})
		closeTo(max(1, depth-rapid.IntRange(0, 3).Draw(t, "closes")))
	}
	closeTo(0)
	return tree
}

func TestGHKMOfRandomPairs(t *testing.T) {
	var e Extractor
	rapid.Check(t, func(t *rapid.T) {
		length, leaves := rapid.IntRange(1, 25).Draw(t, "length"), rapid.IntRange(1, 25).Draw(t, "leaves")
		checkGHKM(t, &e, length, drawParseTree(t, leaves), drawLinksToExtract(t, length, leaves), rapid.IntRange(0, 5).Draw(t, "maxComposed"))
	})
}

func TestGHKMKeepsAnUnalignedLeafInTheRoot(t *testing.T) {
	tree := flatTree("(S (A x) (B y))")
	for target, want := range [][]string{
		{"S -> A:1, S(A:1 B(y))", "A -> a, A(x)"},
		{"S -> B:1, S(A(x) B:1)", "B -> a, B(y)"},
	} {
		links := []Link{{Target: int32(target)}}
		rules := new(Extractor).TargetTreeRules([]string{"a"}, tree, links)
		checkExtracted(t, rules, want, [2]scfg.Side{{{Text: "a"}}, tree}, links)
	}
}

func TestGHKMOfADeepTree(t *testing.T) {
	const depth = 1_000_000
	tree := slices.Concat(
		slices.Repeat(scfg.Side{{Kind: scfg.Open, Text: "A"}}, depth),
		scfg.Side{{Text: "x"}},
		slices.Repeat(scfg.Side{{Kind: scfg.Close}}, depth))
	var e Extractor
	for _, test := range []struct {
		links          []Link
		rules, symbols int
	}{
		{[]Link{{}}, depth, 3},
		{nil, 1, len(tree)},
	} {
		rules := 0
		for r := range e.TargetTreeRules([]string{"a"}, tree, test.links) {
			if rules++; len(r.Source) != 1 || len(r.Target) != test.symbols {
				t.Fatalf("links %v: rule %d has %d and %d symbols", test.links, rules, len(r.Source), len(r.Target))
			}
		}
		if rules != test.rules {
			t.Errorf("links %v: %d rules, want %d", test.links, rules, test.rules)
		}
	}
}

func TestGHKMPanicsWithoutATree(t *testing.T) {
	withNonterminal := scfg.Side{{Kind: scfg.Open}, {Kind: scfg.Nonterminal, Index: 1}, {Kind: scfg.Close}}
	for _, side := range []scfg.Side{
		nil, flatTree("x"), flatTree(")"), flatTree("(S x"), flatTree("(S x))"), flatTree("(S x) (S y)"), withNonterminal,
	} {
		func() {
			defer func() {
				if message, _ := recover().(string); !strings.Contains(message, "not one tree") {
					t.Errorf("%v: the panic is %q", side, message)
				}
			}()
			for r := range new(Extractor).TargetTreeRules(nil, side, nil) {
				t.Errorf("%v gave the rule %v", side, r)
			}
		}()
	}
}
