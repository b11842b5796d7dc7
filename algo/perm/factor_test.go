package perm_test

import (
	"maps"
	"math/rand/v2"
	"runtime/debug"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/rulefold/rulefold/algo/perm"
)

func TestEverySmallPermutation(t *testing.T) {
	var f perm.Factorizer
	for n := 1; n <= 8; n++ {
		for p := range permutations(n) {
			tree := f.Factor(p)
			want, k := leftHeavy(p), tree.BranchingFactor()
			if got := tree.String(); got != want {
				t.Fatalf("Factor(%v) = %s, want %s", p, got, want)
			}
			if !parsable(p, k) || k > 1 && parsable(p, k-1) {
				t.Fatalf("Factor(%v) has branching factor %d, which is not the least", p, k)
			}

			if got := f.BranchingFactor(p); got != k {
				t.Fatalf("BranchingFactor(%v) is %d, want %d", p, got, k)
			}

			for limit := range n + 2 {
				tree, ok := f.ShiftReduce(p, limit)
				if ok != (limit >= k) || ok && tree.String() != want {
					t.Fatalf("ShiftReduce(%v, %d) = %v, %t; the tree is %s", p, limit, tree, ok, want)
				}
			}

			want, binarizable := canonical(p)
			if tree, ok := f.Binarize(p); ok != binarizable || ok && tree.String() != want {
				t.Fatalf("Binarize(%v) = %v, %t, want %s, %t", p, tree, ok, want, binarizable)
			}
			if f.Binarizable(p) != binarizable || perm.Binarizable(p) != binarizable {
				t.Fatalf("Binarizable(%v) is not %t", p, binarizable)
			}
		}
	}
}

func TestBranchingFactorsOfRank8(t *testing.T) {
	var f perm.Factorizer
	got := map[int]int{}
	for p := range permutations(8) {
		got[f.Factor(p).BranchingFactor()]++
	}
	want := map[int]int{2: 8558, 4: 9324, 5: 5976, 6: 7452, 7: 6084, 8: 2926}
	if !maps.Equal(got, want) {
		t.Errorf("histogram = %v, want %v", got, want)
	}
}

func TestKnownTrees(t *testing.T) {
	for _, test := range []struct {
		p         perm.Perm
		tree      string
		branching int
	}{
		{nil, "()", 0},
		{perm.Perm{1}, "1", 1},
		{perm.Perm{1, 2, 4, 3}, "[[1,2],<4,3>]", 2},
		{perm.Perm{1, 5, 3, 4, 2}, "[1,<<5,[3,4]>,2>]", 2},
		{perm.Perm{2, 5, 4, 1, 3}, "(2,4,1,3){2,<5,4>,1,3}", 4},
		{perm.Perm{5, 7, 4, 6, 3, 1, 2}, "<<(2,4,1,3){5,7,4,6},3>,[1,2]>", 4},
		{perm.Perm{4, 7, 3, 8, 1, 6, 2, 5}, "(4,7,3,8,1,6,2,5){4,7,3,8,1,6,2,5}", 8},
		{ // Huang et al., Figure 15
			perm.Perm{1, 9, 3, 11, 5, 13, 7, 15, 2, 10, 4, 12, 6, 14, 8, 16},
			"[[1,(8,2,10,4,12,6,14,1,9,3,11,5,13,7){9,3,11,5,13,7,15,2,10,4,12,6,14,8}],16]", 14,
		},
	} {
		tree := perm.Factor(test.p)
		if tree.String() != test.tree || tree.BranchingFactor() != test.branching {
			t.Errorf("Factor(%v) = %v of branching factor %d, want %s and %d",
				test.p, tree, tree.BranchingFactor(), test.tree, test.branching)
		}
		checkAgreement(t, new(perm.Factorizer), test.p)
	}
}

// nested returns a random permutation with blocks of all sizes, which a uniformly random
// permutation seldom has. It is a pattern of up to k children, each of which is nested in turn.
func nested(r *rand.Rand, n, k int) perm.Perm {
	if n == 1 {
		return perm.Perm{1}
	}
	pattern := shuffled(r, 2+r.IntN(min(n, k)-1))
	cuts := append(perm.Perm{0, int32(n)}, shuffled(r, n-1)[:len(pattern)-1]...)
	slices.Sort(cuts)
	var p perm.Perm
	for _, i := range pattern {
		for _, v := range nested(r, int(cuts[i]-cuts[i-1]), k) {
			p = append(p, cuts[i-1]+v)
		}
	}
	return p
}

