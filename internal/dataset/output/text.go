package output

import (
	"bytes"
	"cmp"
	"fmt"
	"iter"

	"github.com/rulefold/rulefold/internal/dataset/input"
	"github.com/rulefold/rulefold/internal/format/rulefmt"
	"github.com/rulefold/rulefold/internal/record"
)

// CheckConversion returns an error if rules in the text format from cannot be written in the
// output's format.
func (s *Spec) CheckConversion(from string) error {
	to, _ := rulefmt.Lookup(s.Format)
	if to == nil || s.Strip || Verbatim(from, s.Format) || to.Rewritable() && from != record.PermutationFormat {
		return nil
	}
	return fmt.Errorf("%s rules cannot be written as %s; write Parquet, which can store any rules, or use --to permutation to keep only their permutations", from, s.Format)
}

// Verbatim reports whether lines in the format from can be copied unchanged to a file in the format
// to, and keep their meaning.
func Verbatim(from, to string) bool {
	f, _ := rulefmt.Lookup(from)
	t, _ := rulefmt.Lookup(to)
	return f != nil && t != nil && f.WritableAs(t) && f.Scale == t.Scale
}

// A textWriter writes rules as text. It copies each line unchanged where it can, and otherwise
// converts the rule to the output's format.
type textWriter struct {
	spec    *Spec
	format  *rulefmt.Format // nil for Kuhn's notation and flat models, whose lines are only copied
	parser  *rulefmt.Parser // parses format
	decoder record.Decoder
	account *record.Account
	line    []byte
	out     stream
	shard   *Shard
	survey  *rulefmt.Surveyor // nil unless the rules are written for a decoder
	ending  []byte            // follows each converted rule
	atStart bool              // this shard begins the output, and nothing has been written yet

	// These fields describe the current batch.
	verbatim   bool
	unsuitable error // why the batch cannot be converted, or nil
}

func (s *Spec) writeRuleText(out stream, shard *Shard, first bool, batches iter.Seq[*record.RuleBatch], a *record.Account) error {
	w := textWriter{spec: s, account: a, out: out, shard: shard, atStart: first && s.Made.Format == ""}
	if w.format, _ = rulefmt.Lookup(s.Format); w.format != nil {
		w.parser, w.ending = w.format.NewParser(false), record.Table{Format: s.Format, Blocks: s.Made.Blocks}.Ending()
	}
	if w.format != nil && (s.Conform || s.Made.Format != "") {
		w.survey = w.format.NewSurveyor(func(label []byte) bool { return s.Virtual != "" && bytes.HasPrefix(label, []byte(s.Virtual)) })
	}
	if w.survey != nil {
		defer func() { shard.Rules = w.survey.Survey }()
	}
	for b := range batches {
		if err := w.writeBatch(b); err != nil {
			return err
		}
	}
	return nil
}

func (w *textWriter) writeBatch(b *record.RuleBatch) error {
	// If the output is laid out in blocks, this writer generates the lines between rules. It does
	// not copy them from the input.
	w.verbatim = w.format == nil || Verbatim(b.Format, w.spec.Format) && (!w.spec.Made.Blocks || w.spec.Made.Format != "")
	w.unsuitable = w.spec.CheckConversion(b.Format)
	if w.verbatim && b.Format == w.spec.Format && !w.spec.Conform && !w.shard.Unterminated && b.Verbatim() && !bytes.Contains(b.Text, bom) {
		return w.copyBatch(b)
	}
	err := w.between(b.Text[:b.Lead])
	for r := range b.All() {
		if err != nil {
			break
		}
		var line []byte
		if line, err = w.translate(r); err == nil {
			err = w.rule(line, r.After)
		} else if err = w.account.Settle(r, err); err == nil {
			err = w.between(r.Comments())
		}
	}
	return err
}

// copyBatch writes a batch that needs no changes in a single write.
func (w *textWriter) copyBatch(b *record.RuleBatch) error {
	if w.shard.Records += int64(b.Len()); w.survey != nil {
		for r := range b.All() {
			w.survey.Add(r.Text)
		}
	}
	return w.write(b.Text)
}

func (w *textWriter) rule(line, after []byte) error {
	if w.shard.Unterminated { // The previous rule ended a file that had no final newline.
		_ = w.out.WriteByte('\n')
	}
	if w.shard.Records++; w.survey != nil {
		w.survey.Add(line)
	}
	if err := w.write(line); err != nil || w.verbatim {
		return cmp.Or(err, w.between(after))
	}
	return w.write(w.ending)
}

// translate returns the rule's line in the output's format.
func (w *textWriter) translate(r *record.Rule) ([]byte, error) {
	if w.format == nil || w.verbatim && w.copies(r) {
		return r.Text, nil
	}
	if w.spec.Strip {
		err := w.decoder.Parse(r)
		w.line = rulefmt.AppendPermutation(w.line[:0], r.Perm)
		return w.line, err
	}
	if w.unsuitable != nil {
		return nil, record.Errorf("%w", w.unsuitable)
	}
	e, err := w.decoder.Decode(r)
	if err := cmp.Or(w.account.Admit(r), err); err != nil {
		return nil, err
	}
	w.format.Respell(e)
	var losses rulefmt.Losses
	if w.line, losses, err = w.format.AppendEntry(w.line[:0], e, ""); err != nil {
		return nil, record.Refuse(err)
	}
	for loss := range losses.All() {
		w.account.Lose(loss)
	}
	return w.line, nil
}

// copies reports whether the line of r can be copied unchanged. r is either in the output's format
// or in a more general format of which the output's is a dialect.
func (w *textWriter) copies(r *record.Rule) bool {
	if r.Format == w.format.Name {
		return !w.spec.Conform || !w.format.Rewritable() || r.Scale == w.format.Scale && w.format.ReadsLabels(&r.Rule)
	}
	// The general format may allow spellings that this dialect does not, so parse the line as the
	// dialect to find out.
	_, err := w.parser.Parse(r.Text)
	return err == nil && r.Scale == w.format.Scale && w.parser.Strict()
}

var bom = []byte(input.BOM)

// between writes text that lies between rules, such as line endings, comments and blank lines. It
// writes nothing if the batch is being converted to another format.
func (w *textWriter) between(text []byte) error {
	if !w.verbatim {
		return nil
	}
	// Drop any byte-order mark that would begin a line in the middle of the output, where it would
	// become part of a rule.
	for i := bytes.Index(text, bom); i >= 0; i = bytes.Index(text, bom) {
		if _ = w.write(text[:i]); w.atStart || w.shard.Unterminated && i > 0 {
			_ = w.write(bom)
		}
		text = text[i+len(bom):]
	}
	return w.write(text)
}

func (w *textWriter) write(text []byte) error {
	if len(text) == 0 {
		return nil
	}
	if last := text[len(text)-1]; !bytes.Equal(text, bom) {
		w.shard.Unterminated = last != '\n' && last != '\r'
	}
	w.atStart = false
	_, err := w.out.Write(text)
	return err
}
