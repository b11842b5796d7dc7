package extraction

import (
	"bytes"
	"cmp"
	"context"
	"iter"
	"strings"

	"github.com/rulefold/rulefold/algo/scfg"
	"github.com/rulefold/rulefold/internal/format/rulefmt"
	"github.com/rulefold/rulefold/internal/record"
)

// Merging counts each distinct rule, and finds the denominators of its three relative frequencies:
// the total counts of its target side, its source side and its left-hand side. The memory used does
// not grow with the input.
//
// The rules are grouped twice. The first grouping is by target side, and gives the count of each
// rule and the total of each target side. The second is by source side, and gives the total of each
// source side.
//
// Two kinds of total come from record.Groups.Total instead. There are few left-hand sides, so each
// split counts them in memory, and the first grouping adds up those counts. And if a side has too
// many rules to fit in one range, the grouping supplies the total of that side.

// lhsMark is the prefix of the name of a left-hand side's total. The name of a side's total begins
// with the side's length, and no side is empty, so the two kinds of name cannot clash.
const lhsMark = "\x00"

// A Counter turns rules into entries for the first grouping. Their values are counts, which can be
// combined with [record.AddCounts].
type Counter struct {
	entries record.Entries
	flat    bool // compare rules with their trees flattened
	lhs     map[string]*int64
	key     Key
}

// NewCounter returns a Counter that adds the extractor's rules to entries.
func (e *Extractor) NewCounter(entries record.Entries) *Counter {
	flat, _ := e.Format.Holds(e.Method.Shape())
	return &Counter{entries: entries, flat: flat, lhs: map[string]*int64{}}
}

var one = record.AppendCount(nil, 1)

// Add counts each of the rules once.
func (c *Counter) Add(ctx context.Context, rules iter.Seq[*scfg.Rule]) error {
	for r := range rules {
		total := c.lhs[r.LHS]
		if total == nil {
			total = new(int64)
			c.lhs[strings.Clone(r.LHS)] = total
		}
		*total++
		c.key = AppendKey(c.key[:0], r, c.flat)
		if err := c.entries.Add(ctx, record.Partition(c.key.First()), c.key, one); err != nil {
			return err
		}
	}
	return nil
}

// Close reports the totals of the left-hand sides to the grouping.
func (c *Counter) Close() {
	for lhs, total := range c.lhs {
		c.entries.Count(lhsMark+lhs, *total)
	}
}

// eachRule calls visit for each distinct key of a range. It passes the key's count, the total count
// of all the keys with the same first side, and the part of the value after the count.
//
// Any number of rules can share a side, so they cannot be kept in memory while their total is
// computed. Instead, ahead and behind are two readers of the same range: ahead computes the total
// of a side, and then behind visits the side's rules.
func eachRule(ahead, behind record.Groups, visit func(key Key, count, total int64, rest []byte) error) error {
	var side, key, rest []byte
	for more := ahead.Next() && behind.Next(); more; {
		var total, entries int64
		side = record.AppendField(side[:0], Key(ahead.Key()).First())
		for ; more && bytes.HasPrefix(ahead.Key(), side); more = ahead.Next() {
			n, _ := record.CutCount(ahead.Value())
			total, entries = total+n, entries+1
		}
		for total = max(total, ahead.Total(side)); entries > 0; {
			var count int64
			key = append(key[:0], behind.Key()...)
			for same := true; same; same = behind.Next() && bytes.Equal(behind.Key(), key) {
				n, tail := record.CutCount(behind.Value())
				count, entries, rest = count+n, entries-1, append(rest[:0], tail...)
			}
			if err := cmp.Or(behind.Err(), visit(key, count, total, rest)); err != nil {
				return err
			}
		}
	}
	return cmp.Or(ahead.Err(), behind.Err())
}

// Turn processes one range of the first grouping, which it reads through the two readers ahead and
// behind. It adds each distinct rule to out, keyed by source side, with the rule's count and the
// totals of its target side and left-hand side.
func Turn(ctx context.Context, ahead, behind record.Groups, out record.Entries) error {
	var turned Key
	var lhs, value []byte
	return eachRule(ahead, behind, func(key Key, count, total int64, _ []byte) error {
		turned, lhs = key.AppendTurned(turned[:0]), append(append(lhs[:0], lhsMark...), key.LHS()...)
		value = record.AppendCount(record.AppendCount(record.AppendCount(value[:0], count), total), ahead.Total(lhs))
		return out.Add(ctx, record.Partition(turned.First()), turned, value)
	})
}

// Merge processes one range of the second grouping, which it reads through the two readers ahead
// and behind. It writes each rule to out, with the rule's count and all three totals.
func Merge(ahead, behind record.Groups, format *rulefmt.Format, out *record.RuleBuilder) error {
	w := keyWriter{format: format, out: out}
	return eachRule(ahead, behind, func(key Key, count, total int64, rest []byte) error {
		c := rulefmt.Counts{Count: count, Source: total}
		c.Target, rest = record.CutCount(rest)
		c.LHS, _ = record.CutCount(rest)
		return w.write(key, c)
	})
}

// A keyWriter writes merged rules, given keys that have their source side first.
type keyWriter struct {
	format *rulefmt.Format
	out    *record.RuleBuilder
	rule   scfg.Rule
	line   []byte
}

func (w *keyWriter) write(key Key, c rulefmt.Counts) (err error) {
	key.Decode(&w.rule)
	if w.line, err = w.format.AppendRule(w.line[:0], &w.rule, c); err != nil {
		return err
	}
	return w.out.AddLine(w.line, c)
}