func TestLargePermutations(t *testing.T) {
	var f perm.Factorizer
	rapid.Check(t, func(t *rapid.T) {
		r := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		n := rapid.IntRange(9, 2000).Draw(t, "rank")
		k := rapid.IntRange(2, 40).Draw(t, "most children")
		p := nested(r, n, k)
		if got := f.Factor(p).BranchingFactor(); got > k {
			t.Fatalf("branching factor %d, but %v was built with %d", got, p, k)
		}
		checkAgreement(t, &f, p)

		// Each swap breaks some blocks, leaving runs that are almost blocks.
		for range rapid.IntRange(1, 10).Draw(t, "swaps") {
			i, j := r.IntN(n), r.IntN(n)
			p[i], p[j] = p[j], p[i]
			checkAgreement(t, &f, p)
		}
		checkAgreement(t, &f, shuffled(r, n))
	})
}

// checkAgreement compares the algorithms with each other on p.
func checkAgreement(t rapid.TB, f *perm.Factorizer, p perm.Perm) {
	t.Helper()
	tree := f.Factor(p)
	checkTree(t, tree, p)
	want, k := tree.String(), tree.BranchingFactor()
	if tree, ok := f.ShiftReduce(p, k); !ok || tree.String() != want {
		t.Fatalf("ShiftReduce(%v, %d) = %v, want %s", p, k, tree, want)
	}
	if _, ok := f.ShiftReduce(p, k-1); ok {
		t.Fatalf("ShiftReduce(%v, %d) beats the branching factor", p, k-1)
	}
	if tree, ok := f.Binarize(p); ok != (k <= 2) || ok && tree.String() != want {
		t.Fatalf("Binarize(%v) = %v, %t; the tree is %s", p, tree, ok, want)
	}
	if got := f.BranchingFactor(p); got != k {
		t.Fatalf("BranchingFactor(%v) is %d, want %d", p, got, k)
	}
	if f.Binarizable(p) != (k <= 2) || perm.Binarizable(p) != (k <= 2) {
		t.Fatalf("Binarizable(%v) disagrees with the branching factor %d", p, k)
	}
	if got := f.Factor(p.Inverse()).BranchingFactor(); got != k {
		t.Fatalf("%v has branching factor %d, but its inverse %d", p, k, got)
	}
}

// checkTree checks that the leaves are the numbers of p in order, that the nodes are in postorder,
// and that each node's children exactly cover its span in the order of its pattern.
func checkTree(t rapid.TB, tree *perm.Tree, p perm.Perm) {
	t.Helper()
	var orphans []int32
	var leaves, pattern perm.Perm
	for i := range tree.Len() {
		n := tree.Node(i)
		lo, hi := n.Source()
		children := n.Children()
		rest := len(orphans) - len(children)
		if rest < 0 || !slices.Equal(children, orphans[rest:]) {
			t.Fatalf("node %d is not in postorder", i)
		}
		orphans = append(orphans[:rest], int32(i))
		if pattern = n.AppendPattern(pattern[:0]); len(pattern) != len(children) {
			t.Fatalf("node %d has %d children, and a pattern of rank %d", i, len(children), len(pattern))
		}
		if len(children) == 0 {
			leaves = append(leaves, int32(lo))
			lo++
		}
		for _, j := range pattern.Inverse() {
			childLo, childHi := tree.Node(int(children[j-1])).Source()
			if childLo != lo {
				t.Fatalf("child %d of node %d starts at %d, want %d", j, i, childLo, lo)
			}
			lo = childHi + 1
		}
		if lo != hi+1 {
			t.Fatalf("node %d ends at %d, want %d", i, hi, lo-1)
		}
	}
	if len(orphans) > 1 || !slices.Equal(leaves, p) {
		t.Fatalf("the tree has %d roots, or leaves that are not the permutation", len(orphans))
	}
}

// A worstCase is a long input that stresses one part of the algorithms.
type worstCase struct {
	name      string
	p         perm.Perm
	branching int
}

