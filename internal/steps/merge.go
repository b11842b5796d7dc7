package steps

import (
	"bytes"
	"cmp"
	"context"
	"iter"
	"maps"
	"slices"
	"strings"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/register"

	"github.com/rulefold/rulefold/algo/scfg"
	"github.com/rulefold/rulefold/internal/dataset/output"
	"github.com/rulefold/rulefold/internal/format/rulefmt"
	"github.com/rulefold/rulefold/internal/kernel/extraction"
	"github.com/rulefold/rulefold/internal/progress"
	"github.com/rulefold/rulefold/internal/run/shuffle"
)

// Merging counts each distinct rule, and finds the three totals that its
// relative frequencies are out of, in memory that does not grow with the input.
//
// The rules are grouped twice: by target side, which gives the counts and the
// targets' totals, and then by source side. Left-hand sides are few, so their
// totals are simply sent to every partition of the first grouping.

func init() {
	register.DoFn4x1[context.Context, int, func(*shuffle.Segment) bool, func(Product), error](&byTargetFn{})
	register.DoFn5x1[context.Context, int, func(*shuffle.Segment) bool, func(*int) bool, func(Product), error](&bySourceFn{})
}

// merge writes the rules that counters have passed on, a shard for each
// partition. Rules with one source side are adjacent.
func merge(s beam.Scope, counted beam.PCollection, e Extraction) beam.PCollection {
	s = s.Scope("Merge")
	byTarget, bySource := s.Scope("ByTarget"), s.Scope("BySource")
	turned := beam.ParDo(byTarget, &byTargetFn{worker: e.Workspace.worker("count")}, group(byTarget, counted))
	written := beam.ParDo(bySource, &bySourceFn{worker: e.Workspace.worker("merge"), Output: e.Output}, group(bySource, turned, allPartitions(bySource)))
	return beam.Flatten(s, turned, written) // The first account for the bytes of the second grouping.
}

// lhsMark begins the key of a left-hand side's total. No rule has an empty side,
// so these keys sort before every rule's.
const lhsMark = "\x00"

// A counter makes the entries of the first grouping.
type counter struct {
	entries *shuffle.Writer
	flat    bool // rules are equal if they are once their trees are flattened
	lhs     map[string]*int64
	key     extraction.Key
}

func newCounter(entries *shuffle.Writer, flat bool) *counter {
	entries.Combine = shuffle.AddCounts
	return &counter{entries: entries, flat: flat, lhs: map[string]*int64{}}
}

func (c *counter) add(ctx context.Context, rules iter.Seq[*scfg.Rule]) error {
	var buf [8]byte
	one := shuffle.AppendCount(buf[:0], 1)
	for r := range rules {
		total := c.lhs[r.LHS]
		if total == nil {
			total = new(int64)
			c.lhs[strings.Clone(r.LHS)] = total
		}
		*total++
		c.key = extraction.AppendKey(c.key[:0], r, c.flat)
		if err := c.entries.Add(ctx, shuffle.Partition(c.key.First()), c.key, one); err != nil {
			return err
		}
	}
	return nil
}

func (c *counter) pass(ctx context.Context, p *Product) error {
	for _, lhs := range slices.Sorted(maps.Keys(c.lhs)) { // so that every attempt makes the same runs
		for partition := range shuffle.Partitions {
			if err := c.entries.Add(ctx, partition, []byte(lhsMark+lhs), shuffle.AppendCount(nil, *c.lhs[lhs])); err != nil {
				return err
			}
		}
	}
	return p.pass(ctx, c.entries, progress.Merging)
}

// eachRule calls visit with each distinct key of a partition, its count, the
// total of the keys that share its first side, and the rest of its value.
//
// Any number of rules can share a side, so they are not held while it is added
// up. A second reader runs ahead to do that.
func eachRule(ctx context.Context, segments []shuffle.Segment, stage progress.Stage, visit func(key extraction.Key, count, total int64, rest []byte) error) error {
	ahead, behind := shuffle.NewReader(ctx, segments), shuffle.NewReader(ctx, segments)
	var side, key, rest []byte
	var done int64
	for more := ahead.Next() && behind.Next(); more; {
		var total, entries int64
		side = append(side[:0], extraction.Key(ahead.Key()).First()...)
		for ; more && bytes.Equal(extraction.Key(ahead.Key()).First(), side); more = ahead.Next() {
			n, _ := shuffle.CutCount(ahead.Value())
			total, entries = total+n, entries+1
		}
		for done += entries; entries > 0; {
			var count int64
			key = append(key[:0], behind.Key()...)
			for same := true; same; same = behind.Next() && bytes.Equal(behind.Key(), key) {
				n, tail := shuffle.CutCount(behind.Value())
				count, entries, rest = count+n, entries-1, append(rest[:0], tail...)
			}
			if err := cmp.Or(behind.Err(), visit(key, count, total, rest)); err != nil {
				return err
			}
		}
	}
	progress.Advance(ctx, stage, done)
	return cmp.Or(ahead.Err(), behind.Err())
}

// byTargetFn counts the rules of a partition, and passes them on by source side
// with the totals known so far.
type byTargetFn struct{ worker }

func (fn *byTargetFn) ProcessElement(ctx context.Context, partition int, next func(*shuffle.Segment) bool, emit func(Product)) error {
	segments := collect(next)
	return fn.start(ctx, partition, emit, func(ctx context.Context, p *Product) error {
		entries, lhs := fn.entries(partition, shuffle.Partitions), map[string]int64{}
		var turned extraction.Key
		var value []byte
		err := eachRule(ctx, segments, progress.Merging, func(key extraction.Key, count, total int64, _ []byte) error {
			if label, ok := bytes.CutPrefix(key, []byte(lhsMark)); ok {
				lhs[string(label)] = count
				return nil
			}
			turned = key.AppendTurned(turned[:0])
			value = shuffle.AppendCount(shuffle.AppendCount(shuffle.AppendCount(value[:0], count), total), lhs[string(key.LHS())])
			return entries.Add(ctx, shuffle.Partition(turned.First()), turned, value)
		})
		if err != nil {
			return err
		}
		return p.pass(ctx, entries, progress.Writing)
	})
}

// bySourceFn writes the rules of a partition.
type bySourceFn struct {
	worker
	Output output.Spec
}

func (fn *bySourceFn) ProcessElement(ctx context.Context, partition int, next func(*shuffle.Segment) bool, _ func(*int) bool, emit func(Product)) error {
	segments := collect(next)
	return fn.start(ctx, partition, emit, func(ctx context.Context, p *Product) error {
		format, err := rulefmt.Lookup(fn.Output.RuleFormat)
		if err != nil {
			return err
		}
		return p.wrote(fn.Output.WriteLines(ctx, partition, func(w *output.LineWriter) error {
			var rule scfg.Rule
			var line []byte
			return eachRule(ctx, segments, progress.Writing, func(key extraction.Key, count, total int64, rest []byte) (err error) {
				c := rulefmt.Counts{Count: count, Source: total}
				c.Target, rest = shuffle.CutCount(rest)
				c.LHS, _ = shuffle.CutCount(rest)
				key.Decode(&rule)
				if line, err = format.AppendRule(line[:0], &rule, c); err != nil {
					return err
				}
				return w.Write(line, c)
			})
		}))
	})
}
