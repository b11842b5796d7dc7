package alignment

import (
	"errors"
	"fmt"
	"iter"

	"github.com/rulefold/rulefold/algo/scfg"
)

// One sentence pair can produce exponentially many composed rules or Hiero rules. The Extractor
// checks a pair against these limits before it builds any of the pair's rules.
const (
	// MaxRules is the maximum number of rules from one pair. An ordinary pair produces a few
	// hundred. A badly aligned pair can produce far more: when up to five rules are composed, a
	// single derivation node with 50 children produces 230,300.
	MaxRules = 5_000_000
	// MaxRuleBytes is the maximum total size of the rules from one pair. Each symbol counts as the
	// length of its text plus one byte. This limit stops a pair that has an acceptable number of
	// rules, but whose rules are each as long as a document.
	MaxRuleBytes = 2 << 30
)

// ErrTooManyRules reports that a sentence pair exceeds a limit on its rules. The Extractor returns
// it wrapped, so test for it with [errors.Is].
var ErrTooManyRules = errors.New("the pair gives too many rules")

// outlines is a sequence of rules that have not been built yet. Each rule is described by its node
// and its holes (see extract.go).
type outlines = iter.Seq2[int32, []int32]

// withinLimits returns the rules that all describes, or an error if they exceed a limit. The check
// builds no rules, and takes only a few nanoseconds for each hole.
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
			return nil, fmt.Errorf("%w: their total size exceeds the limit of %d GiB", ErrTooManyRules, MaxRuleBytes>>30)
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

// bytesOf returns the size that the rule of node would have without any holes.
func (e *Extractor) bytesOf(node int32) (bytes int64) {
	for side, span := range &e.nodes[node].spans {
		before := e.sides[side].bytesBefore
		bytes += before[span.End] - before[span.Start]
	}
	return bytes
}
