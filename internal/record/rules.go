package record

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"iter"
	"slices"

	"github.com/rulefold/rulefold/algo/scfg"
	"github.com/rulefold/rulefold/internal/format/rulefmt"
	"github.com/rulefold/rulefold/schemas"
)

// A Notation contains what is needed to decode a rule's text: the format, the scale of the scores,
// and which scores are relative frequencies.
type Notation struct {
	Format, Scale string
	Frequencies   rulefmt.Frequencies
}

// A Rule is one row of a [RuleBatch]. A rule that a kernel produced may have only its Text, and not
// the parsed fields.
type Rule struct {
	rulefmt.Rule
	Notation
	// Text is the rule's line. After is its line ending, plus any following lines that are not
	// rules.
	Text, After []byte
	// Code is the index of the rule's permutation in the batch's Permutations, or Unparsed.
	Code int
	// Line is the 0-based line or row number within the split.
	Line int64
	// Count is 1, unless the rule is weighted or also represents later rules that have the same
	// permutation (see [RuleBuilder.Counting]).
	Count int64
	// StoredCount is how often the rule occurs according to a column of the input, or 0. Merged
	// contains the counts of a rule that was produced by merging equal rules.
	StoredCount int64
	Merged      rulefmt.Counts
	// Root is the argument for [rulefmt.Parser.Under]. Copy is set if the previous row is the same
	// rule under a different root.
	Root string
	Copy bool
	Row
}

// Unparsed is the Code of a rule that has only its text.
const Unparsed = -1

func (r *Rule) origin() origin {
	return origin{line: r.Line, weight: r.Count, text: r.Text, group: r.Group, copy: r.Copy}
}

// Comments returns After without the rule's own line ending. This is the text to keep if the rule
// is dropped.
func (r *Rule) Comments() []byte {
	ending := []byte("\n")
	if !bytes.Contains(r.After, ending) {
		ending[0] = '\r'
	}
	_, rest, _ := bytes.Cut(r.After, ending)
	return rest
}

// A RuleBatch is a batch of rules that share a [Notation]. The permutations are dictionary-encoded:
// each row stores a code, which is an index into Permutations. A kernel therefore needs to analyse
// each distinct permutation only once.
type RuleBatch struct {
	Header
	Notation
	Beside Beside

	// These columns are indexed by code, and Distinct is the number of codes. The last three are
	// empty until the step that computes them has run.
	Permutations List[int32]
	Distinct     int
	Binarizable  []bool
	Verdicts     []schemas.RuleVerdict
	Complexity   [][]schemas.Complexity

	Codes         []int32
	Lines, Counts []int64
	// Text is the text of all the rules, or empty if only permutations were read. Its first Lead
	// bytes precede the first rule. Bounds contains the offsets of each rule's fields in Text.
	Text   []byte
	Lead   int
	Bounds []int32

	// These columns are sparse: they omit the zero values at their ends.
	StoredCounts    []int64
	Merged          []rulefmt.Counts
	Roots           []string
	Copies, Dropped []bool
}

// Each row has boundsPerRow offsets in Bounds. The first eight are the start and end of LHS,
// Source, Target and Scores. The last three, from index textBound, are the start of the rule's
// line, the end of the line, and the end of After.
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

// Used yields each code that is used by a rule that has not been dropped, once.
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
	text := slices.Clip(b.Text[:bounds[textBound+2]]) // The fields share one capacity, for rulefmt.Offset.
	field := func(i int) []byte { return text[bounds[i]:bounds[i+1]] }
	r.LHS, r.Source, r.Target, r.Scores = field(0), field(2), field(4), field(6)
	r.Text, r.After = field(textBound), field(textBound+1)
	r.StoredCount, r.Merged = at(b.StoredCounts, row), at(b.Merged, row)
	r.Root, r.Copy = at(b.Roots, row), at(b.Copies, row)
	return r
}

// Verbatim reports whether b.Text can be copied to a text file as it is. Text must consist only of
// the rules, each on its own line, and the text between them, and no rule may have been dropped.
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

// Keep returns a batch with only the rules that pass test. The result shares its columns with b.
func (b *RuleBatch) Keep(test func(*Rule) bool) *RuleBatch {
	kept, r := *b, Rule{Notation: b.Notation}
	kept.Dropped = make([]bool, len(b.Codes))
	for row := range b.Codes {
		kept.Dropped[row] = at(b.Dropped, row) || !test(b.load(&r, row))
	}
	return &kept
}

// Parsed returns a batch in which every rule has its parsed fields. It returns b itself if no rule
// is [Unparsed].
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

// A Decoder parses and decodes rules of any format. Its zero value is ready to use.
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

// Parse fills in the parsed fields of an [Unparsed] rule from its text. It does nothing to other
// rules.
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

// Sides decodes only the rule itself, with plain spellings (see [rulefmt.Parser.DecodeSides]). The
// result is valid until the next call. Any error is a [Refusal].
func (d *Decoder) Sides(r *Rule) (*scfg.Rule, error) {
	if err := d.use(r.Format); err != nil {
		return nil, Refuse(err)
	}
	d.parser.Under(r.Root)
	sides, err := d.parser.DecodeSides(r.Text, &r.Rule)
	if sides == nil {
		return nil, Refuse(cmp.Or(err, errNoRule))
	}
	return sides, nil
}

var errNoRule = errors.New("the row's text is not a rule")

// Decode decodes the rule's line. The entry is valid until the next call. Any error is a [Refusal].
func (d *Decoder) Decode(r *Rule) (*rulefmt.Entry, error) {
	if err := d.use(r.Format); err != nil {
		return nil, Refuse(err)
	}
	d.parser.Under(r.Root)
	d.parser.Expect(r.Frequencies)
	e, err := d.parser.DecodeKnown(r.Text, &r.Rule, r.Scale)
	if e == nil {
		return nil, Refuse(cmp.Or(err, errNoRule))
	}
	if count := cmp.Or(r.StoredCount, r.Merged.Count); count > 0 {
		e.SetCount(count)
	}
	return e, nil
}
