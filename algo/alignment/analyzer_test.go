package alignment_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/rulefold/rulefold/algo/alignment"
	"github.com/rulefold/rulefold/algo/perm"
)

// worthOf returns the worth of m. It fails the test unless m is a matching of links, in target
// order.
func worthOf(t rapid.TB, m alignment.Matching, links []alignment.Link) (w worth) {
	t.Helper()
	rest, used := distinctLinks(links), map[int32]bool{}
	for i, l := range m.Links {
		at := slices.Index(rest, l)
		if at < 0 || used[l.Source] || i > 0 && l.Target == m.Links[i-1].Target {
			t.Fatalf("%v is not a matching of %v", m.Links, links)
		}
		rest, used[l.Source], w = rest[at:], true, w.plus(l)
	}
	return w
}

func checkMatch(t rapid.TB, a *alignment.Analyzer, links []alignment.Link) {
	t.Helper()
	m := a.Match(links)
	want, choice := bestMatchings(distinctLinks(links))
	if got := worthOf(t, m, links); got != want || m.Choice != choice {
		t.Fatalf("Match(%v) has %+v and choice %t, want %+v and %t", links, got, m.Choice, want, choice)
	}
}

func checkPhraseTree(t rapid.TB, a *alignment.Analyzer, links []alignment.Link) {
	t.Helper()
	tree, nodes := a.PhraseTree(links), phrasesByDefinition(links)
	if tree.Len() != len(nodes) {
		t.Fatalf("PhraseTree(%v) has %d nodes, want %v", links, tree.Len(), nodes)
	}
	rank := 0
	for i, want := range nodes {
		if got := tree.Node(i); got.Source != want.Source || got.Target != want.Target || !slices.Equal(got.Children, want.Children) {
			t.Fatalf("PhraseTree(%v) has node %d = %v, want %v", links, i, got, want)
		}
		rank = max(rank, len(want.Children))
	}
	if tree.Rank() != rank {
		t.Fatalf("PhraseTree(%v) has rank %d, want %d", links, tree.Rank(), rank)
	}
}

func checkMeasure(t rapid.TB, a *alignment.Analyzer, links []alignment.Link) {
	t.Helper()
	m := a.Match(links)
	tree := perm.Factor(m.AppendPermutation(nil))
	want := alignment.Measures{
		Links:           len(distinctLinks(links)),
		Matched:         len(m.Links),
		BranchingFactor: tree.BranchingFactor(),
		PhraseRank:      a.PhraseTree(links).Rank(),
		Choice:          m.Choice,
	}
	for i := range tree.Len() {
		if lo, hi := tree.Node(i).Source(); len(tree.Node(i).Children()) >= 4 && hi-lo+1 > 10 {
			want.LongNonBinary = true
		}
	}
	if got := a.Measure(links); got != want {
		t.Fatalf("Measure(%v) = %+v, want %+v", links, got, want)
	}
}

func TestEverySmallAlignment(t *testing.T) {
	for _, grid := range []struct {
		sources, targets int32
		states           int
	}{{4, 4, 2}, {3, 5, 2}, {5, 3, 2}, {3, 3, 3}, {2, 4, 3}, {4, 2, 3}} {
		t.Run(fmt.Sprintf("%+v", grid), func(t *testing.T) {
			t.Parallel()
			var a alignment.Analyzer
			everyAlignment(grid.sources, grid.targets, grid.states, func(links []alignment.Link) {
				checkMatch(t, &a, links)
				checkPhraseTree(t, &a, links)
				checkMeasure(t, &a, links)
			})
		})
	}
}

// onRandomAlignments calls check on a batch of random alignments for each of rapid's test cases.
func onRandomAlignments(t *testing.T, mostWords int32, batch int, check func(rapid.TB, *alignment.Analyzer, []alignment.Link)) {
	t.Helper()
	var a alignment.Analyzer
	rapid.Check(t, func(t *rapid.T) {
		r := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		for range batch {
			check(t, &a, scatteredLinks(r, 1+r.Int32N(mostWords)))
			check(t, &a, reorderedLinks(r, 1+r.Int32N(mostWords)))
		}
	})
}

