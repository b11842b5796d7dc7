package output

import (
	"bytes"
	"fmt"
	"io"

	"github.com/rulefold/rulefold/internal/dataset/input"
	"github.com/rulefold/rulefold/internal/format/rulefmt"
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
	survey  *rulefmt.Surveyor // if the rules are for a tool
	ending  []byte            // of a rule that brings none
	atStart bool              // of the whole output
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
	w := &textWriter{spec: s, format: format, losses: map[string]int64{}, parser: format.NewParser(false), ending: s.ending(format), atStart: item == 0}
	if s.Conform || s.RuleFormat != "" {
		w.survey = format.NewSurveyor(func(label []byte) bool { return s.Virtual != "" && bytes.HasPrefix(label, []byte(s.Virtual)) })
	}
	w.out, err = s.newStream(out)
	return w, err
}

// ending returns what follows a rule that was made or translated.
func (s Spec) ending(format *rulefmt.Format) []byte {
	if s.Blocks {
		return []byte("\n" + format.BlockEnd())
	}
	return newline
}

func (w *textWriter) keeps(format []byte) bool {
	if string(format) != w.from {
		w.from = string(format)
		w.verbatim, w.unsuitable = Verbatim(w.from, w.spec.Format), w.spec.CheckConversion(w.from)
		// In blocks, the lines between rules are ours to write.
		w.verbatim = w.verbatim && (!w.spec.Blocks || w.spec.RuleFormat != "")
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
	if w.rules++; w.survey != nil {
		w.survey.Add(line)
	}
	if err := w.write(line); err != nil || w.verbatim {
		return err // Its own line ending is still to come.
	}
	return w.write(w.ending)
}

// translate returns the rule's line in the output's format.
func (w *textWriter) translate(r *input.Rule) ([]byte, error) {
	if w.keeps(r.Format) && w.copies(r) {
		return r.Text, nil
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
	w.format.Respell(e)
	var losses rulefmt.Losses
	if w.line, losses, err = w.format.AppendEntry(w.line[:0], e, ""); err != nil {
		return nil, input.Refuse(err)
	}
	for loss := range losses.All() {
		w.losses[loss]++
	}
	return w.line, nil
}

// copies reports whether a line of the output's format, or of one that is more general, can
// stay as it is.
func (w *textWriter) copies(r *input.Rule) bool {
	if w.from == w.format.Name {
		return !w.spec.Conform || !w.format.Rewritable() || string(r.Scale) == w.format.Scale && w.format.ReadsLabels(&r.Rule)
	}
	// A format may allow spellings that only some of its dialects do.
	_, err := w.parser.Parse(r.Text)
	return err == nil && string(r.Scale) == w.format.Scale && w.parser.Strict()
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
	shard.Records, shard.Unterminated, shard.Losses = w.rules, w.midLine, w.losses
	if w.survey != nil {
		shard.Survey = w.survey.Survey
	}
	return w.out.close()
}
