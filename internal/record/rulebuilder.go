package record

import (
	"cmp"
	"slices"

	"github.com/rulefold/rulefold/algo/perm"
	"github.com/rulefold/rulefold/internal/format/rulefmt"
)

// A RuleBuilder collects rules into batches, together with the text between the rules.
type RuleBuilder struct {
	// Counting merges the rules of a batch that have the same permutation: the first is kept, and
	// its Count is the total. Textless stores only the permutation, line number and count of each
	// rule, and none of its text.
	Counting, Textless bool

	emit  func(*RuleBatch) error
	batch *RuleBatch
	codes map[uint64]int // maps a packed permutation to its code in batch
	made  Rule           // the template for rules added by AddLine and Replace
}

// BuildRules returns a builder for rules that are read from an input.
func BuildRules(emit func(*RuleBatch) error) *RuleBuilder {
	return &RuleBuilder{emit: emit, batch: new(RuleBatch)}
}

// A Table describes how to write the rules that a kernel produces.
type Table struct {
	Format string
	// Scale is the scale of the scores, or "" for the format's default. Blocks writes the format's
	// BlockEnd after each rule.
	Scale  string
	Blocks bool
}

// Ending returns the text that follows each rule: a newline, and the BlockEnd if t.Blocks is set.
func (t Table) Ending() []byte {
	if format, _ := rulefmt.Lookup(t.Format); t.Blocks {
		return []byte("\n" + format.BlockEnd())
	}
	return []byte("\n")
}

// Build returns a builder for one part of the table (see [Header.Part]). The first part begins with
// the format's header.
func (t Table) Build(part []int, emit func(*RuleBatch) error) *RuleBuilder {
	b := BuildRules(emit)
	b.made = Rule{Notation: Notation{Format: t.Format}, After: t.Ending(), Code: Unparsed, Count: 1}
	if format, _ := rulefmt.Lookup(t.Format); format != nil {
		if b.made.Scale = cmp.Or(t.Scale, format.Scale); slices.Max(part) == 0 {
			b.batch.Text, b.batch.Lead = []byte(format.Header()), len(format.Header())
		}
	}
	b.batch.Notation = b.made.Notation
	return b
}

// AddLine adds a new rule, given as a line in the format of the builder's [Table]. merged is the
// rule's counts if equal rules were merged, and otherwise zero.
func (b *RuleBuilder) AddLine(text []byte, merged rulefmt.Counts) error {
	b.made.Text, b.made.Merged = text, merged
	err := b.Add(&b.made)
	b.made.Line++
	return err
}

// Replace adds a rule that takes the place of r, a rule that was read. The new rule is line, in the
// format of the builder's [Table], or r's own text if line is nil. If keepAfter is set, it is
// followed by the text that followed r.
func (b *RuleBuilder) Replace(r *Rule, line []byte, keepAfter bool) error {
	made := b.made
	made.Row = r.Row
	if made.Text, made.Line, made.Count = line, r.Line, r.Count; line == nil {
		made.Text, made.Rule, made.Code = r.Text, r.Rule, r.Code
	}
	if keepAfter {
		made.After = r.After
	}
	return b.Add(&made)
}

// Add copies a rule into the batch.
func (b *RuleBuilder) Add(r *Rule) error {
	if err := b.begin(&r.Notation); err != nil {
		return err
	}
	code := Unparsed
	if r.Code != Unparsed {
		code = b.code(r.Perm)
	}
	if b.Counting && r.Group == "" && code < len(b.batch.Counts) {
		b.batch.Counts[code] += r.Count
	} else {
		b.addRow(r, code)
	}
	return nil
}

// Between adds text that is not a rule: a line ending, a blank line or a comment.
func (b *RuleBuilder) Between(text []byte, n *Notation) error {
	if len(text) == 0 {
		return nil
	}
	// Do not start a new batch between a rule and its line ending.
	if n.Format != b.batch.Format || len(b.batch.Text) > 2*batchBytes && !b.awaitsEnding() {
		if err := b.begin(n); err != nil {
			return err
		}
	}
	batch := b.batch
	if batch.Text = append(batch.Text, text...); len(batch.Bounds) == 0 {
		batch.Lead = len(batch.Text)
	} else {
		batch.Bounds[len(batch.Bounds)-1] = int32(len(batch.Text))
	}
	return nil
}

