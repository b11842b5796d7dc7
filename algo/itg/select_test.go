package itg_test

import (
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/rulefold/rulefold/algo/itg"
	"github.com/rulefold/rulefold/algo/perm"
)

// bestSubset tries every set of candidates, and returns the greatest score of one that is one-to-one
// and binarizable.
func bestSubset(candidates, chosen []itg.Candidate) (best float64) {
	if len(candidates) > 0 {
		c := candidates[0]
		if best = bestSubset(candidates[1:], chosen); !slices.ContainsFunc(chosen, func(d itg.Candidate) bool { return c.Source == d.Source || c.Target == d.Target }) {
			best = max(best, bestSubset(candidates[1:], append(slices.Clip(chosen), c)))
		}
		return best
	}
	p := make(perm.Perm, len(chosen))
	for _, c := range chosen {
		source, target := 1, 0
		for _, d := range chosen {
			source, target = source+less(d.Source, c.Source), target+less(d.Target, c.Target)
		}
		p[target], best = int32(source), best+c.Score
	}
	if !perm.Binarizable(p) {
		return 0
	}
	return best
}

func less(a, b int) int { return min(max(b-a, 0), 1) }

// yield reads a tree as it is printed, and returns its words in the order of each sentence.
func yield(text string) (source, target []int, rest string) {
	if text[0] == '[' || text[0] == '<' {
		s, t, rest := yield(text[1:])
		s2, t2, rest := yield(rest[1:])
		if text[0] == '<' {
			t, t2 = t2, t
		}
		return append(s, s2...), append(t, t2...), rest[1:]
	}
	position := func() (found []int) {
		for ; text != "" && '0' <= text[0] && text[0] <= '9'; text = text[1:] {
			found = []int{10*append(found, 0)[0] + int(text[0]-'0')}
		}
		return found
	}
	source = position()
	text = text[1:]
	target = position()
	return source, target, text
}

func TestSelectAgainstEverySubset(t *testing.T) {
	rng, lost := rand.New(rand.NewPCG(5, 6)), 0
	for x := range 3000 {
		n, m := 1+rng.IntN(9), 1+rng.IntN(9)
		var candidates []itg.Candidate
		for i, k := range rng.Perm(m)[:min(n, m)] {
			if x%2 == 0 && rng.IntN(3) > 0 {
				k = i // Long monotone runs are merged into blocks.
			}
			candidates = append(candidates, itg.Candidate{Source: i, Target: k, Score: rng.Float64() - 0.1})
		}
		for range rng.IntN(4) {
			candidates = append(candidates, itg.Candidate{Source: rng.IntN(n), Target: rng.IntN(m), Score: rng.Float64()})
		}
		source := itg.Sentence{Len: n}
		if x%10 == 0 { // This bracket forbids nothing, but the pair is not shrunk.
			source.Brackets = []itg.Span{{Start: 0, End: n}}
		}
		tree, err := itg.Select(t.Context(), source, itg.Sentence{Len: m}, candidates)
		if err != nil {
			t.Fatal(err)
		}
		got, links := 0.0, 0
		for i, k := range tree.Links() {
			score := math.Inf(-1)
			for _, c := range candidates {
				if c.Source == i && c.Target == k {
					score = max(score, c.Score)
				}
			}
			got, links = got+score, links+1
		}
		sources, targets, _ := yield(tree.String())
		if want := bestSubset(candidates, nil); !near(got, want) || len(sources) != n || len(targets) != m || !slices.IsSorted(sources) || !slices.IsSorted(targets) {
			t.Fatalf("%d and %d words, %v: got %v with the score %v, want %v", n, m, candidates, tree, got, want)
		}
		lost += less(links+1, min(n, m))
	}
	if lost < 300 {
		t.Errorf("only %d pairs had to give up links", lost)
	}
}

func TestSelectRespectsBrackets(t *testing.T) {
	// The first and the last source word are neighbours in the target, so no node can have the first
	// two source words and still leave room for all three links.
	candidates := []itg.Candidate{{Source: 0, Target: 0, Score: 3}, {Source: 1, Target: 2, Score: 1}, {Source: 2, Target: 1, Score: 2}}
	for want, brackets := range map[int][]itg.Span{3: nil, 2: {{Start: 0, End: 2}}} {
		tree, err := itg.Select(t.Context(), itg.Sentence{Len: 3, Brackets: brackets}, itg.Sentence{Len: 3}, candidates)
		links := 0
		for range tree.Links() {
			links++
		}
		if err != nil || links != want {
			t.Errorf("with the brackets %v: got %v, %v; want %d links", brackets, tree, err, want)
		}
	}
}

