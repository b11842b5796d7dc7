package record

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"iter"
	"slices"

	"github.com/rulefold/rulefold/internal/format/rulefmt"
	"github.com/rulefold/rulefold/schemas"
)

// A Notation says how to read the text of some rules.
type Notation struct {
	Format, Scale string
	Frequencies   rulefmt.Frequencies
}

// A Rule is a row of a [RuleBatch]. One that was made, and not read, may have only its text.
type Rule struct {
	rulefmt.Rule
	Notation
	// Text is the rule's line. After is its ending, and any lines after it that are no rule.
	Text, After []byte
	// Code is the permutation's place in the batch's dictionary, or Unparsed.
	Code int
	// Line counts the lines or rows before this one in its split.
	Line int64
	// Count is 1, unless the rule is weighted, or stands for later ones as well.
	Count int64
	// StoredCount is how often it occurs, if a column says so. Merged has that for a merged rule.
	StoredCount int64
	Merged      rulefmt.Counts
	// Root is for [rulefmt.Parser.Under]. Copy is set if the row before is the same rule under another.
	Root string
	Copy bool
	Row
}

// Unparsed is the Code of a rule that has only its text.
const Unparsed = -1

func (r *Rule) origin() origin {
	return origin{line: r.Line, weight: r.Count, text: r.Text, group: r.Group, copy: r.Copy}
}

// Comments returns what remains of After if the rule itself is left out.
func (r *Rule) Comments() []byte {
	ending := []byte("\n")
	if !bytes.Contains(r.After, ending) {
		ending[0] = '\r'
	}
	_, rest, _ := bytes.Cut(r.After, ending)
	return rest
}

// A RuleBatch has rules in one notation. Their permutations are a dictionary with a code for
// each row, so that a kernel need look at each distinct one only once.
type RuleBatch struct {
	Header
	Notation
	Beside Beside

	// These have a row for each code. The later ones are there once some step has found them.
	Permutations List[int32]
	Distinct     int
	Binarizable  []bool
	Verdicts     []schemas.RuleVerdict
	Complexity   [][]schemas.Complexity

	Codes         []int32
	Lines, Counts []int64
	// Text is empty if only permutations were read. It begins with Lead bytes that come before
	// the first rule, and Bounds cuts the rest into the fields of each.
	Text   []byte
	Lead   int
	Bounds []int32

	// These leave out the zeros at their ends.
	StoredCounts    []int64
	Merged          []rulefmt.Counts
	Roots           []string
	Copies, Dropped []bool
}

// A row's bounds are the start and end of each of four fields, and then three more: where its
// text starts, where that ends, and where what comes after it ends.
const textBound, boundsPerRow = 8, 11

// Len returns the number of rules.
func (b *RuleBatch) Len() int {
	n := len(b.Codes)
	for _, dropped := range b.Dropped {
		if dropped {
			n--
		}
	}
	return n
}

// All yields the rules.
func (b *RuleBatch) All() iter.Seq[*Rule] {
	return func(yield func(*Rule) bool) {
		r := Rule{Notation: b.Notation}
		for row := range b.Codes {
			if !at(b.Dropped, row) && !yield(b.load(&r, row)) {
				return
			}
		}
	}
}

// Used yields each code that a rule has, once.
func (b *RuleBatch) Used() iter.Seq[int] {
	return func(yield func(int) bool) {
		seen := make([]bool, b.Distinct)
		for row, code := range b.Codes {
			if at(b.Dropped, row) || seen[code] {
				continue
			}
			if seen[code] = true; !yield(int(code)) {
				return
			}
		}
	}
}

func (b *RuleBatch) load(r *Rule, row int) *Rule {
	r.Code, r.Line, r.Count = int(b.Codes[row]), b.Lines[row], b.Counts[row]
	r.Row = b.Beside.at(row)
	if r.Perm = b.Permutations.At(r.Code); len(b.Bounds) == 0 {
		return r
	}
	bounds := b.Bounds[row*boundsPerRow:][:boundsPerRow]
	field := func(i int) []byte { return b.Text[bounds[i]:bounds[i+1]:bounds[i+1]] }
	r.LHS, r.Source, r.Target, r.Scores = field(0), field(2), field(4), field(6)
	r.Text, r.After = field(textBound), field(textBound+1)
	r.StoredCount, r.Merged = at(b.StoredCounts, row), at(b.Merged, row)
	r.Root, r.Copy = at(b.Roots, row), at(b.Copies, row)
	return r
}

// Verbatim reports whether Text is the rules one after another, each on a line of its own, and what comes between them.
func (b *RuleBatch) Verbatim() bool {
	end := int32(b.Lead)
	for bounds := range slices.Chunk(b.Bounds, boundsPerRow) {
		if bounds[textBound] != end || end > 0 && b.Text[end-1] != '\n' && b.Text[end-1] != '\r' {
			return false
		}
		end = bounds[textBound+2]
	}
	return len(b.Dropped) == 0
}

// Keep returns a batch with only the rules that pass a test. It shares the columns of b.
func (b *RuleBatch) Keep(test func(*Rule) bool) *RuleBatch {
	kept, r := *b, Rule{Notation: b.Notation}
	kept.Dropped = make([]bool, len(b.Codes))
	for row := range b.Codes {
		kept.Dropped[row] = at(b.Dropped, row) || !test(b.load(&r, row))
	}
	return &kept
}

// Parsed returns a batch in which no rule has only its text.
func (b *RuleBatch) Parsed() (*RuleBatch, error) {
	if !slices.Contains(b.Codes, Unparsed) {
		return b, nil
	}
	var decoder Decoder
	parsed := RuleBuilder{batch: &RuleBatch{Header: b.Header, Notation: b.Notation, Text: bytes.Clone(b.Text[:b.Lead]), Lead: b.Lead}}
	for r := range b.All() {
		if err := decoder.Parse(r); err != nil {
			return nil, err
		}
		parsed.addRow(r, parsed.code(r.Perm))
	}
	return parsed.batch, nil
}

// A Decoder takes rules apart, whatever format each has. Its zero value is ready to use.
type Decoder struct {
	format string
	parser *rulefmt.Parser
}

func (d *Decoder) use(name string) error {
	if d.parser == nil || name != d.format {
		format, err := rulefmt.Lookup(name)
		if err != nil {
			return err
		}
		d.format, d.parser = name, format.NewParser(false)
	}
	return nil
}

// Parse gives a rule that has only its text the fields that reading the text would give it.
func (d *Decoder) Parse(r *Rule) error {
	if r.Code != Unparsed {
		return nil
	}
	if err := d.use(r.Format); err != nil {
		return err
	}
	parsed, err := d.parser.Parse(r.Text)
	if parsed == nil {
		return fmt.Errorf("internal error: the rule %q does not read back: %w", r.Text, err)
	}
	r.Rule = *parsed
	return nil
}

// Decode returns all that a rule's line holds, valid until the next call. Its error is a [Refusal].
func (d *Decoder) Decode(r *Rule) (*rulefmt.Entry, error) {
	if err := d.use(r.Format); err != nil {
		return nil, Refuse(err)
	}
	d.parser.Under(r.Root)
	d.parser.Expect(r.Frequencies)
	e, err := d.parser.Decode(r.Text, r.Scale)
	if e == nil {
		return nil, Refuse(cmp.Or(err, errors.New("the row's text is no rule")))
	}
	if r.StoredCount > 0 {
		e.SetCount(r.StoredCount)
	}
	return e, nil
}
