package output

import (
	"bytes"
	"fmt"
	"io"
	"slices"

	"github.com/rulefold/rulefold/internal/input"
	"github.com/rulefold/rulefold/internal/rulefmt"
)

// CheckConversion returns an error unless rules of a text format can be written
// to the output.
func (s Spec) CheckConversion(from string) error {
	to, _ := rulefmt.Lookup(s.Format)
	if to == nil || s.Strip || Verbatim(from, s.Format) || to.Rewritable() && from != input.PermutationFormat {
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

// A textWriter writes each rule as it was read, or else translates it.
type textWriter struct {
	spec    Spec
	format  *rulefmt.Format
	parser  *rulefmt.Parser // of that format
	decoder input.Decoder
	losses  map[string]int64
	line    []byte
	out     stream
	rules   int64
	columns []int // see Shard
	atStart bool  // of the whole output
	midLine bool

	from       string // the format last seen
	verbatim   bool   // from it
	unsuitable error  // why it cannot be converted
}

func (s Spec) newTextWriter(out io.Writer, item int) (*textWriter, error) {
	format, err := rulefmt.Lookup(s.Format)
	if err != nil {
		return nil, err
	}
	text, err := s.newStream(out)
	return &textWriter{spec: s, format: format, losses: map[string]int64{}, parser: format.NewParser(false), out: text, atStart: item == 0}, err
}

func (w *textWriter) keeps(format []byte) bool {
	if string(format) != w.from {
		w.from = string(format)
		w.verbatim, w.unsuitable = Verbatim(w.from, w.spec.Format), w.spec.CheckConversion(w.from)
	}
	return w.verbatim
}

func (w *textWriter) Rule(r *input.Rule) error {
	line, err := w.translate(r)
	if err != nil {
		return err
	}
	if w.midLine { // The rule before was the last of a file without a final newline.
		_ = w.out.WriteByte('\n')
	}
	if w.rules++; w.format.EvenColumns && (!w.verbatim || w.spec.RuleFormat != "") {
		if parsed, _ := w.parser.Parse(line); parsed != nil && !slices.Contains(w.columns, parsed.Columns()) {
			w.columns = append(w.columns, parsed.Columns())
		}
	}
	if err := w.write(line); err != nil || w.verbatim {
		return err // Its own line ending is still to come.
	}
	return w.write(newline)
}

// translate returns the rule's line in the output's format.
func (w *textWriter) translate(r *input.Rule) ([]byte, error) {
	if w.keeps(r.Format) {
		if w.from == w.format.Name {
			return r.Text, nil
		}
		// A format may allow spellings that only some of its dialects do.
		if _, err := w.parser.Parse(r.Text); err == nil && string(r.Scale) == w.format.Scale && w.parser.Strict() {
			return r.Text, nil
		}
	}
	if w.spec.Strip {
		w.line = rulefmt.AppendPermutation(w.line[:0], r.Perm)
		return w.line, nil
	}
	if w.unsuitable != nil {
		return nil, input.Errorf("%w", w.unsuitable)
	}
	e, err := w.decoder.Decode(r)
	if err != nil {
		return nil, err
	}
	var losses rulefmt.Losses
	if w.line, losses, err = w.format.AppendEntry(w.line[:0], e, ""); err != nil {
		return nil, input.Refuse(err)
	}
	for loss := range losses.All() {
		w.losses[loss]++
	}
	return w.line, nil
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
	shard.Records, shard.Unterminated, shard.Losses, shard.Columns = w.rules, w.midLine, w.losses, w.columns
	return w.out.close()
}
