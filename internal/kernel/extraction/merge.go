package extraction

import (
	"bytes"
	"cmp"
	"context"
	"strings"

	"github.com/rulefold/rulefold/algo/alignment"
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
// A rule that the Extractor skips enters only the first grouping, and only with its target side. All
// the rules of its source side are skipped too, so the other rules get the same totals as they would
// without skipping.
//
// Two kinds of total come from record.Groups.Total instead. There are few left-hand sides, so each
// split counts them in memory, and the first grouping adds up those counts. And if a side has too
// many rules to fit in one range, the grouping supplies the total of that side.

// lhsMark is the prefix of the name of a left-hand side's total. The name of a side's total begins
// with the side's length, and no side is empty, so the two kinds of name cannot clash.
const lhsMark = "\x00"

// A Counter turns rules into entries for the first grouping. Their values can be combined with
// [Combine].
type Counter struct {
	e       *Extractor
	entries record.Entries
	flat    bool // compare rules with their trees flattened
	lhs     map[string]*int64
	key     Key
	value   []byte
	links   []alignment.Link
}

// NewCounter returns a Counter that adds the extractor's rules to entries.
func (e *Extractor) NewCounter(entries record.Entries) *Counter {
	flat, _ := e.Format.Holds(e.Method.Shape())
	return &Counter{e: e, entries: entries, flat: flat, lhs: map[string]*int64{}}
}

var one = record.AppendCount(nil, 1)

// Add counts each rule of p, which must be the pair that the extractor accepted last.
func (c *Counter) Add(ctx context.Context, p *record.Pair) error {
	for r, skipped := range c.e.each {
		total := c.lhs[r.LHS]
		if total == nil {
			total = new(int64)
			c.lhs[strings.Clone(r.LHS)] = total
		}
		*total++
		if c.value = append(c.value[:0], one...); skipped {
			c.key = appendTargetKey(c.key[:0], r, c.flat)
		} else if c.key = AppendKey(c.key[:0], r, c.flat); c.e.Extras != (Extras{}) {
			c.links = c.e.extractor.AppendLinks(c.links[:0])
			c.value = appendVariant(c.value, c.links)
		}
		if err := c.entries.Add(ctx, record.Partition(c.key.First()), c.key, c.value); err != nil {
			return err
		}
	}
	if c.e.Extras.LexicalWeights {
		return c.countLinks(ctx, p)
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
// of all the keys with the same first side, and the part of the value after the count. Only the
// first grouping has several values for a key, and they are combined.
//
// Any number of rules can share a side, so they cannot be kept in memory while their total is
// computed. Instead, ahead and behind are two readers of the same range: ahead computes the total
// of a side, and then behind visits the side's rules.
func eachRule(ahead, behind record.Groups, visit func(key Key, count, total int64, rest []byte) error) error {
	var side, key, value []byte
	for more := ahead.Next() && behind.Next(); more; {
		var total, entries int64
		side = record.AppendField(side[:0], Key(ahead.Key()).First())
		for ; more && bytes.HasPrefix(ahead.Key(), side); more = ahead.Next() {
			n, _ := record.CutCount(ahead.Value())
			total, entries = total+n, entries+1
		}
		for total = max(total, ahead.Total(side)); entries > 0; {
			key, value = append(key[:0], behind.Key()...), append(value[:0], behind.Value()...)
			for entries--; behind.Next() && bytes.Equal(behind.Key(), key); entries-- {
				value = Combine(value, behind.Value())
			}
			count, rest := record.CutCount(value)
			if err := cmp.Or(behind.Err(), visit(key, count, total, rest)); err != nil {
				return err
			}
		}
	}
	return cmp.Or(ahead.Err(), behind.Err())
}

// Turn processes one range of the first grouping, which it reads through the two readers ahead and
// behind. It adds each distinct rule to out, keyed by source side, with the rule's count, the
// totals of its target side and left-hand side, and its most frequent links.
func Turn(ctx context.Context, ahead, behind record.Groups, out record.Entries) error {
	var turned Key
	var lhs, value []byte
	return eachRule(ahead, behind, func(key Key, count, total int64, variants []byte) error {
		if key.hasOneSide() {
			return nil
		}
		turned, lhs = key.AppendTurned(turned[:0]), append(append(lhs[:0], lhsMark...), key.LHS()...)
		value = record.AppendCount(record.AppendCount(record.AppendCount(value[:0], count), total), ahead.Total(lhs))
		value = append(value, usualLinks(variants)...)
		return out.Add(ctx, record.Partition(turned.First()), turned, value)
	})
}

// A Merger writes merged rules to Out.
type Merger struct {
	Format    string
	WordLinks bool
	// Lexicon is nil unless the rules are to have lexical weights.
	Lexicon *Lexicon
	Out     *record.RuleBuilder

	weigher weigher
	rule    scfg.Rule
	links   []alignment.Link
	line    []byte
}

// Merge processes one range of the second grouping, which it reads through the two readers ahead
// and behind. It writes each rule with its count and all three totals.
func (m *Merger) Merge(ahead, behind record.Groups) error {
	format, _ := rulefmt.Lookup(m.Format)
	return eachRule(ahead, behind, func(key Key, count, total int64, rest []byte) error {
		c := rulefmt.Counts{Count: count, Source: total}
		c.Target, rest = record.CutCount(rest)
		c.LHS, rest = record.CutCount(rest)
		m.links = appendParsed(m.links[:0], rest)
		return m.write(format, key, c)
	})
}

// write writes a rule with the links m.links. Its key must have the source side first.
func (m *Merger) write(format *rulefmt.Format, key Key, c rulefmt.Counts) (err error) {
	key.Decode(&m.rule)
	x := rulefmt.Extracted{Counts: c}
	if m.WordLinks {
		x.Links = m.links
	}
	if m.weigher.Lexicon = m.Lexicon; m.Lexicon != nil {
		x.Lexical[0], x.Lexical[1] = m.weigher.weigh(&m.rule, m.links)
	}
	if m.line, err = format.AppendExtracted(m.line[:0], &m.rule, &x); err != nil {
		return err
	}
	return m.Out.AddLine(m.line, c)
}
