package trim

import (
	"bytes"
	"cmp"
	"context"
	"encoding/binary"
	"math"
	"slices"

	"github.com/rulefold/rulefold/algo/scfg"
	"github.com/rulefold/rulefold/internal/format/rulefmt"
	"github.com/rulefold/rulefold/internal/kernel/extraction"
	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/schemas"
)

// A Place identifies a rule. Places sort as bytes in the order of their rules.
type Place []byte

// AppendPlace appends the place of a rule, given the [record.Header.Part] of its batches and its
// position among their rules.
func AppendPlace(dst Place, part []int, position int) Place {
	for _, n := range part {
		dst = binary.BigEndian.AppendUint32(dst, uint32(n))
	}
	return binary.BigEndian.AppendUint64(dst, uint64(position))
}

// A Contest drops the rules that lose to other rules. If Top is positive, it keeps only that many
// rules for each source side, ranked by [rulefmt.Entry.Merit] of the score By. Otherwise it drops
// unary rules until they form no cycle.
//
// Every key of its entries begins with a field, and the entries that share that field must be in
// the same range.
type Contest struct {
	Top int
	By  string
}

// Reason returns the key of [schemas.Summary.Trimmed] for the rules that lose.
func (c Contest) Reason() string {
	if c.Top > 0 {
		return schemas.TrimmedByTop
	}
	return schemas.TrimmedByCycle
}

// NamesWinners reports whether the verdicts name the rules to keep, and not those to drop.
func (c Contest) NamesWinners() bool { return c.Top > 0 }

// The value of an entry is a list of entrants, each a field. An entrant is its merit in eight bytes
// and then its place. The merit is encoded so that the best entrant is the least as bytes.
const meritBytes = 8

func appendEntrant(dst []byte, merit float64, place Place) []byte {
	bits := math.Float64bits(merit + 0) // Adding 0 turns -0 into 0.
	if bits>>63 == 0 {
		bits ^= math.MaxInt64
	}
	return append(binary.BigEndian.AppendUint64(binary.AppendUvarint(dst, uint64(meritBytes+len(place))), bits), place...)
}

func entrants(value []byte) (all [][]byte) {
	for len(value) > 0 {
		var entrant []byte
		entrant, value = record.CutField(value)
		all = append(all, entrant)
	}
	return all
}

// Enter adds a rule to the contest. buf is scratch space, and Enter returns it for the next call.
func (c Contest) Enter(ctx context.Context, out record.Entries, e *rulefmt.Entry, place Place, buf []byte) ([]byte, error) {
	if c.Top == 0 {
		source := e.Source.AppendLeaves(make(scfg.Side, 0, 8))
		if len(source) != 1 || source[0].Kind != scfg.Nonterminal {
			return buf, nil
		}
		key := append(record.AppendField(record.AppendField(buf[:0], ""), e.LHS), source[0].Text...)
		buf = append(record.AppendCount(key, int64(max(e.Count(), 1))), place...)
		return buf, out.Add(ctx, 0, buf[:len(key)], buf[len(key):])
	}
	merit, ok := e.Merit(c.By)
	switch {
	case !ok && c.By == "":
		return buf, record.Errorf("--top ranks rules by their counts or their p(target | source), and this rule has neither; name a score with --top-by")
	case !ok:
		return buf, record.Errorf("the rule has no finite score %q for --top-by", c.By)
	}
	key := extraction.AppendSide(buf[:0], e.Source, false)
	buf = appendEntrant(key, merit, place)
	return buf, out.Add(ctx, record.Partition(key), buf[:len(key)], buf[len(key):])
}

// Combine returns the [record.Combine] for the contest's entries, which may be nil.
func (c Contest) Combine() record.Combine {
	if c.Top == 0 {
		return nil
	}
	return func(earlier, later []byte) []byte {
		// Sort only when the list has about doubled, so that an entrant costs O(log Top).
		first, _ := record.CutField(later)
		if earlier = append(earlier, later...); len(earlier)/(len(first)+1)/2 < c.Top {
			return earlier
		}
		var kept []byte
		for _, entrant := range c.best(earlier) {
			kept = record.AppendField(kept, entrant)
		}
		return kept
	}
}

func (c Contest) best(value []byte) [][]byte {
	all := entrants(value)
	slices.SortFunc(all, bytes.Compare)
	return all[:min(len(all), c.Top)]
}

// Judge decides the contests of a range, which it reads through the two readers ahead and behind.
// Each verdict is an entry whose key is a rule's place, and whose partition is that rule's split.
func (c Contest) Judge(ctx context.Context, ahead, behind record.Groups, out record.Entries) error {
	name := func(place Place) error { return out.Add(ctx, int(binary.BigEndian.Uint32(place)), place, nil) }
	if c.Top == 0 {
		return breakCycles(ahead, behind, name)
	}
	var value []byte
	combine := c.Combine()
	for range ahead.Keys {
		value = value[:0]
		for later := range record.Values(ahead) {
			value = combine(value, later)
		}
		for _, entrant := range c.best(value) {
			if err := name(entrant[meritBytes:]); err != nil {
				return err
			}
		}
	}
	return ahead.Err()
}

// A unaryStep stands for all the unary rules with one left-hand side and one child.
type unaryStep struct {
	key, lhs, child string
	count           int64
	first           string // the place of the first rule
}

// breakCycles names the unary rules to drop. It goes through the steps from the most frequent down,
// and drops a step if those that it has kept lead from the step's child back to its left-hand side.
func breakCycles(ahead, behind record.Groups, name func(Place) error) error {
	var steps []unaryStep
	for ahead.Next() {
		count, place := record.CutCount(ahead.Value())
		if len(steps) == 0 || steps[len(steps)-1].key != string(ahead.Key()) {
			_, labels := record.CutField(ahead.Key())
			lhs, child := record.CutField(labels)
			steps = append(steps, unaryStep{key: string(ahead.Key()), lhs: string(lhs), child: string(child), first: string(place)})
		}
		steps[len(steps)-1].count += count
	}
	slices.SortFunc(steps, func(a, b unaryStep) int { return cmp.Or(cmp.Compare(b.count, a.count), cmp.Compare(a.first, b.first)) })
	children, dropped := map[string][]string{}, map[string]bool{}
	for _, s := range steps {
		if dropped[s.key] = leads(children, s.child, s.lhs); !dropped[s.key] {
			children[s.lhs] = append(children[s.lhs], s.child)
		}
	}
	for behind.Next() {
		if _, place := record.CutCount(behind.Value()); dropped[string(behind.Key())] {
			if err := name(place); err != nil {
				return err
			}
		}
	}
	return cmp.Or(ahead.Err(), behind.Err())
}

// leads reports whether there is a path of any length, even 0, between two labels.
func leads(children map[string][]string, from, to string) bool {
	seen := map[string]bool{from: true}
	for agenda := []string{from}; len(agenda) > 0 && !seen[to]; agenda = agenda[1:] {
		for _, child := range children[agenda[0]] {
			if !seen[child] {
				seen[child], agenda = true, append(agenda, child)
			}
		}
	}
	return seen[to]
}
