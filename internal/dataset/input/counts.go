package input

import (
	"math"
	"sync"

	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/internal/store/columnar"
)

var listCounters = sync.Pool{New: func() any { return newListCounter() }}

// countLists reads the split's list column at the Counts level of detail. Far fewer permutations are
// distinct than there are rules. So instead of checking and passing on every row, it counts how
// often each distinct permutation occurs.
func (s *ruleReading) countLists() error {
	c := listCounters.Get().(*listCounter)
	clear(c.groups[:])
	var list []int32
	var counted int64 // the rows since both tables were last empty
	emptyBoth := func() error {
		counted = 0
		if err := empty(s, &c.short); err != nil {
			return err
		}
		return empty(s, &c.long)
	}
	visit := func(lists columnar.Lists) (err error) {
		c.narrow(lists)
		for i := 0; len(s.keyParts) > 0 && i < lists.Len(); i++ {
			var group int
			if err = s.nextRow(); err == nil {
				group, err = s.keys.Number(s.key)
			}
			if c.groups[i] = uint16(group); err != nil {
				return err
			}
		}
		if counted += int64(lists.Len()); counted > math.MaxInt32 { // A count could soon overflow.
			err = emptyBoth()
		}
		first := s.receipt.Lines
		for i := 0; err == nil; i++ {
			if i += c.countKnown(lists.Offsets[i:], c.groups[i:]); i == lists.Len() {
				break
			}
			s.receipt.Lines = first + int64(i)
			list = lists.AppendRow(list[:0], i)
			switch start, rank, group := lists.Offsets[i], uint32(len(list)), c.groups[i]; {
			case rank > longRank || s.checkList(list) != nil:
				s.key = append(s.key[:0], s.groupNumbered(group)...)
				err = s.bareRule(list, nil)
			case rank <= shortRank && c.short.insert(c.shortKey(start, rank), group, s.receipt.Lines):
				err = empty(s, &c.short)
			case rank > shortRank && c.long.insert(c.longKey(start, rank), group, s.receipt.Lines):
				err = empty(s, &c.long)
			}
		}
		s.receipt.Lines = first + int64(lists.Len())
		return err
	}
	if err := s.eachRange(func(rows *parquetRange) error { return s.readLists(rows, visit) }); err != nil {
		return err
	}
	if err := emptyBoth(); err != nil {
		return err
	}
	listCounters.Put(c) // Only an empty counter may be returned to the pool.
	return nil
}

func (s *reading) groupNumbered(n uint16) record.Key {
	if len(s.keys.Keys) == 0 {
		return ""
	}
	return s.keys.Keys[n]
}

// empty emits one rule, with its count, for each entry in t. It then clears t.
func empty[K listKey](s *ruleReading, t *listTable[K]) error {
	var list []int32
	for _, seen := range t.seen {
		slot := &t.slots[seen.slot]
		list = slot.key.appendList(list[:0])
		s.rule.Perm, s.rule.Line, s.rule.Count, s.rule.Group = list, seen.line, int64(slot.count), s.groupNumbered(slot.group)
		if err := s.out.Add(&s.rule); err != nil {
			return err
		}
		s.receipt.Records += s.rule.Count
		slot.count = 0
	}
	t.seen = t.seen[:0]
	return nil
}
