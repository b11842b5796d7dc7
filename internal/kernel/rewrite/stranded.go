package rewrite

import (
	"context"
	"encoding/binary"
	"slices"
	"sync"

	"github.com/rulefold/rulefold/algo/strategy"
	"github.com/rulefold/rulefold/internal/format/lcfrsfmt"
	"github.com/rulefold/rulefold/internal/record"
)

// Dropping the productions past a fan-out strands others: those with a child that is
// itself too wide, or that has lost its last production. They could never be used,
// and disco-dop would not load them, so they are dropped in turn.

// appendNonterminal appends a label as a key. One name with two fan-outs is two nonterminals.
func appendNonterminal(dst []byte, label string, fanOut int) []byte {
	return append(binary.AppendUvarint(dst, uint64(fanOut)), label...)
}

// Emptied returns, sorted, the nonterminals that lose all their productions when those
// past the goal's fan-out are dropped. It holds a few numbers for each production.
// Preview calls its argument with each of those, from any number of goroutines.
func Emptied(ctx context.Context, preview func(func(*record.Production) error) error, searcher *strategy.Searcher, goal strategy.Goal) ([][]byte, error) {
	var mu sync.Mutex
	g := usage{nonterminals: map[string]*nonterminal{}}
	err := preview(func(p *record.Production) error {
		best, err := searcher.Binarize(ctx, p.AppendYield(nil), goal)
		mu.Lock()
		defer mu.Unlock()
		g.add(&p.Entry, best.Cost.FanOut, goal.MaxFanOut)
		return err
	})
	return g.emptied(), err
}

// A usage says which productions use which nonterminals.
type usage struct {
	nonterminals map[string]*nonterminal
	// parents has the left-hand side of each production that is kept so far, or nil.
	parents []*nonterminal
}

type nonterminal struct {
	key     string
	defined bool
	kept    int   // of its productions
	uses    []int // in parents
}

func (g *usage) find(label string, fanOut int) *nonterminal {
	key := string(appendNonterminal(nil, label, fanOut))
	if g.nonterminals[key] == nil {
		g.nonterminals[key] = &nonterminal{key: key}
	}
	return g.nonterminals[key]
}

func (g *usage) add(e *lcfrsfmt.Entry, binarizedFanOut, maxFanOut int) {
	lhs, fanOuts := g.find(e.LHS, e.FanOut()), e.AppendFanOuts(nil)
	if lhs.defined = true; slices.Max(append(fanOuts, binarizedFanOut)) > maxFanOut {
		return
	}
	for i, label := range e.RHS {
		child := g.find(label, fanOuts[i])
		child.uses = append(child.uses, len(g.parents))
	}
	lhs.kept++
	g.parents = append(g.parents, lhs)
}

func (g *usage) emptied() (keys [][]byte) {
	var queue []*nonterminal
	for _, n := range g.nonterminals {
		if n.defined && n.kept == 0 {
			queue = append(queue, n)
		}
	}
	for ; len(queue) > 0; queue = queue[1:] {
		keys = append(keys, []byte(queue[0].key))
		for _, production := range queue[0].uses {
			if parent := g.parents[production]; parent != nil {
				g.parents[production] = nil
				if parent.kept--; parent.kept == 0 {
					queue = append(queue, parent)
				}
			}
		}
	}
	slices.SortFunc(keys, slices.Compare)
	return keys
}

// stranded reports whether a production has a child that dropping leaves without any.
func (r *Reducer) stranded(e *lcfrsfmt.Entry) bool {
	for i, fanOut := range e.AppendFanOuts(nil) {
		r.buf = appendNonterminal(r.buf[:0], e.RHS[i], fanOut)
		if _, emptied := slices.BinarySearchFunc(r.Emptied, r.buf, slices.Compare); emptied || fanOut > r.Goal.MaxFanOut {
			return true
		}
	}
	return false
}
