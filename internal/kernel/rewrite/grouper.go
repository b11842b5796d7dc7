package rewrite

import (
	"bytes"
	"context"
	"encoding/binary"
	"fmt"
	"strconv"

	"github.com/rulefold/rulefold/algo/lcfrs"
	"github.com/rulefold/rulefold/internal/format/lcfrsfmt"
	"github.com/rulefold/rulefold/internal/record"
)

// Some productions of an LCFRS cannot be written by the task that creates them. The productions of
// a treebank must be counted, each virtual production must be written only once, and a lexicon has
// a single line for each word. These productions go through a grouping, which adds up the counts of
// equal productions.
//
// An entry's key consists of:
//
//   - the Reason;
//   - the left-hand side or, for a lexicon entry, the word;
//   - the production's line in lcfrsfmt.Notation;
//   - a unique position, if the production must not be merged with equal ones.
//
// The value is a count. The grouping's totals record whether the grammar's weights are counts:
// there is a nonzero total for each value of lcfrsfmt.Weights that some task has seen.

// A Reason says why a production goes through the grouping.
type Reason byte

// The reasons, in the order in which their productions sort. Counted is for a production of a
// treebank, Shared for a virtual production, and Lexical for an entry of a lexicon.
const (
	Counted Reason = iota
	Shared
	Lexical
)

// A Grouper sends the productions of one split to the grouping. For each input record, call Begin,
// then Add for each production, and then Commit. A refused record is never committed, so it
// contributes no productions.
type Grouper struct {
	format  *lcfrsfmt.Format
	entries record.Entries

	extractor     lcfrs.Extractor
	pending       []grouped
	arena         []byte // storage for the keys of pending
	line          []byte
	origin, count []byte
	places        uint64
	weights       lcfrsfmt.Weights // the evidence that Weigh has reported so far
}

type grouped struct {
	start, end, partition int
	count                 int64
}

// NewGrouper returns a Grouper for one part of the input (see [record.Header.Part]), whose
// productions will be written in format. It calls entries once, with the function that combines
// values, to get the destination for its entries.
func NewGrouper(format *lcfrsfmt.Format, part []int, entries func(record.Combine) record.Entries) *Grouper {
	g := &Grouper{format: format, entries: entries(func(earlier, later []byte) []byte {
		sum, _ := record.CutCount(earlier)
		return record.AppendCount(earlier[:0], addCount(format, sum, later))
	})}
	for i, n := range part {
		if i == 0 || n > 0 {
			g.origin = binary.AppendUvarint(g.origin, uint64(n))
		}
	}
	return g
}

// addCount adds the count in value to sum. The result is capped at the largest count that the
// format can read back. The cap does no harm: no treebank reaches it, and a virtual production has
// probability 1 whatever its count.
func addCount(format *lcfrsfmt.Format, sum int64, value []byte) int64 {
	n, _ := record.CutCount(value)
	return min(sum+n, format.MaxCount())
}

// InLexicon reports whether the output format stores e in a separate lexicon.
func (g *Grouper) InLexicon(e *lcfrsfmt.Entry) bool { return g.format.HasLexicon() && e.IsLexical() }

// Weigh reports to the grouping what the weight of e reveals about the grammar's weights. A virtual
// production inherits the counts of its parents only if the weights of the whole grammar are
// counts. Otherwise it gets the weight 1.
func (g *Grouper) Weigh(e *lcfrsfmt.Entry) {
	if w := g.weights | e.Weights(); w != g.weights {
		g.weights = w
		g.entries.Count(string([]byte{byte(w)}), 1)
	}
}

// weightsOf returns the union of the evidence that all the tasks have reported with
// [Grouper.Weigh].
func weightsOf(in record.Groups) (all lcfrsfmt.Weights) {
	for w := range (lcfrsfmt.AboveOne | lcfrsfmt.NotWhole) + 1 {
		if in.Total([]byte{byte(w)}) > 0 {
			all |= w
		}
	}
	return all
}

// Begin starts a new record, discarding any productions that were added but not committed.
func (g *Grouper) Begin() { g.pending, g.arena = g.pending[:0], g.arena[:0] }

