package rewrite

import (
	"bytes"
	"context"
	"encoding/binary"
	"fmt"
	"strconv"

	"github.com/rulefold/rulefold/internal/format/lcfrsfmt"
	"github.com/rulefold/rulefold/internal/run/shuffle"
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

// A Pool takes the productions of one work item, a record at a time.
type Pool struct {
	format  *lcfrsfmt.Format
	entries *shuffle.Writer

	pending []pooled
	arena   []byte // backs their keys
	line    []byte
	places  uint64
	weights lcfrsfmt.Weights // that have been passed on
}

type pooled struct {
	start, end, partition int
	count                 int64
}

// NewPool returns a pool for productions that will be written in a format.
func NewPool(format *lcfrsfmt.Format, entries *shuffle.Writer) *Pool {
	entries.Combine = func(earlier, later []byte) []byte {
		sum, _ := shuffle.CutCount(earlier)
		return shuffle.AppendCount(earlier[:0], addCount(format, sum, later))
	}
	return &Pool{format: format, entries: entries}
}

// addCount stops at the greatest count that can be read back. No treebank reaches that,
// and a virtual production has probability 1 with any count.
func addCount(format *lcfrsfmt.Format, sum int64, value []byte) int64 {
	n, _ := shuffle.CutCount(value)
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
	for partition := range shuffle.Partitions {
		if err := p.entries.Add(ctx, partition, []byte{byte(evidence), byte(w)}, shuffle.AppendCount(nil, 0)); err != nil {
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
	p.arena = shuffle.AppendField(shuffle.AppendField(append(p.arena, byte(kind)), head), p.line)
	if p.places++; kind == Lexical && count == 0 {
		p.arena = binary.AppendUvarint(binary.AppendUvarint(p.arena, uint64(p.entries.Origin)), p.places)
	}
	p.pending = append(p.pending, pooled{start, len(p.arena), shuffle.Partition([]byte(head)), count})
	return nil
}

// Commit passes on the productions since Begin, now that their record is accepted.
func (p *Pool) Commit(ctx context.Context) error {
	var count [8]byte
	for _, e := range p.pending {
		if err := p.entries.Add(ctx, e.partition, p.arena[e.start:e.end], shuffle.AppendCount(count[:0], e.count)); err != nil {
			return err
		}
	}
	return nil
}

// Drain gives each distinct production of a partition, with its count, to the
// grammar or to the lexicon.
func Drain(in *shuffle.Reader, format *lcfrsfmt.Format, grammar, lexicon func(*lcfrsfmt.Entry) error) error {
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
		head, rest := shuffle.CutField(key[1:])
		line, _ := shuffle.CutField(rest)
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
		write := grammar
		switch kind {
		case Lexical:
			write = lexicon
		case Shared:
			if bytes.Equal(head, name) {
				return clash(line)
			}
			name = append(name[:0], head...)
		}
		if err := write(&entries[0]); err != nil {
			return err
		}
	}
	return in.Err()
}
