package itg_test

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"

	"github.com/rulefold/rulefold/algo/itg"
)

// byDefinition evaluates the recursion of Gascó et al. (2010) as printed, except for corrections to
// equation 3 and condition 1. The argument combine is either max or addition.
func byDefinition(g *itg.Grammar, p *itg.Pair, original bool, combine func(a, b float64) float64) float64 {
	known := map[[5]int]float64{}
	var delta func(a, i, j, k, l int) float64
	delta = func(a, i, j, k, l int) float64 {
		total, ok := known[[5]int{a, i, j, k, l}]
		if ok || crosses(p.Source, i, j) || crosses(p.Target, k, l) {
			return total
		}
		for _, leaf := range p.Leaves {
			if leaf.LHS == a && covers(leaf.Source, i, j) && covers(leaf.Target, k, l) {
				total = combine(total, leaf.Weight)
			}
		}
		for _, r := range g.Rules {
			for I := i; I <= j && r.LHS == a; I++ {
				for K := k; K <= l; K++ {
					switch {
					case original && (i == j || k == l || j-i+l-k <= 2 || (I-i)*(j-I)+(K-k)*(l-K) == 0):
					case !r.Inverted && (j-I+l-K)*(I-i+K-k) != 0:
						total = combine(total, r.Weight*delta(r.Left, i, I, k, K)*delta(r.Right, I, j, K, l))
					case r.Inverted && (j-I+K-k)*(I-i+l-K) != 0:
						total = combine(total, r.Weight*delta(r.Left, i, I, K, l)*delta(r.Right, I, j, k, K))
					}
				}
			}
		}
		known[[5]int{a, i, j, k, l}] = total
		return total
	}
	total := 0.0
	for _, a := range g.Starts {
		total = combine(total, delta(a, 0, p.Source.Len, 0, p.Target.Len))
	}
	return total
}

func crosses(s itg.Sentence, i, j int) bool {
	return slices.ContainsFunc(s.Brackets, func(b itg.Span) bool {
		return i < b.Start && b.Start < j && j < b.End || b.Start < i && i < b.End && b.End < j
	})
}

func covers(position, i, j int) bool {
	return position == itg.None && i == j || position == i && j == i+1
}

// allTrees returns the weight of each tree. It does not use the recurrence. Instead it builds all
// the trees of k leaves from smaller trees, and keeps the trees whose words are contiguous.
func allTrees(g *itg.Grammar, p *itg.Pair, original bool) (weights []float64) {
	type tree struct {
		label  int
		words  [2]uint // bit sets of positions
		weight float64
	}
	bySize := make([][]tree, p.Source.Len+p.Target.Len+2)
	for _, l := range p.Leaves {
		bySize[1] = append(bySize[1], tree{l.LHS, [2]uint{1 << (l.Source + 1) >> 1, 1 << (l.Target + 1) >> 1}, l.Weight})
	}
	joins := func(s itg.Sentence, first, second uint) bool {
		both := first | second
		return (first == 0 || second == 0 || bits.Len(first) == bits.TrailingZeros(second)) && (both == 0 || !crosses(s, bits.TrailingZeros(both), bits.Len(both)))
	}
	for size := range bySize {
		for leftSize := 1; leftSize < size; leftSize++ {
			for _, a := range bySize[leftSize] {
				for _, b := range bySize[size-leftSize] {
					words := [2]uint{a.words[0] | b.words[0], a.words[1] | b.words[1]}
					if !joins(p.Source, a.words[0], b.words[0]) || original && (min(words[0], words[1]) == 0 || bits.OnesCount(words[0])+bits.OnesCount(words[1]) <= 2) {
						continue
					}
					for _, r := range g.Rules {
						if r.Left == a.label && r.Right == b.label && (!r.Inverted && joins(p.Target, a.words[1], b.words[1]) || r.Inverted && joins(p.Target, b.words[1], a.words[1])) {
							bySize[size] = append(bySize[size], tree{r.LHS, words, r.Weight * a.weight * b.weight})
						}
					}
				}
			}
		}
		for _, t := range bySize[size] {
			if slices.Contains(g.Starts, t.label) && t.words == [2]uint{1<<p.Source.Len - 1, 1<<p.Target.Len - 1} {
				weights = append(weights, t.weight)
			}
		}
	}
	return weights
}

func sum(a, b float64) float64 { return a + b }

func bracketing(straight, inverted float64) *itg.Grammar {
	return &itg.Grammar{Nonterminals: 1, Starts: []int{0}, Rules: []itg.Rule{{Weight: straight}, {Inverted: true, Weight: inverted}}}
}

// pairOf returns a pair of n and m words, with a leaf wherever weight is not 0.
func pairOf(n, m, labels int, weight func(i, k int) float64) *itg.Pair {
	p := &itg.Pair{Source: itg.Sentence{Len: n}, Target: itg.Sentence{Len: m}}
	for a := range labels {
		for i := itg.None; i < n; i++ {
			for k := itg.None; k < m; k++ {
				if w := weight(i, k); w > 0 && max(i, k) != itg.None {
					p.Leaves = append(p.Leaves, itg.Leaf{LHS: a, Source: i, Target: k, Weight: w})
				}
			}
		}
	}
	return p
}

// randomProblem returns a random grammar and pair. The pair may have no tree, the grammar may have
// duplicate rules, and the brackets may cross each other.
func randomProblem(rng *rand.Rand, n, m int) (*itg.Grammar, *itg.Pair) {
	labels := 1 + rng.IntN(3)
	g := &itg.Grammar{Nonterminals: labels, Starts: rng.Perm(labels)[:1+rng.IntN(labels)]}
	for range 1 + rng.IntN(4*labels) {
		g.Rules = append(g.Rules, itg.Rule{LHS: rng.IntN(labels), Left: rng.IntN(labels), Right: rng.IntN(labels), Inverted: rng.IntN(2) == 0, Weight: 2 * rng.Float64()})
	}
	p := pairOf(n, m, labels, func(int, int) float64 { return float64(min(rng.IntN(4), 1)) * math.Exp(-6*rng.Float64()) })
	for _, s := range []*itg.Sentence{&p.Source, &p.Target} {
		for range rng.IntN(3) {
			start := rng.IntN(s.Len + 1)
			s.Brackets = append(s.Brackets, itg.Span{Start: start, End: start + rng.IntN(s.Len-start+1)})
		}
	}
	return g, p
}
