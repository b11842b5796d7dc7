package output

import (
	"cmp"
	"context"
	"iter"
	"unicode/utf8"

	"github.com/rulefold/rulefold/internal/dataset/input"
	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/schemas"
)

// WriteRules writes batches of rules to a new shard, and records in a any rules that it rejects.
// first is set if this shard begins the output.
func (s Writer) WriteRules(ctx context.Context, first bool, batches iter.Seq[*record.RuleBatch], a *record.Account) (Shard, error) {
	if s.Format != input.Parquet {
		return s.writeText(ctx, func(out stream, shard *Shard) error { return s.writeRuleText(out, shard, first, batches, a) })
	}
	return s.writeRows(ctx, func(file *rows, shard *Shard) error {
		w := ruleRows{Columns: s.Columns, file: file}
		for b := range batches {
			w.between = append(w.between, b.Text[:b.Lead]...)
			for r := range b.All() {
				if err := a.Settle(r, w.write(b, r)); err != nil {
					return err
				}
				shard.Records++
			}
		}
		err := w.endRow()
		shard.Omitted = len(w.between) > 0
		return err
	})
}

// A ruleRows writes rules as rows of [schemas.Rule]. A row stays open until the next row begins,
// because its column "after" stores the text between this rule and the next.
type ruleRows struct {
	Columns
	file    *rows
	decoder record.Decoder
	open    bool
	between []byte // the text seen since the last rule
	names   []byte
}

func checkUTF8(text []byte) error {
	if utf8.Valid(text) {
		return nil
	}
	return record.Errorf("%w", record.ErrNotUTF8)
}

func (w *ruleRows) write(b *record.RuleBatch, r *record.Rule) error {
	// A rule that the job created is parsed from its text here. Its columns are then the same as if
	// the rule had been written as text and later converted to Parquet.
	if err := cmp.Or(w.endRow(), checkUTF8(r.Text), w.decoder.Parse(r)); err != nil {
		return err
	}
	if w.Merged {
		w.file.Int64(r.Merged.Count)
		for _, total := range [...]int64{r.Merged.Source, r.Merged.Target, r.Merged.LHS} {
			w.file.Float(float64(r.Merged.Count) / float64(total))
		}
	}
	if w.Weighted {
		w.file.Int64(r.Count)
	}
	if w.Annotated {
		w.verdict(&b.Verdicts[r.Code], b.Complexity[r.Code])
	}
	w.file.List(r.Perm)
	w.names = append(append(w.names[:0], r.Scale...), r.Format...)
	for _, column := range [...][]byte{r.LHS, r.Source, r.Target, r.Scores, w.names[:len(r.Scale)], w.names[len(r.Scale):], r.Text, w.between} {
		w.file.String(column)
	}
	w.file.carry(&r.Row)
	w.between, w.open = append(w.between[:0], r.After...), true
	return nil
}

func (w *ruleRows) verdict(v *schemas.RuleVerdict, complexity []schemas.Complexity) {
	w.file.Int(int(v.Rank))
	w.file.Bool(v.Binarizable)
	w.file.Bool(v.Monotone)
	w.file.Int(int(v.BranchingFactor))
	w.names = append(w.names[:0], v.Tree...)
	w.file.String(w.names)
	for _, c := range complexity {
		w.file.IntOrNull(c.Optimal)
		w.file.IntOrNull(c.Unproven)
		w.file.IntOrNull(c.CKYMin)
	}
}

func (w *ruleRows) endRow() error {
	if !w.open {
		return nil
	}
	w.file.String(w.between)
	w.between, w.open = w.between[:0], false
	return w.file.EndRow()
}
