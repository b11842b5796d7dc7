package output

import (
	"bytes"
	"fmt"
	"io"

	"github.com/rulefold/rulefold/internal/input"
	"github.com/rulefold/rulefold/internal/rulefmt"
)

// CheckConversion returns an error unless rules of a text format can be written
// to the output.
func (s Spec) CheckConversion(from string) error {
	if s.Format == input.Parquet || s.Strip || Verbatim(from, s.Format) {
		return nil
	}
	return fmt.Errorf("%s rules cannot be written as %s; Parquet holds any rules, and --to permutation keeps just their permutations", from, s.Format)
}

// Verbatim reports whether lines of one format, unchanged, mean the same in the
// other.
func Verbatim(from, to string) bool {
	f, _ := rulefmt.Lookup(from)
	t, _ := rulefmt.Lookup(to)
	return f != nil && t != nil && f.WritableAs(t) && f.Scale == t.Scale
}

// A textWriter writes each rule as it was read, or else its permutation.
type textWriter struct {
	spec    Spec
	parser  *rulefmt.Parser // of its format
	out     stream
	rules   int64
	atStart bool // of the whole output
	midLine bool

	from     string // the format last seen
	verbatim bool   // from it
}

func (s Spec) newTextWriter(out io.Writer, item int) (*textWriter, error) {
	format, err := rulefmt.Lookup(s.Format)
	if err != nil {
		return nil, err
	}
	text, err := s.newStream(out)
	return &textWriter{spec: s, parser: format.NewParser(false), out: text, atStart: item == 0}, err
}

func (w *textWriter) keeps(format []byte) bool {
	if string(format) != w.from {
		w.from = string(format)
		w.verbatim = Verbatim(w.from, w.spec.Format)
	}
	return w.verbatim
}

func (w *textWriter) Rule(r *input.Rule) error {
	if w.midLine { // The rule before was the last of a file without a final newline.
		_ = w.out.WriteByte('\n')
	}
	w.rules++
	if w.keeps(r.Format) {
		// A format may allow spellings that only some of its dialects do.
		if w.from != w.spec.Format {
			if _, err := w.parser.Parse(r.Text); err != nil {
				return input.Errorf("the rule cannot be written as %s: %w", w.spec.Format, err)
			}
		}
		return w.write(r.Text)
	}
	if err := w.spec.CheckConversion(w.from); err != nil {
		return input.Errorf("%w", err)
	}
	return w.write(append(rulefmt.AppendPermutation(w.out.AvailableBuffer(), r.Perm), '\n'))
}

func (w *textWriter) Between(text, format []byte) error {
	if !w.keeps(format) {
		return nil
	}
	if !w.atStart {
		// Anywhere else, a byte-order mark would become part of a rule.
		text = bytes.TrimPrefix(text, []byte(input.BOM))
	}
	return w.write(text)
}

func (w *textWriter) write(text []byte) error {
	if len(text) > 0 && string(text) != input.BOM {
		last := text[len(text)-1]
		w.midLine = last != '\n' && last != '\r'
	}
	w.atStart = false
	_, err := w.out.Write(text)
	return err
}

func (w *textWriter) finish(shard *Shard) error {
	shard.Records, shard.Unterminated = w.rules, w.midLine
	return w.out.close()
}