// Add adds count occurrences of e to the current record. If count is 0, the production keeps its
// own weight. Add returns an error if the output format cannot express e.
func (g *Grouper) Add(kind Reason, e *lcfrsfmt.Entry, count int64) (err error) {
	head := e.LHS
	if g.InLexicon(e) {
		kind, head = Lexical, e.Symbols[0].Word
		g.line, err = g.format.AppendTag(g.line[:0], e)
	} else if g.format != lcfrsfmt.Notation {
		g.line, err = g.format.Append(g.line[:0], e)
	}
	if err == nil {
		g.line, err = lcfrsfmt.Notation.Append(g.line[:0], e)
	}
	if err != nil {
		return err
	}
	start := len(g.arena)
	g.arena = record.AppendField(record.AppendField(append(g.arena, byte(kind)), head), g.line)
	if g.places++; kind == Lexical && count == 0 {
		g.arena = binary.AppendUvarint(append(g.arena, g.origin...), g.places)
	}
	g.pending = append(g.pending, grouped{start, len(g.arena), record.Partition([]byte(head)), count})
	return nil
}

// Commit sends the productions added since Begin to the grouping. Call it once their record has
// been accepted.
func (g *Grouper) Commit(ctx context.Context) error {
	for _, e := range g.pending {
		g.count = record.AppendCount(g.count[:0], e.count)
		if err := g.entries.Add(ctx, e.partition, g.arena[e.start:e.end], g.count); err != nil {
			return err
		}
	}
	return nil
}

// AddTree sends the productions of t to the grouping, with a lexical production for each word. It
// returns a [record.Refusal] if the tree should be rejected.
func (g *Grouper) AddTree(ctx context.Context, t *record.Tree) error {
	productions, err := t.Productions(&g.extractor)
	if err != nil {
		return err
	}
	g.Begin()
	for _, production := range productions {
		if err := g.Add(Counted, &lcfrsfmt.Entry{Production: *production}, 1); err != nil {
			return record.Refuse(err)
		}
	}
	lexical := lcfrsfmt.Entry{Production: lcfrs.Production{Symbols: make([]lcfrs.Symbol, 1)}}
	for _, word := range t.Words {
		lexical.LHS, lexical.Symbols[0].Word = word.Tag, word.Text
		if err := g.Add(Counted, &lexical, 1); err != nil {
			return record.Refuse(err)
		}
	}
	return g.Commit(ctx)
}

// A Sink collects productions into batches. If it has a format, it stores each production's text in
// that format too.
type Sink struct {
	format *lcfrsfmt.Format
	*record.ProductionBuilder
	production record.Production
}

// NewSink returns a Sink that passes its batches to emit. The format may be nil.
func NewSink(format *lcfrsfmt.Format, emit func(*record.ProductionBatch) error) *Sink {
	return &Sink{format: format, ProductionBuilder: record.BuildProductions(emit)}
}

// Follow associates the productions that are added next with a row of the input, so that the output
// can copy that row's other columns.
func (s *Sink) Follow(row record.Row) { s.production.Row = row }

// Add adds e to the current batch. It returns a [record.Refusal] if the format cannot express e.
func (s *Sink) Add(e *lcfrsfmt.Entry) (err error) {
	p := &s.production
	if p.Entry, p.Weight = *e, 1; s.format != nil {
		if p.Text, err = s.format.Append(p.Text[:0], e); err != nil {
			return record.Refuse(err)
		}
	}
	return s.ProductionBuilder.Add(p)
}

// Drain reads one range of the grouping, and adds each distinct production, with its total count,
// to grammar or to lexicon. It returns an error if two different virtual productions have the same
// name.
func Drain(in record.Groups, format *lcfrsfmt.Format, grammar, lexicon *Sink) error {
	parser := lcfrsfmt.Notation.NewParser()
	var name []byte // the left-hand side of the previous virtual production
	weights := weightsOf(in)
	for key := range in.Keys {
		var count int64
		for value := range record.Values(in) {
			count = addCount(format, count, value)
		}
		kind := Reason(key[0])
		head, rest := record.CutField(key[1:])
		line, _ := record.CutField(rest)
		entries, err := parser.Parse(line)
		if len(entries) != 1 {
			return fmt.Errorf("internal error: the production %q does not read back: %w", line, err)
		}
		if kind == Shared && !weights.AreCounts() {
			count = min(count, 1)
		}
		if count > 0 {
			entries[0].Count = strconv.FormatInt(count, 10)
		}
		to := grammar
		switch kind {
		case Lexical:
			to = lexicon
		case Shared:
			if bytes.Equal(head, name) {
				return clash(line)
			}
			name = append(name[:0], head...)
		}
		if err := to.Add(&entries[0]); err != nil {
			return err
		}
	}
	return in.Err()
}
