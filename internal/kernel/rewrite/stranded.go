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

// Dropping the productions that exceed a limit on fan-out can strand other productions. A
// production is stranded if one of its children exceeds the limit itself, or has lost all its
// productions. A stranded production could never be used, and disco-dop refuses to load it, so it
// is dropped too. That in turn can strand more productions.

// appendNonterminal appends the key of a nonterminal to dst. The key includes the fan-out, because
// the same label with two different fan-outs is two different nonterminals.
func appendNonterminal(dst []byte, label string, fanOut int) []byte {
	return append(binary.AppendUvarint(dst, uint64(fanOut)), label...)
}

// Emptied returns the sorted keys of the nonterminals that lose all their productions when the
// productions that exceed goal.MaxFanOut, and those that they strand, are dropped. It keeps a few
// numbers in memory for each production.
//
// The function preview must call its argument once for every production of the grammar. It may do
// so from several goroutines at once.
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

// A usage records which productions use which nonterminals.
type usage struct {
	nonterminals map[string]*nonterminal
	// parents lists the left-hand side of each production that is within the limit. An element
	// becomes nil when its production is stranded.
	parents []*nonterminal
}

type nonterminal struct {
	key     string
	defined bool
	kept    int   // the number of its productions that have not been dropped
	uses    []int // the productions that use it as a child, as indices into parents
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

// stranded reports whether e has a child that exceeds the limit on fan-out or has lost all its
// productions.
func (r *Reducer) stranded(e *lcfrsfmt.Entry) bool {
	for i, fanOut := range e.AppendFanOuts(nil) {
		r.buf = appendNonterminal(r.buf[:0], e.RHS[i], fanOut)
		if _, emptied := slices.BinarySearchFunc(r.Emptied, r.buf, slices.Compare); emptied || fanOut > r.Goal.MaxFanOut {
			return true
		}
	}
	return false
}