// randomBrackets returns some of the phrases of a random binary tree.
func randomBrackets(rng *rand.Rand, start, end int) []itg.Span {
	if end-start < 2 {
		return nil
	}
	cut := start + 1 + rng.IntN(end-start-1)
	return slices.Concat([]itg.Span{{Start: start, End: end}}[:rng.IntN(2)], randomBrackets(rng, start, cut), randomBrackets(rng, cut, end))
}

// The exact chart finds the same links, if the rules and the unlinked words weigh 1.
func TestSelectAgainstTheChart(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 8))
	for x := range 600 {
		n, m := 1+rng.IntN(20), 1+rng.IntN(20)
		scores, candidates := map[[2]int]float64{}, []itg.Candidate{}
		for range max(n, m) {
			i := rng.IntN(n)
			if at := [2]int{i, (i*m/n + rng.IntN(1+x%m)) % m}; scores[at] == 0 {
				scores[at] = 0.01 + rng.Float64()
				candidates = append(candidates, itg.Candidate{Source: at[0], Target: at[1], Score: scores[at]})
			}
		}
		pair := pairOf(n, m, 1, func(i, k int) float64 {
			if score, ok := scores[[2]int{i, k}]; ok || i == itg.None || k == itg.None {
				return math.Exp(score)
			}
			return 0
		})
		pair.Source.Brackets, pair.Target.Brackets = randomBrackets(rng, 0, n*(x%2)), randomBrackets(rng, 0, m*(x/2%2))
		tree, err := itg.Select(t.Context(), pair.Source, pair.Target, candidates)
		got := 0.0
		for i, k := range tree.Links() {
			got += scores[[2]int{i, k}]
		}
		want := parse(t, new(itg.Parser), bracketing(1, 1), pair).Viterbi
		if err != nil || math.Abs(got-want) > 1e-9 || crossesSome(tree.String(), pair.Source, pair.Target) {
			t.Fatalf("%+v and %+v, %v: got %v, %v with the score %v, want %v", pair.Source, pair.Target, candidates, tree, err, got, want)
		}
	}
}

// crossesSome reports whether a node of a printed tree crosses a bracket.
func crossesSome(tree string, source, target itg.Sentence) bool {
	for x := range tree {
		if tree[x] != '[' && tree[x] != '<' {
			continue
		}
		s, t, _ := yield(tree[x:])
		for side, words := range [][]int{s, t} {
			for _, b := range []itg.Sentence{source, target}[side].Brackets {
				inside := len(slices.DeleteFunc(slices.Clone(words), func(i int) bool { return i < b.Start || i >= b.End }))
				if 0 < inside && inside < min(len(words), b.End-b.Start) {
					return true
				}
			}
		}
	}
	return false
}

// An ITG derives three links of each group of four words in the order 2413.
func TestSelectKeepsTheLinksOfALongPair(t *testing.T) {
	for _, n := range []int{32, 60} {
		var candidates []itg.Candidate
		for i := range n {
			candidates = append(candidates, itg.Candidate{Source: i, Target: i/4*4 + []int{1, 3, 0, 2}[i%4], Score: 0.5})
		}
		for _, brackets := range [][]itg.Span{nil, {{Start: 0, End: n}}} {
			tree, err := itg.Select(t.Context(), itg.Sentence{Len: n}, itg.Sentence{Len: n, Brackets: brackets}, candidates)
			if links := maps.Collect(tree.Links()); err != nil || len(links) != n/4*3 {
				t.Errorf("%d words: got %d links, %v; want %d", n, len(links), err, n/4*3)
			}
		}
	}
}

func TestSelectRefusesBadCandidates(t *testing.T) {
	for _, c := range []itg.Candidate{{Source: -1}, {Source: 2}, {Target: 2}, {Score: math.NaN()}, {Score: math.Inf(1)}} {
		if _, err := itg.Select(t.Context(), itg.Sentence{Len: 2}, itg.Sentence{Len: 2}, []itg.Candidate{c}); err == nil {
			t.Errorf("%+v was accepted", c)
		}
	}
}

func TestLogWeightIsTheViterbiWeight(t *testing.T) {
	weight := func(i, k int) float64 { return 1 / float64(2+(7*i+3*k+11)%5) }
	best := parse(t, new(itg.Parser), bracketing(0.3, 0.25), pairOf(5, 7, 1, weight))
	if got := best.Tree.LogWeight(0.3, 0.25, weight); !near(got, best.Viterbi) {
		t.Errorf("%v weighs %v, want %v", best.Tree, got, best.Viterbi)
	}
}
