package tally

import (
	"bytes"
	"context"

	"github.com/rulefold/rulefold/algo/perm"
	"github.com/rulefold/rulefold/algo/strategy"
	"github.com/rulefold/rulefold/internal/record"
)

// Nearly all rules are binarizable, and are counted where they are read. The rest are grouped by
// permutation, so that each distinct one is searched once. In an LCFRS a yield takes its place.
//
// A search's time grows exponentially with the branching factor, from about a
// millisecond at hardFactor to seconds. A few such searches that fell in one
// range would keep one core busy after all others had finished. So each
// range defers its first maxDeferred, and each of those gets a partition of its
// own. Where there are more, chance spreads them evenly enough.
const (
	hardFactor  = 22
	maxDeferred = 16
)

// SearchPartitions counts the partitions of both kinds. After them comes one for the
// verdicts of each split.
const SearchPartitions = record.Partitions * (1 + maxDeferred)

// A Sieve passes on the records that need a search, as entries from permutation or yield to [Occurrences].
// [record.AddCounts] combines them, or [KeepLines] if each rule is to get its verdict back.
type Sieve struct {
	Hard record.Entries
	// Grouped makes that the head of the key, as a field that the records' group follows.
	// The entries of one head have to come to one range.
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

// Sift passes on the non-binarizable rules of a batch that is factored.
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

// A Range is one that is being searched. Out takes any verdicts, and what it defers if it is of the First round.
type Range struct {
	Number         int
	First, Grouped bool
	In             record.Groups
	Out            record.Entries
	// Searched counts the permutations or yields that have been.
	Searched int64
}

// A finding is what a search says of all the records that have one permutation or yield.
type finding[T Tally] struct {
	// count adds some of them to a tally.
	count func(*T, Occurrences)
	// verdict, if set, is sent to each.
	verdict []byte
}

// searchRange tallies a range. It calls search with each distinct head that is not deferred, and with its branching factor.
func searchRange[T Tally](ctx context.Context, p *Range, factor func([]int32) int, search func(numbers []int32, factor int) (finding[T], error)) (t Grouped[T], err error) {
	var (
		last      []byte // the head, which is never empty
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

// passOn sends the values of a key to one of the range's own partitions for the second round.
func (p *Range) passOn(ctx context.Context, key []byte, own int) error {
	for value := range p.In.Values {
		if err := p.Out.Add(ctx, record.Partitions+p.Number%record.Partitions*maxDeferred+own, key, value); err != nil {
			return err
		}
	}
	return nil
}

// gather sets sum to that of a key's values. It sends any verdict to the split of each, as an entry whose key is its line.
func (p *Range) gather(ctx context.Context, sum *Occurrences, verdict []byte) error {
	sum.Count = 0
	for value := range p.In.Values {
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

// SearchRules finds the complexity of each distinct permutation, and tallies the rules that have it.
// With verdicts, it sends each rule's complexity to its split.
func (s *Searcher) SearchRules(ctx context.Context, p *Range, verdicts bool) (Grouped[Rules], error) {
	var (
		factorizer perm.Factorizer
		h          Hard
		one        sparse
		costs      []strategy.Comparison
	)
	count := func(t *Rules, o Occurrences) {
		h.Occurrences = o
		t.addHard(h, one)
	}
	factor := func(p []int32) int { return factorizer.Factor(p).BranchingFactor() }
	return searchRange(ctx, p, factor, func(permutation []int32, factor int) (found finding[Rules], err error) {
		if costs, err = s.Compare(ctx, permutation, costs[:0]); err != nil {
			return found, err
		}
		h = Hard{Perm: permutation, BranchingFactor: factor, Cost: costs[0].Cost, Complexity: encodeComplexity(Complexities(costs))}
		one.oneHard(len(permutation), factor, costs)
		if found.count = count; verdicts {
			found.verdict = h.Complexity
		}
		return found, nil
	})
}

// SearchShapes is the same for the yields that a [Sifter] has passed on.
func (s *Searcher) SearchShapes(ctx context.Context, p *Range) (Grouped[Productions], error) {
	variables := func(yield []int32) int { return len(yield) } // It is those that make one hard.
	return searchRange(ctx, p, variables, func(yield []int32, _ int) (finding[Productions], error) { return s.searchShape(ctx, yield) })
}
