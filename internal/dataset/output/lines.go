package output

import (
	"bytes"
	"cmp"
	"context"
	"fmt"

	"github.com/rulefold/rulefold/internal/dataset/input"
	"github.com/rulefold/rulefold/internal/format/rulefmt"
)

// A LineWriter writes rules that were made rather than read, given as lines in
// the Spec's RuleFormat.
type LineWriter struct {
	to     RuleWriter
	rows   *ruleRows // to, if that is Parquet
	parser *rulefmt.Parser
	rule   input.Rule
	omit   bool // the next line ending
	ending []byte
	blocks bool // so that what came between the rules that were read is left out
}

// WriteLines makes the shard of an item, with the rules that fill gives it.
func (s Spec) WriteLines(ctx context.Context, item int, fill func(*LineWriter) error) (Shard, error) {
	format, err := rulefmt.Lookup(s.RuleFormat)
	if err != nil {
		return Shard{}, err
	}
	return s.WriteRules(ctx, item, func(to RuleWriter) error {
		w := LineWriter{to: to, parser: format.NewParser(false), rule: input.Rule{Format: []byte(format.Name), Scale: []byte(cmp.Or(s.Scale, format.Scale))}}
		w.rows, _ = to.(*ruleRows)
		w.ending, w.blocks = s.ending(format), s.Blocks
		if item == 0 {
			if err := to.Between([]byte(format.Header()), w.rule.Format); err != nil {
				return err
			}
		}
		return fill(&w)
	})
}

var newline = []byte("\n")

// Write writes one rule, with its counts if the Spec is Counted.
func (w *LineWriter) Write(line []byte, c rulefmt.Counts) error {
	if err := w.write(line, c); err != nil {
		return err
	}
	return w.to.Between(w.ending, w.rule.Format)
}

func (w *LineWriter) write(line []byte, c rulefmt.Counts) error {
	w.rule.Text = line
	if w.rows != nil {
		// The columns are parsed from the line, so that the file is what
		// converting the text would give.
		parsed, err := w.parser.Parse(line)
		if parsed == nil {
			return fmt.Errorf("internal error: the rule %q does not read back: %w", line, err)
		}
		if w.rule.Rule = *parsed; c.Count > 0 {
			return w.rows.counted(&w.rule, c)
		}
	}
	return w.to.Rule(&w.rule)
}

// Replace writes a line in the place of a rule that was read or, if the line is
// nil, that rule itself. What followed the rule is for Between.
func (w *LineWriter) Replace(r *input.Rule, line []byte) error {
	switch {
	case line == nil && w.blocks:
		line = r.Text
	case line == nil:
		return w.to.Rule(r)
	case bytes.Equal(r.Format, w.rule.Format) && !w.blocks:
		return w.write(line, rulefmt.Counts{})
	}
	return w.Write(line, rulefmt.Counts{})
}

// Omit leaves nothing in the place of a rule that was read.
func (w *LineWriter) Omit() { w.omit = true }

// Between keeps the line endings and comments that suit the output's format.
func (w *LineWriter) Between(text, format []byte) error {
	if w.omit {
		_, text, _ = bytes.Cut(text, newline)
		w.omit = false
	}
	if w.blocks || !bytes.Equal(format, w.rule.Format) {
		return nil
	}
	return w.to.Between(text, format)
}
