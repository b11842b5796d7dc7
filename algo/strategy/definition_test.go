package strategy

// This file contains reference implementations, written directly from the definitions. They share
// no code with the algorithms that they check, and do not use the graph representation.

import (
	"context"
	"iter"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
	"strconv"

	"github.com/rulefold/rulefold/algo/perm"
)

// tb is a *testing.T or a *rapid.T.
type tb interface {
	Context() context.Context
	Fatalf(format string, args ...any)
}

func objectives(names ...string) []Objective {
	var list []Objective
	for _, name := range names {
		o, err := ParseObjective(name)
		if err != nil {
			panic(err)
		}
		list = append(list, o)
	}
	return list
}

// manyObjectives contains the default objectives, and some that weigh one side much more heavily.
var manyObjectives = objectives("parse", "3gram-target", "3gram-source",
	"4gram-source", "5gram-target", "5gram-source", "10gram-target", "10gram-source", "32gram-target")

// namedWeights contains the weight of each Side under every objective, taken from its name.
var namedWeights = func() map[Objective][2]int {
	all := map[Objective][2]int{objectives("parse")[0]: {1, 1}}
	for m := 2; m <= MaxOrder; m++ {
		all[objectives(strconv.Itoa(m) + "gram-source")[0]] = [2]int{Source: m - 1, Target: 1}
		all[objectives(strconv.Itoa(m) + "gram-target")[0]] = [2]int{Source: 1, Target: m - 1}
	}
	return all
}()

// weigh applies equation 18.
func weigh(o Objective) func(source, target int) int {
	w := namedWeights[o]
	return func(source, target int) int { return w[Source]*source + w[Target]*target }
}

// countSpans counts the spans, on each side, of the set of source positions for which in is true.
func countSpans(p perm.Perm, in func(position int32) bool) (source, target int) {
	for i := range int32(len(p)) {
		if in(i+1) && (i == 0 || !in(i)) {
			source++
		}
		if in(p[i]) && (i == 0 || !in(p[i-1])) {
			target++
		}
	}
	return source, target
}

func spansOf(p perm.Perm, positions []int32) (source, target int) {
	in := make([]bool, len(p)+1)
	for _, position := range positions {
		in[position] = true
	}
	return countSpans(p, func(position int32) bool { return in[position] })
}

// A spanTable contains the number of source and target spans of every subset of a rule. It is
// indexed by bit masks, in which bit i-1 represents source position i.
type spanTable [][2]int

func newSpanTable(p perm.Perm) spanTable {
	table := make(spanTable, 1<<len(p))
	for set := range table {
		table[set][Source], table[set][Target] = countSpans(p, func(position int32) bool { return set>>(position-1)&1 != 0 })
	}
	return table
}

const impossible = math.MaxInt / 4

// costs evaluates equation 21 for every subset, with two parts in each step. If allowPart is not
// nil, only the sets that it accepts are built. If allowStep is not nil, only the steps that it
// accepts are used.
func (table spanTable) costs(o Objective, allowPart func(a int) bool, allowStep func(b, c int) bool) []int {
	weight := weigh(o)
	spans, best := make([]int, len(table)), make([]int, len(table))
	for a := 1; a < len(table); a++ {
		spans[a] = weight(table[a][Source], table[a][Target])
		if bits.OnesCount(uint(a)) == 1 {
			continue
		}
		if best[a] = impossible; allowPart != nil && !allowPart(a) {
			continue
		}
		for b := (a - 1) & a; b > a^b; b = (b - 1) & a {
			if c := a ^ b; allowStep == nil || allowStep(b, c) {
				best[a] = min(best[a], max(spans[a]+spans[b]+spans[c], best[b], best[c]))
			}
		}
	}
	return best
}

func (table spanTable) optimal(o Objective) int { return table.costs(o, nil, nil)[len(table)-1] }

// oneSided returns the least cost of a strategy whose parts are all contiguous on the given side.
func (table spanTable) oneSided(o Objective, side Side) int {
	return table.costs(o, func(a int) bool { return table[a][side] == 1 }, nil)[len(table)-1]
}

// recost recomputes the cost of s on p. It fails the test unless s is a binary tree that contains
// every position exactly once.
func recost(t tb, p perm.Perm, o Objective, s Strategy) (cost int) {
	type part struct{ start, spans int }
	var (
		weight = weigh(o)
		leaves = make([]int32, 0, len(p))
		stack  = make([]part, 0, len(p))
	)
	for _, token := range s.postfix {
		if token != combine {
			stack, leaves = append(stack, part{len(leaves), weight(1, 1)}), append(leaves, token)
			continue
		}
		b, c := stack[len(stack)-2], stack[len(stack)-1]
		a := part{b.start, weight(spansOf(p, leaves[b.start:]))}
		stack, cost = append(stack[:len(stack)-2], a), max(cost, a.spans+b.spans+c.spans)
	}
	if slices.Sort(leaves); len(stack) > 1 || !slices.Equal(leaves, identity(len(p))) {
		t.Fatalf("%v, %v: postfix %v is not one tree with each position once", p, o, s.postfix)
	}
	return cost
}

// must returns a function that checks a result for p and o and then returns it. The check is that
// there is no error, and that the strategy costs what the result claims.
func must(t tb, p perm.Perm, o Objective) func(Result, error) Result {
	return func(r Result, err error) Result {
		if err != nil {
			t.Fatalf("%v, %v: %v", p, o, err)
		}
		if cost := recost(t, p, o, r.Strategy); cost != r.Cost {
			t.Fatalf("%v, %v: strategy %v costs %d, not %d", p, o, r.Strategy, cost, r.Cost)
		}
		return r
	}
}

func identity(n int) perm.Perm {
	p := make(perm.Perm, n)
	for i := range p {
		p[i] = int32(i + 1)
	}
	return p
}

// permutations yields every permutation with a rank from lo to hi, in a slice
// that it reuses.
func permutations(lo, hi int) iter.Seq[perm.Perm] {
	return func(yield func(perm.Perm) bool) {
		var permute func(p perm.Perm, k int) bool
		permute = func(p perm.Perm, k int) bool {
			if k == len(p) {
				return yield(p)
			}
			for i := k; i < len(p); i++ {
				p[k], p[i] = p[i], p[k]
				if !permute(p, k+1) {
					return false
				}
				p[k], p[i] = p[i], p[k]
			}
			return true
		}
		for n := lo; n <= hi; n++ {
			if !permute(identity(n), 0) {
				return
			}
		}
	}
}

// randomSimple returns a pseudo-random simple permutation, determined by its arguments.
func randomSimple(rank int, seed uint64) perm.Perm {
	r, p := rand.New(rand.NewPCG(seed, uint64(rank))), identity(rank)
	for {
		r.Shuffle(rank, func(i, j int) { p[i], p[j] = p[j], p[i] })
		if perm.Factor(p).BranchingFactor() == rank {
			return p
		}
	}
}

// concatenate returns the rule that consists of the given rules, one after another.
func concatenate(rules ...perm.Perm) perm.Perm {
	var p perm.Perm
	for _, rule := range rules {
		offset := int32(len(p))
		for _, position := range rule {
			p = append(p, offset+position)
		}
	}
	return p
}

// evensFirst returns (2,4,...,n,1,3,...,n-1), which is simple for even n.
func evensFirst(n int) perm.Perm {
	p := make(perm.Perm, n)
	for i := range n / 2 {
		p[i], p[n/2+i] = int32(2*i+2), int32(2*i+1)
	}
	return p
}
