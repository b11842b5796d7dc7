package output

import (
	"cmp"
	"unicode/utf8"

	"github.com/rulefold/rulefold/internal/dataset/input"
	"github.com/rulefold/rulefold/internal/format/rulefmt"
	"github.com/rulefold/rulefold/internal/store/columnar"
	"github.com/rulefold/rulefold/schemas"
)

// A ruleRows writes rows of schemas.Rule. A row stays open until the next
// begins, because its last column is whatever comes between the two.
type ruleRows struct {
	file     *columnar.Writer
	weighted bool
	rows     int64
	open     bool
	between  []byte // since the last rule
}

func checkUTF8(text []byte) error {
	if utf8.Valid(text) {
		return nil
	}
	return input.Errorf("%w", input.ErrNotUTF8)
}

func (w *ruleRows) Between(text, _ []byte) error {
	w.between = append(w.between, text...)
	return checkUTF8(text)
}

func (w *ruleRows) Rule(r *input.Rule) error {
	if err := w.endRow(); err != nil {
		return err
	}
	if err := checkUTF8(r.Text); err != nil {
		return err
	}
	w.file.List(r.Perm)
	for _, column := range [...][]byte{r.LHS, r.Source, r.Target, r.Scores, r.Scale, r.Format, r.Text, w.between} {
		w.file.String(column)
	}
	w.between, w.open = w.between[:0], true
	w.rows++
	return nil
}

func (w *ruleRows) Annotate(r *input.Rule, v schemas.RuleVerdict, complexity []schemas.Complexity) error {
	if err := cmp.Or(w.endRow(), checkUTF8(r.Text)); err != nil {
		return err
	}
	if w.weighted {
		w.file.Int64(r.Count)
	}
	w.file.Int(int(v.Rank))
	w.file.Bool(v.Binarizable)
	w.file.Bool(v.Monotone)
	w.file.Int(int(v.BranchingFactor))
	w.file.String([]byte(v.Tree))
	for _, c := range complexity {
		w.file.IntOrNull(c.Optimal)
		w.file.IntOrNull(c.Unproven)
		w.file.IntOrNull(c.CKYMin)
	}
	return w.Rule(r)
}

// counted writes a rule with the columns of schemas.Frequency.
func (w *ruleRows) counted(r *input.Rule, c rulefmt.Counts) error {
	if err := cmp.Or(w.endRow(), checkUTF8(r.Text)); err != nil {
		return err
	}
	w.file.Int64(c.Count)
	for _, total := range [...]int64{c.Source, c.Target, c.LHS} {
		w.file.Float(float64(c.Count) / float64(total))
	}
	return w.Rule(r)
}

func (w *ruleRows) endRow() error {
	if !w.open {
		return nil
	}
	w.file.String(w.between)
	w.between, w.open = w.between[:0], false
	return w.file.EndRow()
}

func (w *ruleRows) finish(shard *Shard) error {
	if err := w.endRow(); err != nil {
		return err
	}
	shard.Records, shard.Omitted = w.rows, len(w.between) > 0
	return w.file.Close()
}
