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
// These are pooled: they go through a grouping, in which equal ones add their counts.
//
// A key is the kind, the left-hand side or the word, the production's line in the
// notation, and a place if it must stay apart from its equals. The value is a count.
// Before those come the keys that say what the grammar's weights are.

// A PoolKind says why a production is pooled.
type PoolKind byte

// The kinds, in the order in which they come back.
const (
	evidence PoolKind = iota // no production, but lcfrsfmt.Weights, sent to every partition
	Counted
	Shared
	Lexical
)

// A Pool takes the productions of one split, a record at a time.
type Pool struct {
	format  *lcfrsfmt.Format
	entries record.Entries

	extractor     lcfrs.Extractor
	pending       []pooled
	arena         []byte // backs their keys
	line          []byte
	origin, count []byte
	places        uint64
	weights       lcfrsfmt.Weights // that have been passed on
}

type pooled struct {
	start, end, partition int
	count                 int64
}

// NewPool returns a pool for the productions that some part of the input has, and that will be written
// in a format. It gets its entries from a function of the way to combine them.
func NewPool(format *lcfrsfmt.Format, part []int, entries func(record.Combine) record.Entries) *Pool {
	p := &Pool{format: format, entries: entries(func(earlier, later []byte) []byte {
		sum, _ := record.CutCount(earlier)
		return record.AppendCount(earlier[:0], addCount(format, sum, later))
	})}
	for i, n := range part {
		if i == 0 || n > 0 {
			p.origin = binary.AppendUvarint(p.origin, uint64(n))
		}
	}
	return p
}

// addCount stops at the greatest count that can be read back. No treebank reaches that,
// and a virtual production has probability 1 with any count.
func addCount(format *lcfrsfmt.Format, sum int64, value []byte) int64 {
	n, _ := record.CutCount(value)
	return min(sum+n, format.MaxCount())
}

// InLexicon reports whether the format keeps an entry in its lexicon.
func (p *Pool) InLexicon(e *lcfrsfmt.Entry) bool { return p.format.HasLexicon() && e.IsLexical() }

// Weigh passes on what a production shows of its grammar's weights. Virtual productions
// get their parents' counts only if the whole grammar has counts, and otherwise 1.
func (p *Pool) Weigh(ctx context.Context, e *lcfrsfmt.Entry) error {
	w := p.weights | e.Weights()
	if w == p.weights {
		return nil
	}
	p.weights = w
	for partition := range record.Partitions {
		if err := p.entries.Add(ctx, partition, []byte{byte(evidence), byte(w)}, record.AppendCount(nil, 0)); err != nil {
			return err
		}
	}
	return nil
}

// Begin forgets the productions that have not been committed.
func (p *Pool) Begin() { p.pending, p.arena = p.pending[:0], p.arena[:0] }

// Add adds a production, which counts so many times. One that has a count of its
// own keeps that instead. It is an error if the format cannot hold it.
func (p *Pool) Add(kind PoolKind, e *lcfrsfmt.Entry, count int64) (err error) {
	head := e.LHS
	if p.InLexicon(e) {
		kind, head = Lexical, e.Symbols[0].Word
		p.line, err = p.format.AppendTag(p.line[:0], e)
	} else if p.format != lcfrsfmt.Notation {
		p.line, err = p.format.Append(p.line[:0], e)
	}
	if err == nil {
		p.line, err = lcfrsfmt.Notation.Append(p.line[:0], e)
	}
	if err != nil {
		return err
	}
	start := len(p.arena)
	p.arena = record.AppendField(record.AppendField(append(p.arena, byte(kind)), head), p.line)
	if p.places++; kind == Lexical && count == 0 {
		p.arena = binary.AppendUvarint(append(p.arena, p.origin...), p.places)
	}
	p.pending = append(p.pending, pooled{start, len(p.arena), record.Partition([]byte(head)), count})
	return nil
}

// Commit passes on the productions since Begin, now that their record is accepted.
func (p *Pool) Commit(ctx context.Context) error {
	for _, e := range p.pending {
		p.count = record.AppendCount(p.count[:0], e.count)
		if err := p.entries.Add(ctx, e.partition, p.arena[e.start:e.end], p.count); err != nil {
			return err
		}
	}
	return nil
}

// AddTree passes on the productions of a tree, and its words. It may return a [record.Refusal].
func (p *Pool) AddTree(ctx context.Context, t *record.Tree) error {
	productions, err := t.Productions(&p.extractor)
	if err != nil {
		return err
	}
	p.Begin()
	for _, production := range productions {
		if err := p.Add(Counted, &lcfrsfmt.Entry{Production: *production}, 1); err != nil {
			return record.Refuse(err)
		}
	}
	lexical := lcfrsfmt.Entry{Production: lcfrs.Production{Symbols: make([]lcfrs.Symbol, 1)}}
	for _, word := range t.Words {
		lexical.LHS, lexical.Symbols[0].Word = word.Tag, word.Text
		if err := p.Add(Counted, &lexical, 1); err != nil {
			return record.Refuse(err)
		}
	}
	return p.Commit(ctx)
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

// Drain gives each distinct production of a partition, with its count, to the
// grammar or to the lexicon.
func Drain(in record.Groups, format *lcfrsfmt.Format, grammar, lexicon *Sink) error {
	parser := lcfrsfmt.Notation.NewParser()
	var name []byte // of the last virtual production
	var weights lcfrsfmt.Weights
	for key := range in.Keys {
		var count int64
		for value := range in.Values {
			count = addCount(format, count, value)
		}
		kind := PoolKind(key[0])
		if kind == evidence {
			weights |= lcfrsfmt.Weights(key[1])
			continue
		}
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
