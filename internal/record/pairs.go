package record

import (
	"iter"
	"slices"

	"github.com/rulefold/rulefold/algo/alignment"
	"github.com/rulefold/rulefold/algo/scfg"
	"github.com/rulefold/rulefold/internal/format/alignfmt"
	"github.com/rulefold/rulefold/internal/format/multitree"
	"github.com/rulefold/rulefold/schemas"
)

// UnknownBase is the base of links that could count from either 0 or 1.
const UnknownBase = -1

// A Pair is a sentence pair. A side is nil if its words are not known. The links are in
// range and count from 0, unless the file's base is unknown, and then they are as written.
type Pair struct {
	alignfmt.Pair
	// Trees has the source's at 0 and the target's at 1, with that side's words as their leaves. The one
	// on TreeSide is the pair's own, and has TreeText.
	Trees    [2]scfg.Side
	TreeText []byte
	TreeSide string
	// Tags has one for each word of a side, or none.
	Tags [2][]string
	// Text is the record as its file has it.
	Text []byte
	// Line is as in a [Rule]. It is -1 for a pair without links in a format that gives those no line.
	Line int64
	Gap  Gap
	// Weight is how often the pair counts.
	Weight int64
	// NullID is set if the pairs of its file have numbers, but this one has none.
	NullID bool
	Row

	// These are there once some step has found them.
	Verdict *schemas.PairVerdict
	Aligned *schemas.Aligned
	Parsed  *schemas.Parsed
}

// A Gap is a row that is no pair, and holds the place of one. Only their lines tie
// some outputs to their sentences.
type Gap int8

// The kinds of gap. That of a rejected pair has its ID.
const (
	RejectedPair Gap = 1 + iota
	BlankLine
)

func (p *Pair) origin() origin {
	return origin{line: p.Line, weight: p.Weight, text: p.Text, group: p.Group}
}

// Tree returns the one on TreeSide, or nil.
func (p *Pair) Tree() scfg.Side {
	if side := slices.Index([]string{SourceSide, TargetSide}, p.TreeSide); side >= 0 {
		return p.Trees[side]
	}
	return nil
}

// Rejected returns the gap that the pair leaves.
func (p *Pair) Rejected() *Pair {
	return &Pair{Pair: alignfmt.Pair{ID: p.ID}, NullID: p.NullID, Line: p.Line, Gap: RejectedPair, Row: p.Row}
}

// A PairBatch has the pairs of one file.
type PairBatch struct {
	Header
	// Argument is the index of the user's path that the file came from, and Base is that of its links.
	Argument, Base int
	Beside         Beside

	IDs, Lines, Weights []int64
	Links               List[alignment.Link]
	Words, Tags         [2]List[string]
	Trees               [2]List[scfg.Symbol]
	Text, TreeText      List[byte]
	// These leave out the zeros at their ends.
	TreeSides, Multitrees []string
	Gaps                  []Gap
	NullIDs               []bool

	Verdicts []schemas.PairVerdict
	Aligned  []schemas.Aligned
	Parsed   []schemas.Parsed
}

// A PairBuilder gathers pairs into batches.
type PairBuilder = Builder[Pair, *PairBatch]

// BuildPairs returns a builder for the pairs of a file.
func BuildPairs(argument, base int, emit func(*PairBatch) error) *PairBuilder {
	return &PairBuilder{&PairBatch{Argument: argument, Base: base}, emit}
}

func (b *PairBatch) add(p *Pair) {
	row := len(b.IDs)
	b.IDs, b.Lines, b.Weights = append(b.IDs, p.ID), append(b.Lines, p.Line), append(b.Weights, p.Weight)
	b.Beside.set(row, &p.Row)
	b.Links.set(row, p.Links)
	b.Text.set(row, p.Text)
	b.TreeText.set(row, p.TreeText)
	for side, words := range [2][]string{p.Source, p.Target} {
		b.Words[side].set(row, words)
		b.Tags[side].set(row, p.Tags[side])
		b.Trees[side].set(row, p.Trees[side])
	}
	set(&b.TreeSides, row, p.TreeSide)
	set(&b.NullIDs, row, p.NullID)
	if set(&b.Gaps, row, p.Gap); p.Multitree != nil {
		set(&b.Multitrees, row, p.Multitree.String())
	}
}