func TestMatchIsBest(t *testing.T)            { onRandomAlignments(t, 12, 50, checkMatch) }
func TestPhraseTreeByDefinition(t *testing.T) { onRandomAlignments(t, 70, 10, checkPhraseTree) }

// The sentence lengths are chosen to fall on both sides of the limits of Measure's fast paths.
func TestMeasureAgrees(t *testing.T) {
	for words, batch := range map[int32]int{16: 100, 80: 40, 400: 3} {
		t.Run(fmt.Sprint(words), func(t *testing.T) { onRandomAlignments(t, words, batch, checkMeasure) })
	}
}

func TestOnlyWordOrderMatters(t *testing.T) {
	onRandomAlignments(t, 200, 2, func(t rapid.TB, a *alignment.Analyzer, links []alignment.Link) {
		original := slices.Clone(links)
		measures, rank := a.Measure(links), a.PhraseTree(links).Rank()
		m := a.Match(links)
		matched := slices.Clone(m.Links)
		if !slices.Equal(links, original) {
			t.Fatalf("links changed from %v to %v", original, links)
		}
		for _, move := range []struct{ scale, shift int32 }{{1, 0}, {1, alignment.MaxWords - 200}, {601, 7}} {
			moved := func(links []alignment.Link) (out []alignment.Link) {
				for _, l := range links {
					l.Source, l.Target = l.Source*move.scale+move.shift, l.Target*move.scale+move.shift
					out = append(out, l)
				}
				return out
			}
			backward := moved(slices.Concat(links, links))
			slices.Reverse(backward)
			for _, same := range [][]alignment.Link{backward, moved(distinctLinks(links))} {
				if got := a.Match(same); !slices.Equal(got.Links, moved(matched)) || got.Choice != m.Choice {
					t.Fatalf("Match(%v) = %v, but Match(%v) has %v", same, got, links, matched)
				}
				if a.Measure(same) != measures || a.PhraseTree(same).Rank() != rank {
					t.Fatalf("%v and %v measure differently", same, links)
				}
			}
		}
	})
}

func TestAppendPermutation(t *testing.T) {
	onRandomAlignments(t, 40, 2, func(t rapid.TB, a *alignment.Analyzer, links []alignment.Link) {
		m, want := a.Match(links), perm.Perm{7}
		for _, l := range m.Links {
			var place int32
			for _, k := range m.Links {
				if k.Source <= l.Source {
					place++
				}
			}
			want = append(want, place)
		}
		if got := m.AppendPermutation(perm.Perm{7}); !slices.Equal(got, want) {
			t.Fatalf("%v appends to (7) to give %v, want %v", m.Links, got, want)
		}
	})
}

// fullBlock links every source word to every target word.
func fullBlock(words int32) (links []alignment.Link) {
	for i := range words * words {
		links = append(links, alignment.Link{Source: i / words, Target: i % words})
	}
	return links
}

// zigzag returns a path whose only perfect matching consists of its possible links. The matcher
// takes the sure links first, and must then undo them all with one augmenting path.
func zigzag(first, words int32) (links []alignment.Link) {
	for i := first; i < first+words; i++ {
		links = append(links, alignment.Link{Source: i, Target: i, Possible: true})
		if i > first {
			links = append(links, alignment.Link{Source: i - 1, Target: i})
		}
	}
	return links
}

func TestMatchAvoidsCrossings(t *testing.T) {
	var a alignment.Analyzer
	for _, words := range []int32{2, 3, 7, 30} {
		if p := a.Match(fullBlock(words)).AppendPermutation(nil); len(p) != int(words) || !slices.IsSorted(p) {
			t.Errorf("a full block of %d words is matched as %v", words, p)
		}
	}
}

