package main

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/jedib0t/go-pretty/v6/table"

	"github.com/rulefold/rulefold/algo/perm"
)

// Each length is timed on factorElements numbers in total, divided into permutations that are
// generated independently. Repeating one short permutation would be unrealistically fast, because
// it would stay in the cache and the branch predictor would learn it. The regular shapes do repeat,
// since they have only two forms each, but they are equally predictable at every length.
const (
	factorElements = 10_000_000
	factorRounds   = 3
)

var factorLengths = []int{1_000, 10_000, 100_000, 1_000_000, factorElements}

// factorShapes lists the kinds of permutation to time. Each function fills p with one of its kind.
var factorShapes = []struct {
	name string
	fill func(p perm.Perm, r *rand.Rand)
}{
	{"random", fillRandom},
	{"monotone", fillMonotone},
	{"deeply nested", fillNested},
	{"randomly nested", fillBinarizable},
	{"worst case", fillInterleaved},
}

// factor measures whether Factor's time per element depends on the length of the permutation.
func (s *suite) factor(ctx context.Context) error {
	header := table.Row{"input"}
	for _, n := range factorLengths {
		header = append(header, fmt.Sprintf("length %d", n))
	}
	rows := []table.Row{header}

	var f perm.Factorizer
	var allocations float64
	r := rand.New(rand.NewPCG(2007, 5))
	input := make(perm.Perm, factorElements)
	for _, shape := range factorShapes {
		row := table.Row{shape.name}
		var costs []float64
		for _, n := range factorLengths {
			if err := ctx.Err(); err != nil {
				return err
			}
			for p := range slices.Chunk(input, n) {
				shape.fill(p, r)
			}
			round := func() {
				for i := 0; i < len(input); i += n {
					f.Factor(input[i : i+n])
				}
			}
			// AllocsPerRun calls round once before it counts, which lets f allocate its buffers.
			allocations += testing.AllocsPerRun(1, round)
			cost := float64(medianTime(factorRounds, round)) / factorElements
			costs = append(costs, cost)
			row = append(row, fmt.Sprintf("%.1f", cost))
		}
		rows = append(rows, row)
		s.atMost("factorization, "+shape.name+": slowest length / fastest, per element", slices.Max(costs)/slices.Min(costs), 3)
	}
	s.atMost("factorization: allocations once warm", allocations, 0)
	s.table("Factorization, nanoseconds per element", rows)
	return nil
}

// fillRandom generates a uniformly random permutation. Its tree nearly always has one simple node
// that spans the whole input.
func fillRandom(p perm.Perm, r *rand.Rand) {
	for i := range p {
		j := r.IntN(i + 1)
		p[i] = p[j]
		p[j] = int32(i + 1)
	}
}

// fillMonotone generates an increasing or decreasing permutation. Its tree is a left-branching
// chain, so every shift is followed by a reduction.
func fillMonotone(p perm.Perm, r *rand.Rand) {
	for i := range p {
		p[i] = int32(i + 1)
	}
	if r.IntN(2) == 0 {
		slices.Reverse(p)
	}
}

// fillNested generates a right-branching chain, such as (1,6,2,5,3,4). Nothing reduces before the
// last shift, so every stack grows with the input.
func fillNested(p perm.Perm, r *rand.Rand) {
	lo, hi := int32(1), int32(len(p))
	phase := r.IntN(2)
	for i := range p {
		if i%2 == phase {
			p[i] = lo
			lo++
		} else {
			p[i] = hi
			hi--
		}
	}
}

// fillBinarizable generates a random tree of straight and inverted nodes. The processor can predict
// neither the reductions nor whether the next number is higher or lower.
func fillBinarizable(p perm.Perm, r *rand.Rand) {
	var fill func(block perm.Perm, lo int32)
	fill = func(block perm.Perm, lo int32) {
		if len(block) == 1 {
			block[0] = lo
			return
		}
		cut := 1 + r.IntN(len(block)-1)
		below, above := block[:cut], block[cut:]
		if r.IntN(2) == 0 {
			below, above = above, below
		}
		fill(below, lo)
		fill(above, lo+int32(len(below)))
	}
	fill(p, 1)
}

// fillInterleaved generates the even numbers followed by the odd ones, which form one simple node.
// This is a worst case for the shift-reduce parser, which scans its whole stack after every shift.
func fillInterleaved(p perm.Perm, r *rand.Rand) {
	evens := len(p) / 2
	for i := range p {
		if i < evens {
			p[i] = int32(2*i + 2)
		} else {
			p[i] = int32(2*(i-evens) + 1)
		}
	}
	if r.IntN(2) == 0 {
		slices.Reverse(p)
	}
}