func (b *PairBatch) size() int {
	const linkBytes, wordBytes, symbolBytes = 12, 24, 32
	return 24*len(b.IDs) + b.Beside.size() + linkBytes*len(b.Links.Values) + len(b.Text.Values) + len(b.TreeText.Values) +
		wordBytes*(len(b.Words[0].Values)+len(b.Words[1].Values)) + symbolBytes*(len(b.Trees[0].Values)+len(b.Trees[1].Values))
}

func (b *PairBatch) next() *PairBatch {
	h := b.Head()
	next := &PairBatch{
		Argument: b.Argument, Base: b.Base, IDs: room(h, b.IDs), Lines: room(h, b.Lines), Weights: room(h, b.Weights), Beside: b.Beside.room(h),
		Links: b.Links.room(h), Text: b.Text.room(h), TreeText: b.TreeText.room(h),
	}
	for side := range b.Words {
		next.Words[side], next.Trees[side] = b.Words[side].room(h), b.Trees[side].room(h)
	}
	return next
}

// Len returns the number of rows, gaps included.
func (b *PairBatch) Len() int { return len(b.IDs) }

// All yields the pairs, without the gaps.
func (b *PairBatch) All() iter.Seq[*Pair] {
	return func(yield func(*Pair) bool) {
		for _, p := range b.Rows() {
			if p.Gap == 0 && !yield(p) {
				return
			}
		}
	}
}

// Rows yields the pairs and the gaps, each with its row.
func (b *PairBatch) Rows() iter.Seq2[int, *Pair] {
	return func(yield func(int, *Pair) bool) {
		var p Pair
		for row, id := range b.IDs {
			p.Pair = alignfmt.Pair{ID: id, Source: b.Words[0].At(row), Target: b.Words[1].At(row), Links: b.Links.At(row)}
			p.Text, p.Line, p.Gap = b.Text.At(row), b.Lines[row], at(b.Gaps, row)
			p.Weight, p.NullID, p.Row = b.Weights[row], at(b.NullIDs, row), b.Beside.at(row)
			p.TreeText, p.TreeSide = b.TreeText.At(row), at(b.TreeSides, row)
			for side := range p.Trees {
				p.Trees[side], p.Tags[side] = b.Trees[side].At(row), b.Tags[side].At(row)
			}
			if text := at(b.Multitrees, row); text != "" {
				p.Multitree, _ = multitree.Parse(text) // It was written from a tree.
			}
			p.Verdict, p.Aligned, p.Parsed = pointAt(b.Verdicts, row), pointAt(b.Aligned, row), pointAt(b.Parsed, row)
			if !yield(row, &p) {
				return
			}
		}
	}
}

// Keep returns a batch in which the pairs that fail a test have left no trace.
func (b *PairBatch) Keep(test func(*Pair) bool) *PairBatch {
	kept := &PairBatch{Header: b.Header, Argument: b.Argument, Base: b.Base}
	for _, p := range b.Rows() {
		if p.Gap == 0 && test(p) {
			kept.add(p)
			kept.Verdicts, kept.Aligned, kept.Parsed = addResult(kept.Verdicts, p.Verdict), addResult(kept.Aligned, p.Aligned), addResult(kept.Parsed, p.Parsed)
		}
	}
	return kept
}

func addResult[T any](column []T, result *T) []T {
	if result == nil {
		return nil
	}
	return append(column, *result)
}

// Revise returns a batch that has what revise makes of each pair, with the results that it gives
// them in rows of their own. One that it refuses leaves a gap.
func Revise[T any](a *Account, b *PairBatch, revise func(*Pair, *T) error) (*PairBatch, []T, error) {
	revised, results := b.next(), make([]T, b.Len())
	for row, p := range b.Rows() {
		if p.Gap == 0 {
			if err := revise(p, &results[row]); err != nil {
				if err := a.Settle(p, err); err != nil {
					return nil, nil, err
				}
				p = p.Rejected()
			}
		}
		revised.add(p)
	}
	return revised, results, nil
}
