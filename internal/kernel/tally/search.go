package tally

import (
	"bytes"
	"context"

	"github.com/rulefold/rulefold/algo/perm"
	"github.com/rulefold/rulefold/algo/strategy"
	"github.com/rulefold/rulefold/internal/record"
)

// Nearly all rules are binarizable, and are counted by the task that reads them. The others are
// grouped by permutation, so that each distinct permutation is searched only once. Productions of
// an LCFRS are grouped by yield in the same way.
//
// The time of a search grows exponentially with the branching factor, from about a millisecond at
// hardFactor to several seconds. If a few slow searches fell in the same range, one core would
// still be busy after all the others had finished. Searching therefore has two rounds. In the
// first, each range defers up to maxDeferred slow searches. In the second, each deferred search has
// a partition of its own. If there are more slow searches than that, hashing spreads them evenly
// enough.
const (
	hardFactor  = 22
	maxDeferred = 16
)

// SearchPartitions is the number of partitions that the two rounds use together. The verdicts for
// split n are sent to partition SearchPartitions+n.
const SearchPartitions = record.Partitions * (1 + maxDeferred)

// A Sieve sends the records that need a search to a grouping. The key of an entry is the
// permutation or yield, and the value is an encoded [Occurrences]. Combine the values with
// [record.AddCounts], or with [KeepLines] if a verdict must be sent back for each rule.
type Sieve struct {
	Hard record.Entries
	// Grouped is set for --group-by. The key then consists of a head, which is the permutation or
	// yield as a length-prefixed field, followed by the record's group. The grouping must keep all
	// the entries with the same head in one range.
	Grouped bool

	head, key, value []byte
}

func (s *Sieve) pass(ctx context.Context, numbers []int32, group record.Key, o Occurrences) error {
	s.head, s.value = appendNumbers(s.head[:0], numbers), o.Append(s.value[:0])
	key := s.head
	if s.Grouped {
		s.key = append(record.AppendField(s.key[:0], s.head), group...)
		key = s.key
	}
	return s.Hard.Add(ctx, record.Partition(s.head), key, s.value)
}

// Sift sends the non-binarizable rules of b to the grouping. The batch must come from [Factor].
func (s *Sieve) Sift(ctx context.Context, b *record.RuleBatch) error {
	for r := range b.All() {
		if b.Binarizable[r.Code] {
			continue
		}
		o := Occurrences{Count: r.Count, Split: b.Split(), Line: r.Line}
		if r.Format != record.PermutationFormat {
			o.Text = r.Text
		}
		if err := s.pass(ctx, r.Perm, r.Group, o); err != nil {
			return err
		}
	}
	return nil
}

// A Range is one range of the grouping, to be searched. In provides its entries. Out receives any
// verdicts and, if First is set (for the first round), the deferred entries.
type Range struct {
	Number         int
	First, Grouped bool
	In             record.Groups
	Out            record.Entries
	// Searched counts the permutations or yields that have been searched.
	Searched int64
}

// A finding is the result of one search. It applies to all the records that have the searched
// permutation or yield.
type finding[T Tally] struct {
	// count adds some of those records to a tally.
	count func(*T, Occurrences)
	// verdict, if not nil, is sent back to the split of each record.
	verdict []byte
}

// searchRange tallies the records in the range p. For each distinct head (a permutation or yield)
// it calls factor to estimate the difficulty. Unless it defers the head, it then calls search with
// the head and that estimate.
func searchRange[T Tally](ctx context.Context, p *Range, factor func([]int32) int, search func(numbers []int32, factor int) (finding[T], error)) (t Grouped[T], err error) {
	var (
		last      []byte // the current head; a real head is never empty
		numbers   []int32
		found     finding[T] // zero if the head is deferred
		all, some Occurrences
		deferred  int
	)
	endHead := func() {
		if found.count != nil {
			found.count(&t.Whole, all)
		}
		found, all.Count = finding[T]{}, 0
	}
	for key := range p.In.Keys {
		head, group := key, []byte(nil)
		if p.Grouped {
			head, group = record.CutField(key)
		}
		if !bytes.Equal(head, last) {
			endHead()
			last, numbers = append(last[:0], head...), decodeNumbers(numbers[:0], head)
			if k := factor(numbers); k >= hardFactor && p.First && deferred < maxDeferred {
				deferred++
			} else if found, err = search(numbers, k); err != nil {
				return t, err
			} else {
				p.Searched++
			}
		}
		if found.count == nil {
			err = p.passOn(ctx, key, deferred-1)
		} else if err = p.gather(ctx, &some, found.verdict); err == nil {
			if all.Merge(some); len(group) > 0 {
				found.count(&t.Group(record.Key(group)).Tally, some)
			}
		}
		if err != nil {
			return t, err
		}
	}
	endHead()
	return t, p.In.Err()
}

// passOn defers the current key to the second round. It sends the key's values to the partition
// numbered own among the maxDeferred partitions that belong to this range.
func (p *Range) passOn(ctx context.Context, key []byte, own int) error {
	for value := range record.Values(p.In) {
		if err := p.Out.Add(ctx, record.Partitions+p.Number%record.Partitions*maxDeferred+own, key, value); err != nil {
			return err
		}
	}
	return nil
}

// gather sets sum to the sum of the current key's values. If verdict is not nil, gather also sends
// it to the split of each record, as an entry keyed by the record's line number.
func (p *Range) gather(ctx context.Context, sum *Occurrences, verdict []byte) error {
	sum.Count = 0
	for value := range record.Values(p.In) {
		o := DecodeOccurrences(value)
		if sum.Merge(o); verdict == nil {
			continue
		}
		for line := range linesOf(value) {
			if err := p.Out.Add(ctx, SearchPartitions+o.Split, lineKey(line), verdict); err != nil {
				return err
			}
		}
	}
	return nil
}

// SearchRules finds the complexity of each distinct permutation in p, and tallies the rules that
// have it. If verdicts is set, it also sends the complexity of each rule to the rule's split, for
// an [Annotator].
func (s *Searcher) SearchRules(ctx context.Context, p *Range, verdicts bool) (Grouped[Rules], error) {
	var (
		factorizer perm.Factorizer
		h          = Hard{Complexity: []byte{}} // A nil verdict would not be sent.
		one        sparse
		costs      []strategy.Comparison
	)
	count := func(t *Rules, o Occurrences) {
		h.Occurrences = o
		t.addHard(h, one)
	}
	factor := func(p []int32) int { return factorizer.BranchingFactor(p) }
	return searchRange(ctx, p, factor, func(permutation []int32, factor int) (found finding[Rules], err error) {
		if costs, err = s.Compare(ctx, permutation, costs[:0]); err != nil {
			return found, err
		}
		h = Hard{Perm: permutation, BranchingFactor: factor, Complexity: appendComplexity(h.Complexity[:0], costs)}
		if len(costs) > 0 {
			h.Cost = costs[0].Cost
		}
		one.oneHard(len(permutation), factor, costs)
		if found.count = count; verdicts {
			found.verdict = h.Complexity
		}
		return found, nil
	})
}

// SearchShapes is like [Searcher.SearchRules] for the yields that a [Sifter] has sent.
func (s *Searcher) SearchShapes(ctx context.Context, p *Range) (Grouped[Productions], error) {
	variables := func(yield []int32) int { return len(yield) } // Longer yields are harder to search.
	return searchRange(ctx, p, variables, func(yield []int32, _ int) (finding[Productions], error) { return s.searchShape(ctx, yield) })
}
