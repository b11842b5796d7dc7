package record

import (
	"iter"

	"github.com/rulefold/rulefold/algo/lcfrs"
	"github.com/rulefold/rulefold/internal/format/lcfrsfmt"
)

// A Production is a record of an LCFRS grammar.
type Production struct {
	lcfrsfmt.Entry
	// Text is the production's line, either as it was read or in the format of the output that it
	// was made for.
	Text []byte
	// Line is the 0-based line or row number within the split. Weight is 1, unless productions are
	// weighted by their counts.
	Line, Weight int64
	Row
}

func (p *Production) origin() origin {
	return origin{line: p.Line, weight: p.Weight, text: p.Text, group: p.Group}
}

// A ProductionBatch is a batch of productions. The RHS and Symbols of each entry are stored
// separately, in the columns Children and Symbols.
type ProductionBatch struct {
	Header
	Beside         Beside
	Entries        []lcfrsfmt.Entry
	Children       List[string]
	Symbols        List[lcfrs.Symbol]
	Text           List[byte]
	Lines, Weights []int64
}

// A ProductionBuilder gathers productions into batches.
type ProductionBuilder = Builder[Production, *ProductionBatch]

// BuildProductions returns a builder that passes each full batch of productions to emit.
func BuildProductions(emit func(*ProductionBatch) error) *ProductionBuilder {
	return &ProductionBuilder{new(ProductionBatch), emit}
}

func (b *ProductionBatch) add(p *Production) {
	row, entry := b.Len(), p.Entry
	entry.RHS, entry.Symbols = nil, nil
	b.Entries, b.Lines, b.Weights = append(b.Entries, entry), append(b.Lines, p.Line), append(b.Weights, p.Weight)
	b.Children.set(row, p.RHS)
	b.Symbols.set(row, p.Symbols)
	b.Text.set(row, p.Text)
	b.Beside.set(row, &p.Row)
}

func (b *ProductionBatch) size() int {
	const entryBytes, symbolBytes = 160, 24
	return entryBytes*b.Len() + symbolBytes*len(b.Symbols.Values) + 2*len(b.Text.Values) + b.Beside.size()
}

func (b *ProductionBatch) next() *ProductionBatch {
	h := b.Head()
	return &ProductionBatch{
		Entries: room(h, b.Entries), Children: b.Children.room(h), Symbols: b.Symbols.room(h),
		Text: b.Text.room(h), Lines: room(h, b.Lines), Weights: room(h, b.Weights), Beside: b.Beside.room(h),
	}
}

// Len returns the number of productions.
func (b *ProductionBatch) Len() int { return len(b.Entries) }

// All yields the productions.
func (b *ProductionBatch) All() iter.Seq[*Production] {
	return func(yield func(*Production) bool) {
		var p Production
		for row, entry := range b.Entries {
			p = Production{entry, b.Text.At(row), b.Lines[row], b.Weights[row], b.Beside.at(row)}
			if p.RHS, p.Symbols = b.Children.At(row), b.Symbols.At(row); !yield(&p) {
				return
			}
		}
	}
}

// Keep returns a new batch with only the productions that pass test.
func (b *ProductionBatch) Keep(test func(*Production) bool) *ProductionBatch {
	kept := &ProductionBatch{Header: b.Header}
	for p := range b.All() {
		if test(p) {
			kept.add(p)
		}
	}
	return kept
}