// worstCases returns the worst cases of rank n, which must be a multiple of 4.
func worstCases(n int) []worstCase {
	build := func(at func(i int) int) perm.Perm {
		p := make(perm.Perm, n)
		for i := range p {
			p[i] = int32(at(i))
		}
		return p
	}
	// (1,n,2,n-1,...) alternates between the two ends and converges on the middle.
	inward := build(func(i int) int { return [2]int{i/2 + 1, n - i/2}[i%2] })
	outward := slices.Clone(inward)
	slices.Reverse(outward)
	// Nested (2,4,1,3){a,b,c,d} nodes, in each of which d is the rest of the input.
	simpleChain := build(func(i int) int {
		level := i / 3
		if i >= (n-1)/3*3 {
			return i - (n-1)/3 + 1
		}
		return [3]int{2*level + 2, n - level, 2*level + 1}[i%3]
	})
	evensThenOdds := build(func(i int) int { return 2*(i%(n/2)) + 2 - i/(n/2) })
	return []worstCase{
		{"ascending: quadratically many blocks", ascending(n), 2},
		{"descending: quadratically many blocks", build(func(i int) int { return n - i }), 2},
		{"inward: every candidate lives until the end", inward, 2},
		{"outward: a deep chain that turns at every node", outward, 2},
		{"a deep chain of simple nodes", simpleChain, 4},
		{"evens then odds: shift-reduce is quadratic", evensThenOdds, n},
		{"halves riffled: both staircases are overtopped in turn", evensThenOdds.Inverse(), n},
	}
}

// At this length, a quadratic algorithm would not finish, and recursion as deep as the trees would
// overflow the stack limit.
func TestWorstCases(t *testing.T) {
	defer debug.SetMaxStack(debug.SetMaxStack(1 << 20))
	var f perm.Factorizer
	for _, test := range worstCases(1_000_000) {
		t.Run(test.name, func(t *testing.T) {
			tree := f.Factor(test.p)
			if got := tree.BranchingFactor(); got != test.branching {
				t.Fatalf("branching factor %d, want %d", got, test.branching)
			}
			checkTree(t, tree, test.p)
			want := tree.String()
			if tree, ok := f.ShiftReduce(test.p, 4); ok != (test.branching <= 4) || ok && tree.String() != want {
				t.Errorf("ShiftReduce disagrees with Factor")
			}
			if _, ok := f.Binarize(test.p); ok != (test.branching == 2) || ok != f.Binarizable(test.p) {
				t.Errorf("Binarize or Binarizable disagrees with Factor")
			}
		})
	}
}

func TestNoAllocationOnceWarm(t *testing.T) {
	const n = 1000
	var f perm.Factorizer
	pattern := make(perm.Perm, 0, n)
	use := func(p perm.Perm) {
		f.Binarizable(p)
		f.Binarize(p)
		f.ShiftReduce(p, n)
		tree := f.Factor(p)
		for i := range tree.Len() {
			pattern = tree.Node(i).AppendPattern(pattern[:0])
		}
	}
	// AllocsPerRun makes one warm-up call before it counts. That call gets only the least demanding
	// input, because a Factorizer promises not to allocate for any other permutation of the same
	// rank.
	inputs, next := worstCases(n), 1
	short := ascending(64)
	allocs := testing.AllocsPerRun(1, func() {
		for _, test := range inputs[:next] {
			use(test.p)
		}
		next = len(inputs)
		if short.Validate() != nil || !perm.Binarizable(short) {
			t.Error("the identity is invalid or not binarizable")
		}
	})
	if allocs != 0 {
		t.Errorf("%v allocations, want none", allocs)
	}
}

func BenchmarkFactor(b *testing.B) {
	const n = 10_000
	r := rand.New(rand.NewPCG(1, 2))
	inputs := append(worstCases(n), worstCase{name: "random", p: shuffled(r, n)})
	for _, test := range inputs {
		name, _, _ := strings.Cut(test.name, ":")
		b.Run(name, func(b *testing.B) {
			var f perm.Factorizer
			for b.Loop() {
				f.Factor(test.p)
			}
			b.ReportMetric(float64(b.Elapsed())/float64(b.N)/n, "ns/element")
		})
	}
}

func shuffled(r *rand.Rand, n int) perm.Perm {
	p := ascending(n)
	r.Shuffle(n, func(i, j int) { p[i], p[j] = p[j], p[i] })
	return p
}
