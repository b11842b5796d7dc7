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

// Some productions of an LCFRS cannot be written where they are made. A treebank's
// are counted, virtual ones are shared, and a lexicon has one line for each word.
// These go through a grouping, in which equal ones add their counts.
//
// A key is the kind, the left-hand side or the word, the production's line in the
// notation, and a place if it must stay apart from its equals. The value is a count.
// The grouping's totals say what the grammar's weights are: each piece of evidence that
// has been seen has one.

// A Reason says why a production is grouped.
type Reason byte

// The kinds, in the order in which they come back.
const (
	Counted Reason = iota
	Shared
	Lexical
)

// A Grouper takes the productions of one split, a record at a time.
type Grouper struct {
	format  *lcfrsfmt.Format
	entries record.Entries

	extractor     lcfrs.Extractor
	pending       []grouped
	arena         []byte // backs their keys
	line          []byte
	origin, count []byte
	places        uint64
	weights       lcfrsfmt.Weights // that have been passed on
}

type grouped struct {
	start, end, partition int
	count                 int64
}

// NewGrouper returns a grouper for the productions that some part of the input has, and that will be written
// in a format. It gets its entries from a function of the way to combine them.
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

// addCount stops at the greatest count that can be read back. No treebank reaches that,
// and a virtual production has probability 1 with any count.
func addCount(format *lcfrsfmt.Format, sum int64, value []byte) int64 {
	n, _ := record.CutCount(value)
	return min(sum+n, format.MaxCount())
}

// InLexicon reports whether the format keeps an entry in its lexicon.
func (g *Grouper) InLexicon(e *lcfrsfmt.Entry) bool { return g.format.HasLexicon() && e.IsLexical() }

// Weigh passes on what a production shows of its grammar's weights. Virtual productions
// get their parents' counts only if the whole grammar has counts, and otherwise 1.
func (g *Grouper) Weigh(e *lcfrsfmt.Entry) {
	if w := g.weights | e.Weights(); w != g.weights {
		g.weights = w
		g.entries.Count(string([]byte{byte(w)}), 1)
	}
}

// weightsOf returns all that [Grouper.Weigh] has passed on.
func weightsOf(in record.Groups) (all lcfrsfmt.Weights) {
	for w := range (lcfrsfmt.AboveOne | lcfrsfmt.NotWhole) + 1 {
		if in.Total([]byte{byte(w)}) > 0 {
			all |= w
		}
	}
	return all
}

// Begin forgets the productions that have not been committed.
func (g *Grouper) Begin() { g.pending, g.arena = g.pending[:0], g.arena[:0] }

// Add adds a production, which counts so many times. One that has a count of its
// own keeps that instead. It is an error if the format cannot hold it.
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

// Commit passes on the productions since Begin, now that their record is accepted.
func (g *Grouper) Commit(ctx context.Context) error {
	for _, e := range g.pending {
		g.count = record.AppendCount(g.count[:0], e.count)
		if err := g.entries.Add(ctx, e.partition, g.arena[e.start:e.end], g.count); err != nil {
			return err
		}
	}
	return nil
}

// AddTree passes on the productions of a tree, and its words. It may return a [record.Refusal].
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

// A Sink gathers productions into batches, each with its line if it has a format.
type Sink struct {
	format *lcfrsfmt.Format
	*record.ProductionBuilder
	production record.Production
}

// NewSink returns a sink for a format, which may be nil.
func NewSink(format *lcfrsfmt.Format, emit func(*record.ProductionBatch) error) *Sink {
	return &Sink{format: format, ProductionBuilder: record.BuildProductions(emit)}
}

// Follow has the productions that come next stand in a row of the input.
func (s *Sink) Follow(row record.Row) { s.production.Row = row }

// Add adds a production. One that the format cannot hold gets a [record.Refusal].
func (s *Sink) Add(e *lcfrsfmt.Entry) (err error) {
	p := &s.production
	if p.Entry, p.Weight = *e, 1; s.format != nil {
		if p.Text, err = s.format.Append(p.Text[:0], e); err != nil {
			return record.Refuse(err)
		}
	}
	return s.ProductionBuilder.Add(p)
}

// Drain gives each distinct production of a range, with its count, to the
// grammar or to the lexicon.
func Drain(in record.Groups, format *lcfrsfmt.Format, grammar, lexicon *Sink) error {
	parser := lcfrsfmt.Notation.NewParser()
	var name []byte // of the last virtual production
	weights := weightsOf(in)
	for key := range in.Keys {
		var count int64
		for value := range in.Values {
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
