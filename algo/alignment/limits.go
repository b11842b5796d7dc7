package alignment

import (
	"errors"
	"fmt"
	"iter"

	"github.com/rulefold/rulefold/algo/scfg"
)

// A pair's composed rules and Hiero rules can be exponentially many, so they have
// limits. A pair is held against them before any of its rules is made.
const (
	// MaxRules is the most rules that one pair may give. An ordinary pair gives
	// some hundreds. A badly aligned one whose derivation has a node of 50
	// children gives 230,300 from that node alone, when five rules are composed.
	MaxRules = 5_000_000
	// MaxRuleBytes is the most that one pair's rules may hold, counting the text
	// of each symbol and one byte more. It stops a pair whose rules are few
	// enough, but each as long as a document.
	MaxRuleBytes = 2 << 30
)

// ErrTooManyRules is wrapped by the error for a pair that is past a limit.
var ErrTooManyRules = errors.New("the pair gives too many rules")

// An outlines yields rules before they are cut: each as its node and its holes.
type outlines = iter.Seq2[int32, []int32]

// withinLimits returns the rules of some outlines, unless they are past a limit. It
// finds that out in a few nanoseconds for each hole.
func (e *Extractor) withinLimits(all outlines) (iter.Seq[*scfg.Rule], error) {
	for i := range e.sides {
		e.sides[i].addUpBytes()
	}
	var rules, bytes int64
	for node, holes := range all {
		bytes += e.bytesOf(node)
		for _, h := range holes {
			bytes += 2*int64(len(e.nodes[h].label)+1) - e.bytesOf(h)
		}
		switch rules++; {
		case rules > MaxRules:
			return nil, fmt.Errorf("%w: more than the limit of %d", ErrTooManyRules, MaxRules)
		case bytes > MaxRuleBytes:
			return nil, fmt.Errorf("%w: more than the limit of %d GiB of them", ErrTooManyRules, MaxRuleBytes>>30)
		}
	}
	e.prepareCuts()
	return func(yield func(*scfg.Rule) bool) {
		for node, holes := range all {
			if !yield(e.cut(node, holes)) {
				return
			}
		}
	}, nil
}

func (s *sentenceSide) addUpBytes() {
	s.bytesBefore = append(s.bytesBefore[:0], 0)
	for i, symbol := range s.symbols {
		s.bytesBefore = append(s.bytesBefore, s.bytesBefore[i]+int64(len(symbol.Text)+1))
	}
}

// bytesOf returns the size of a node's rule if that had no holes.
func (e *Extractor) bytesOf(node int32) (bytes int64) {
	for side, span := range &e.nodes[node].spans {
		before := e.sides[side].bytesBefore
		bytes += before[span.End] - before[span.Start]
	}
	return bytes
}
