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

// UnknownBase is the index base of a file whose links could count from either 0 or 1.
const UnknownBase = -1

// A Pair is a sentence pair. Source or Target is nil if its words are unknown. The links count from
// 0 and lie within the sentences. The exception is a file with [UnknownBase], whose links are left
// as written.
type Pair struct {
	alignfmt.Pair
	// Trees contains the source's tree at index 0 and the target's at index 1. The leaves of each
	// are that side's words. TreeSide names the side of the pair's main tree, and TreeText is the
	// text of that tree.
	Trees    [2]scfg.Side
	TreeText []byte
	TreeSide string
	// Tags contains, for each side, either one tag for each word or no tags.
	Tags [2][]string
	// Text is the record as it appears in its file.
	Text []byte
	// Line is the 0-based line or row number within the split. It is -1 for a pair without links in
	// a format such as naacl, which has no line for such a pair.
	Line int64
	Gap  Gap
	// Weight is how many times the pair is counted.
	Weight int64
	// NullID is set if the file gives its pairs ids, but this pair has none.
	NullID bool
	Row

	// These results are nil until the step that computes them has run.
	Verdict *schemas.PairVerdict
	Aligned *schemas.Aligned
	Parsed  *schemas.Parsed
}

// A Gap marks a row that is only a placeholder for a pair. Some outputs are matched to their
// sentences by line number alone, so they need a line even where there is no pair. The zero value
// means that the row is a real pair.
type Gap int8

// The kinds of gap. A RejectedPair row keeps the ID of the pair that was rejected.
const (
	RejectedPair Gap = 1 + iota
	BlankLine
)

func (p *Pair) origin() origin {
	return origin{line: p.Line, weight: p.Weight, text: p.Text, group: p.Group}
}

// Tree returns the tree of the side that TreeSide names, or nil.
func (p *Pair) Tree() scfg.Side {
	if side := slices.Index([]string{SourceSide, TargetSide}, p.TreeSide); side >= 0 {
		return p.Trees[side]
	}
	return nil
}

// Rejected returns the placeholder row that replaces p when p is rejected.
func (p *Pair) Rejected() *Pair {
	return &Pair{Pair: alignfmt.Pair{ID: p.ID}, NullID: p.NullID, Line: p.Line, Gap: RejectedPair, Row: p.Row}
}

// A PairBatch is a batch of sentence pairs from one file.
type PairBatch struct {
	Header
	// Argument is the index of the input path, among those the user gave, that the file came from.
	// Base is the index base of the file's links.
	Argument, Base int
	Beside         Beside

	IDs, Lines, Weights []int64
	Links               List[alignment.Link]
	Words, Tags         [2]List[string]
	Trees               [2]List[scfg.Symbol]
	Text, TreeText      List[byte]
	// These columns are sparse: they omit the zero values at their ends.
	TreeSides, Multitrees []string
	Gaps                  []Gap
	NullIDs               []bool

	Verdicts []schemas.PairVerdict
	Aligned  []schemas.Aligned
	Parsed   []schemas.Parsed
}

// A PairBuilder gathers pairs into batches.
type PairBuilder = Builder[Pair, *PairBatch]

// BuildPairs returns a builder for the pairs of one file. argument and base are copied to every
// [PairBatch].
func BuildPairs(argument, base int, emit func(*PairBatch) error) *PairBuilder {
	return &PairBuilder{&PairBatch{Argument: argument, Base: base}, emit}
}

// AddLinks is a faster [Builder.Add] for a pair that has only its line, its text and its links. The
// pair has no id, and a weight of 1.
func AddLinks(builder *PairBuilder, line int64, text []byte, links []alignment.Link) error {
	b := builder.batch
	row := len(b.IDs)
	b.IDs, b.Lines, b.Weights = append(b.IDs, -1), append(b.Lines, line), append(b.Weights, 1)
	b.Links.set(row, links)
	if b.Text.set(row, text); b.size() < batchBytes {
		return nil
	}
	return builder.flush()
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

// Counted returns the group of a row and its weight, which is 0 for a gap.
func (b *PairBatch) Counted(row int) (Key, int64) {
	if at(b.Gaps, row) != 0 {
		return "", 0
	}
	return at(b.Beside.Groups, row), b.Weights[row]
}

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

// Rows yields every row, including the gaps, together with its index.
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
				p.Multitree, _ = multitree.Parse(text) // This cannot fail, since text came from Node.String.
			}
			p.Verdict, p.Aligned, p.Parsed = pointAt(b.Verdicts, row), pointAt(b.Aligned, row), pointAt(b.Parsed, row)
			if !yield(row, &p) {
				return
			}
		}
	}
}

// Keep returns a new batch with only the pairs that pass test. The new batch has no gaps.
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

// Revise calls revise on each pair of b. revise may modify the pair, and stores a result through
// its second argument. Revise returns a new batch with the modified pairs, and the result for each
// row. A pair for which revise returns a [Refusal] is rejected and becomes a gap.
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
