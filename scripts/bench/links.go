package main

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/jedib0t/go-pretty/v6/table"

	"github.com/rulefold/rulefold/algo/alignment"
)

// Each length is timed on linksWords words in total, divided into sentences that are generated
// independently, so that the branch predictor cannot learn them.
const (
	linksWords  = 100_000
	linksRounds = 3
)

var linksLengths = []int32{20, 200, 2_000, 20_000}

// linksKinds lists the kinds of synthetic alignment to time. Each function generates the links
// between two sentences of n words.
var linksKinds = []struct {
	name string
	flat bool // the time per link should not depend on n
	draw func(n int32, r *rand.Rand) []alignment.Link
}{
	{"local reordering, many-to-many", true, drawLocalLinks},
	{"the same inside one long link", false, drawEnclosedLinks},
	{"random, one-to-one", true, drawOneToOneLinks},
	{"random, 3 links a word, half possible", false, drawSparseLinks},
	{"worst known: paths of every length", false, drawPathLinks},
}

// links measures whether Measure's time per link depends on the length of the sentences.
func (s *suite) links(ctx context.Context) error {
	header := table.Row{"synthetic input"}
	for _, n := range linksLengths {
		header = append(header, fmt.Sprintf("%d words", n))
	}
	rows := []table.Row{header}

	var a alignment.Analyzer
	var allocations float64
	r := rand.New(rand.NewPCG(2007, 6))
	for _, kind := range linksKinds {
		row := table.Row{kind.name}
		var costs []float64
		for _, n := range linksLengths {
			if err := ctx.Err(); err != nil {
				return err
			}
			corpus, links := make([][]alignment.Link, linksWords/n), 0
			for i := range corpus {
				corpus[i] = kind.draw(n, r)
				links += len(corpus[i])
			}
			round := func() {
				for _, sentence := range corpus {
					a.Measure(sentence)
				}
			}
			// AllocsPerRun counts for the whole process, and the runtime allocates occasionally. So
			// count again to confirm: an allocation in Measure would appear both times.
			if testing.AllocsPerRun(1, round) > 0 {
				allocations += testing.AllocsPerRun(1, round)
			}
			cost := float64(medianTime(linksRounds, round)) / float64(links)
			costs = append(costs, cost)
			row = append(row, fmt.Sprintf("%.1f", cost))
		}
		rows = append(rows, row)
		if kind.flat {
			s.atMost("alignments, "+kind.name+": slowest length / fastest, per link", slices.Max(costs)/slices.Min(costs), 3)
		}
	}
	s.atMost("alignments: allocations once warm", allocations, 0)
	s.table("Measuring alignments, nanoseconds per link", rows)
	return nil
}

// drawLocalLinks imitates an aligner's output for related languages. It swaps short phrases, leaves
// one word in ten unaligned, and gives one word in four a second link to a nearby source word.
func drawLocalLinks(n int32, r *rand.Rand) []alignment.Link {
	order := make([]int32, n)
	for i := range order {
		order[i] = int32(i)
	}
	for range n / 10 {
		lo := r.Int32N(n)
		phrases := order[lo:min(lo+2+r.Int32N(7), n)]
		cut := r.IntN(len(phrases))
		copy(phrases, slices.Concat(phrases[cut:], phrases[:cut]))
	}
	var links []alignment.Link
	for target, source := range order {
		if r.IntN(10) == 0 {
			continue
		}
		links = append(links, alignment.Link{Source: source, Target: int32(target)})
		if second := source + 1 + r.Int32N(2); r.IntN(4) == 0 && second < n {
			links = append(links, alignment.Link{Source: second, Target: int32(target)})
		}
	}
	return links
}

// drawEnclosedLinks is like drawLocalLinks, but adds a link that crosses the whole sentence. The
// alignment then cannot be split into independent pieces, and in a long sentence it is too wide for
// the analyzer's fast paths.
func drawEnclosedLinks(n int32, r *rand.Rand) []alignment.Link {
	return append(drawLocalLinks(n, r), alignment.Link{Source: 0, Target: n - 1})
}

// drawOneToOneLinks generates a random one-to-one alignment. Its tree nearly always has one simple
// node that spans the whole input.
func drawOneToOneLinks(n int32, r *rand.Rand) []alignment.Link {
	links := make([]alignment.Link, n)
	for target, source := range r.Perm(int(n)) {
		links[target] = alignment.Link{Source: int32(source), Target: int32(target)}
	}
	return links
}

// drawSparseLinks generates three random links a word. That is about the density at which the
// matching algorithm's augmenting paths are longest.
func drawSparseLinks(n int32, r *rand.Rand) []alignment.Link {
	links := make([]alignment.Link, 3*n)
	for i := range links {
		links[i] = alignment.Link{Source: r.Int32N(n), Target: r.Int32N(n), Possible: r.IntN(2) == 0}
	}
	return links
}

// drawPathLinks generates paths of 1, 2, 3, ... possible links, with a sure link between each two,
// at random positions. A maximum matching must give up all the sure links. That has a different
// cost for each path, so the matching algorithm needs about √(2n) rounds.
func drawPathLinks(n int32, r *rand.Rand) []alignment.Link {
	sources, targets := r.Perm(int(n)), r.Perm(int(n))
	var links []alignment.Link
	start, length := 0, 1
	for i := range int(n) {
		if i == start+length {
			start, length = i, length+1
		}
		links = append(links, alignment.Link{Source: int32(sources[i]), Target: int32(targets[i]), Possible: true})
		if i > start {
			links = append(links, alignment.Link{Source: int32(sources[i-1]), Target: int32(targets[i])})
		}
	}
	return links
}