func TestHardAlignments(t *testing.T) {
	const longest = alignment.MaxWords
	// One piece that contains a zigzag of every length. Each length needs its own price level.
	var paths []alignment.Link
	var words int32
	for length := int32(1); length <= 150; length++ {
		paths = append(paths, zigzag(words, length)...)
		words += length
	}
	for i := range paths {
		paths[i].Source++
	}
	paths = append(paths, alignment.Link{Source: 0, Target: words})
	var nested []alignment.Link
	for i := range int32(longest / 2) {
		nested = append(nested, alignment.Link{Source: 2 * i, Target: i}, alignment.Link{Source: 2*i + 1, Target: longest - 1 - i})
	}

	var a alignment.Analyzer
	for _, test := range []struct {
		name  string
		links []alignment.Link
		want  alignment.Measures
	}{
		{"full block", fullBlock(1000), alignment.Measures{Links: 1_000_000, Matched: 1000, BranchingFactor: 2, Choice: true}},
		{"one long path", zigzag(0, longest), alignment.Measures{Links: 2*longest - 1, Matched: longest, BranchingFactor: 2}},
		{"many paths", paths, alignment.Measures{Links: len(paths), Matched: int(words) + 1, BranchingFactor: 2, PhraseRank: 2}},
		{"deepest tree", nested, alignment.Measures{Links: longest, Matched: longest, BranchingFactor: 2, PhraseRank: 2}},
	} {
		if got := a.Measure(test.links); got != test.want {
			t.Errorf("%s: got %+v, want %+v", test.name, got, test.want)
		}
	}
}

func TestMeasureAgreesOnPermutations(t *testing.T) {
	var a alignment.Analyzer
	rapid.Check(t, func(t *rapid.T) {
		r := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		var links []alignment.Link
		for target, source := range r.Perm(rapid.IntRange(0, 130).Draw(t, "words")) {
			links = append(links, alignment.Link{Source: int32(source), Target: int32(target)})
		}
		checkMeasure(t, &a, links)
	})
}

// These alignments are too large for brute force. But the best worth must stay the same when source
// and target are exchanged, and that is a real check, because the matcher treats the two sides
// differently.
func TestMatchIsSymmetric(t *testing.T) {
	onRandomAlignments(t, 1500, 1, func(t rapid.TB, a *alignment.Analyzer, links []alignment.Link) {
		m := a.Match(links)
		want := worthOf(t, m, links)
		for i, l := range links {
			links[i].Source, links[i].Target = l.Target, l.Source
		}
		swapped := a.Match(links)
		if got := worthOf(t, swapped, links); got != want || swapped.Choice != m.Choice {
			t.Fatalf("Match(%v) has %+v and choice %t, but %+v and %t when swapped", links, got, swapped.Choice, want, m.Choice)
		}
	})
}

func TestIndexOutOfRange(t *testing.T) {
	var a alignment.Analyzer
	for name, method := range map[string]func([]alignment.Link){
		"Match":      func(links []alignment.Link) { a.Match(links) },
		"PhraseTree": func(links []alignment.Link) { a.PhraseTree(links) },
		"Measure":    func(links []alignment.Link) { a.Measure(links) },
	} {
		for _, bad := range []alignment.Link{{Source: -1}, {Target: -1}, {Source: alignment.MaxWords}, {Target: alignment.MaxWords}} {
			func() {
				defer func() {
					if got, want := fmt.Sprint(recover()), fmt.Sprintf("from %d to %d", bad.Source, bad.Target); !strings.Contains(got, want) {
						t.Errorf("%s panics with %q, want it to name the link %s", name, got, want)
					}
				}()
				method([]alignment.Link{{Source: 1, Target: 1}, bad})
			}()
		}
	}
}

func TestWarmAnalyzerDoesNotAllocate(t *testing.T) {
	r := rand.New(rand.NewPCG(2008, 0))
	var corpus [][]alignment.Link
	for words := range int32(150) {
		corpus = append(corpus, scatteredLinks(r, words+1), reorderedLinks(r, words+1))
	}
	var a alignment.Analyzer
	var p perm.Perm
	if n := testing.AllocsPerRun(1, func() {
		for _, links := range corpus {
			p = a.Match(links).AppendPermutation(p[:0])
			a.PhraseTree(links)
			a.Measure(links)
			a.MeasureLeast(links, 0)
		}
	}); n != 0 {
		t.Errorf("%v allocations, want 0", n)
	}
}
