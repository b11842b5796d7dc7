package output

import (
	"cmp"
	"context"
	"fmt"

	"github.com/rulefold/rulefold/internal/input"
	"github.com/rulefold/rulefold/internal/rulefmt"
)

// A LineWriter writes rules that were made rather than read, given as lines in
// the Spec's RuleFormat.
type LineWriter struct {
	to     RuleWriter
	rows   *ruleRows // to, if that is Parquet
	parser *rulefmt.Parser
	rule   input.Rule
}

// WriteLines makes the shard of an item, with the rules that fill gives it.
func (s Spec) WriteLines(ctx context.Context, item int, fill func(*LineWriter) error) (Shard, error) {
	format, err := rulefmt.Lookup(s.RuleFormat)
	if err != nil {
		return Shard{}, err
	}
	return s.WriteRules(ctx, item, func(to RuleWriter) error {
		w := LineWriter{to: to, parser: format.NewParser(false), rule: input.Rule{Format: []byte(format.Name), Scale: []byte(format.Scale)}}
		w.rows, _ = to.(*ruleRows)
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
	w.rule.Text = line
	if w.rows != nil {
		// The columns are parsed from the line, so that the file is what
		// converting the text would give.
		parsed, err := w.parser.Parse(line)
		if parsed == nil {
			return fmt.Errorf("internal error: the rule %q does not read back: %w", line, err)
		}
		if w.rule.Rule = *parsed; c.Count > 0 {
			return cmp.Or(w.rows.counted(&w.rule, c), w.to.Between(newline, w.rule.Format))
		}
	}
	return cmp.Or(w.to.Rule(&w.rule), w.to.Between(newline, w.rule.Format))
}
