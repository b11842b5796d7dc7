package hmm

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

// jumpProbability is the probability of a jump between two positions of a sentence of n words, given
// that the word is linked.
func jumpProbability(jumps *Jumps, from, to, n int) float64 {
	weight := func(to int) float64 {
		sharing := 0.0
		for other := 1; other <= n+1; other++ {
			if jumpIndex(from, other) == jumpIndex(from, to) {
				sharing++
			}
		}
		return jumps[jumpIndex(from, to)] / sharing
	}
	total := 0.0
	for other := 1; other <= n+1; other++ {
		total += weight(other)
	}
	return (1-flatShare)*weight(to)/total + flatShare/float64(n+1)
}

// byEnumeration sums over every way to link the words.
func byEnumeration(t *Matrix, words []word, jumps *Jumps) (posteriors Matrix, counts Jumps) {
	n, total := t.columns, 0.0
	posteriors.reset(t.rows, n)
	var extend func(links []int, from int, p float64)
	extend = func(links []int, from int, p float64) {
		if j := len(links); j < t.rows {
			extend(append(links, 0), from, p*nullShare*words[j].null)
			for to := 1; to <= n; to++ {
				extend(append(links, to), to, p*(1-nullShare)*jumpProbability(jumps, from, to, n)*t.At(j, to-1))
			}
			return
		}
		p *= jumpProbability(jumps, from, n+1, n)
		total, from = total+p, 0
		for j, to := range links {
			if to > 0 {
				posteriors.row(j)[to-1] += p
				counts[jumpIndex(from, to)] += p
				from = to
			}
		}
		counts[jumpIndex(from, n+1)] += p
	}
	extend(nil, 0, 1)
	scale(posteriors.values, 1/total)
	scale(counts[:], 1/total)
	return posteriors, counts
}

func within(tolerance float64) func(a, b float64) bool {
	return func(a, b float64) bool { return math.Abs(a-b) <= tolerance }
}

func TestForwardBackwardAgainstEnumeration(t *testing.T) {
	rng, c := rand.New(rand.NewPCG(1, 2)), new(chain)
	for x := range 5 * 9 {
		var table Matrix
		var jumps, counts Jumps
		table.reset(x%5, x/5)
		words := make([]word, table.rows)
		for j := range words {
			words[j].null = rng.Float64()
		}
		for _, values := range [][]float64{table.values, jumps[:]} {
			for i := range values {
				values[i] = 0.01 + rng.Float64()
			}
		}
		want, wantCounts := byEnumeration(&table, words, &jumps)
		c.posteriors(&table, words, &jumps, &counts)
		if !slices.EqualFunc(table.values, want.values, within(1e-7)) || !slices.EqualFunc(counts[:], wantCounts[:], within(5*uncounted)) {
			t.Fatalf("%d words from %d: got %v and the jumps %v, want %v and %v", table.rows, table.columns, table.values, counts, want.values, wantCounts)
		}
	}
}

func TestModel1AgainstItsFormula(t *testing.T) {
	l := Linker{Lexicon: lexiconOf("a x", "b y", "b z", "c ", " z")}
	l.Read([2][]string{{"a", "b", "c"}, {"z", "x", "new", "y"}})
	var translations [2]Matrix
	translations[0].reset(3, 4)
	translations[1].reset(4, 3)
	l.Lexicon.translate(&translations, l.words)
	for side, table := range translations {
		for j := range table.rows {
			want, priors, total := slices.Clone(table.row(j)), 0.0, 0.0
			for i := range want {
				prior := math.Exp(-tension * math.Abs((float64(i)+0.5)/float64(table.columns)-(float64(j)+0.5)/float64(table.rows)))
				want[i], priors = want[i]*prior, priors+prior
			}
			scale(want, (1-model1Null)/priors)
			for _, p := range want {
				total += p
			}
			scale(want, 1/(total+model1Null*l.words[side][j].null))
			if got := l.Posteriors[side].row(j); !slices.EqualFunc(got, want, within(1e-12)) {
				t.Errorf("side %d, word %d: got %v, want %v", side, j, got, want)
			}
		}
	}
}

// lexiconOf counts each link, written as two words with a space between them, 20 times.
func lexiconOf(links ...string) *Lexicon {
	l := new(Lexicon)
	for _, link := range links {
		source, target, _ := strings.Cut(link, " ")
		l.Add([2]string{source, target}, 20)
	}
	return l
}

func TestLexiconGeneralizes(t *testing.T) {
	l := Linker{Lexicon: lexiconOf("Été summer", "maison house", "le ", " the"), Jumps: &[2]Jumps{InitialJumps(), InitialJumps()}}
	for name, words := range map[string][2]string{
		"case and accents": {"e\u0301TE\u0301", "Summer"}, "stem": {"maisons", "houses"}, "spelling": {"Ottawa", "ottawa"},
	} {
		// The order of the words speaks against the link.
		l.Read([2][]string{{words[0], "le", "le"}, {"the", "the", words[1]}})
		if agreed := l.Agreed(0, 2); agreed < 0.9 {
			t.Errorf("%s: %q are linked with probability %v", name, words, agreed)
		}
	}
	if a, b := fmt.Sprint(fold("\xe9")), fmt.Sprint(fold("\xe8")); a == b {
		t.Errorf("two Latin-1 words are both folded to %q", a)
	}
}

func TestLongestPairStaysFinite(t *testing.T) {
	l := Linker{Lexicon: lexiconOf("a x", "b ", " y"), Jumps: &[2]Jumps{{1e-9, 1e-9, 1e-9, 1e-9, 1e-9, 1e18, 1e-9, 1e-9, 1e-9, 1e-9, 1e-9}, InitialJumps()}}
	l.Read([2][]string{strings.Fields(strings.Repeat("a b new ", 66)), strings.Fields(strings.Repeat("old y y x ", 50))})
	for _, posteriors := range l.Posteriors {
		for j := range posteriors.rows {
			total := 0.0
			for _, p := range posteriors.row(j) {
				total += p
			}
			if !(0 <= total && total <= 1+1e-6) {
				t.Fatalf("the posteriors of word %d sum to %v", j, total)
			}
		}
	}
}

func TestSymmetrize(t *testing.T) {
	// The directions agree on 0-0 and 2-2. 1-1 and 2-3 are next to those, and 4-5 is isolated. 4-0 is
	// isolated too, but its target has a link.
	partners := [2][]int{{0, 1, 2, -1, 0}, {0, -1, 2, 2, -1, 4}}
	for method, want := range map[string]string{
		Intersect: "0-0 2-2 ", Union: "0-0 1-1 2-2 2-3 4-0 4-5 ", GrowDiagFinalAnd: "0-0 1-1 2-2 2-3 4-5 ",
	} {
		var got strings.Builder
		for _, l := range Symmetrize(nil, partners, method) {
			fmt.Fprintf(&got, "%d-%d ", l.Source, l.Target)
		}
		if got.String() != want {
			t.Errorf("%s: got %q, want %q", method, &got, want)
		}
	}
}