func (b *RuleBuilder) awaitsEnding() bool {
	bounds := b.batch.Bounds
	return len(bounds) > 0 && bounds[len(bounds)-1] == bounds[len(bounds)-2]
}

// begin emits the current batch and starts a new one, if the batch is full or its notation is not
// n.
func (b *RuleBuilder) begin(n *Notation) error {
	const rowBytes = 20
	full := b.batch
	size := len(full.Text) + 4*len(full.Bounds) + 4*len(full.Permutations.Values) + rowBytes*len(full.Codes) + full.Beside.size()
	if size < batchBytes && *n == full.Notation {
		return nil
	}
	err, h := b.Close(), full.Head()
	b.batch = &RuleBatch{
		Notation: *n, Permutations: full.Permutations.room(h), Codes: room(h, full.Codes),
		Lines: room(h, full.Lines), Counts: room(h, full.Counts), Text: room(h, full.Text), Bounds: room(h, full.Bounds),
		StoredCounts: room(h, full.StoredCounts), Merged: room(h, full.Merged), Beside: full.Beside.room(h),
	}
	clear(b.codes)
	return err
}

// Close emits the last batch.
func (b *RuleBuilder) Close() error {
	if len(b.batch.Codes) == 0 && b.batch.Lead == 0 {
		return nil
	}
	return b.emit(b.batch)
}

// packedRank is the length of the longest permutation that fits in a uint64 at four bits for each
// position. Longer permutations seldom repeat within a batch, so each gets a new code.
const packedRank = 15

func (b *RuleBuilder) code(p perm.Perm) int {
	code := b.batch.Distinct
	if len(p) <= packedRank {
		var packed uint64
		for _, v := range p {
			packed = packed<<4 | uint64(v)
		}
		if known, ok := b.codes[packed]; ok {
			return known
		}
		if b.codes == nil {
			b.codes = map[uint64]int{}
		}
		b.codes[packed] = code
	}
	b.batch.Permutations.set(code, p)
	b.batch.Distinct++
	return code
}

func (b *RuleBuilder) addRow(r *Rule, code int) {
	batch, row := b.batch, len(b.batch.Codes)
	batch.Codes, batch.Lines, batch.Counts = append(batch.Codes, int32(code)), append(batch.Lines, r.Line), append(batch.Counts, r.Count)
	if batch.Beside.set(row, &r.Row); b.Textless {
		return
	}
	// A field that is a slice of the line is stored as offsets into the line. Any other field is
	// copied into batch.Text before the line.
	fields := [...][]byte{r.LHS, r.Source, r.Target, r.Scores}
	var bounds [boundsPerRow]int32
	var inLine [len(fields)]bool
	for i, field := range fields {
		var start int
		if start, inLine[i] = rulefmt.Offset(r.Text, field); !inLine[i] {
			start, batch.Text = len(batch.Text), append(batch.Text, field...)
		}
		bounds[2*i], bounds[2*i+1] = int32(start), int32(start+len(field))
	}
	start := int32(len(batch.Text))
	for i := range fields {
		if inLine[i] {
			bounds[2*i], bounds[2*i+1] = bounds[2*i]+start, bounds[2*i+1]+start
		}
	}
	batch.Text = append(append(batch.Text, r.Text...), r.After...)
	bounds[textBound], bounds[textBound+1], bounds[textBound+2] = start, start+int32(len(r.Text)), int32(len(batch.Text))
	batch.Bounds = append(batch.Bounds, bounds[:]...)
	set(&batch.StoredCounts, row, r.StoredCount)
	set(&batch.Merged, row, r.Merged)
	set(&batch.Roots, row, r.Root)
	set(&batch.Copies, row, r.Copy)
}
