package output

import (
	"cmp"
	"fmt"
	"reflect"
	"strconv"
	"unicode/utf8"

	"github.com/rulefold/rulefold/internal/columnar"
	"github.com/rulefold/rulefold/internal/input"
	"github.com/rulefold/rulefold/schemas"
)

// layout derives the columns from the types in schemas. A parquetWriter gives
// them their values in the same order.
func (s Spec) layout() columnar.Layout {
	var fields []reflect.StructField
	if len(s.Objectives) > 0 {
		fields = reflect.VisibleFields(reflect.TypeFor[schemas.Verdict]())
	}
	for _, objective := range s.Objectives {
		optimal, unproven, ckyMin := schemas.ComplexityColumns(objective)
		for _, name := range []string{optimal, unproven, ckyMin} {
			tag := fmt.Sprintf(`parquet:"%s,optional,dict"`, name)
			fields = append(fields, reflect.StructField{Name: "X" + name, Type: reflect.TypeFor[int32](), Tag: reflect.StructTag(tag)})
		}
	}
	fields = append(fields, reflect.VisibleFields(reflect.TypeFor[schemas.Rule]())...)

	metadata := map[string]string{schemas.SchemaKey: schemas.RuleSchema, schemas.VersionKey: strconv.Itoa(schemas.RuleVersion)}
	if s.Synthetic != "" {
		metadata[schemas.SyntheticKey] = s.Synthetic
	}
	return columnar.Layout{Row: reflect.StructOf(fields), Metadata: metadata}
}

// A parquetWriter writes rows of schemas.Rule. A row stays open until the next
// begins, because its last column is whatever comes between the two.
type parquetWriter struct {
	file    *columnar.Writer
	rows    int64
	open    bool
	between []byte // since the last rule
}

func checkUTF8(text []byte) error {
	if utf8.Valid(text) {
		return nil
	}
	return input.Errorf("the line is not UTF-8, which Parquet needs; name its encoding with --encoding")
}

func (w *parquetWriter) Between(text, _ []byte) error {
	w.between = append(w.between, text...)
	return checkUTF8(text)
}

func (w *parquetWriter) Rule(r *input.Rule) error {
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

func (w *parquetWriter) Annotate(r *input.Rule, v schemas.Verdict, complexity []schemas.Complexity) error {
	if err := cmp.Or(w.endRow(), checkUTF8(r.Text)); err != nil {
		return err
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

func (w *parquetWriter) endRow() error {
	if !w.open {
		return nil
	}
	w.file.String(w.between)
	w.between, w.open = w.between[:0], false
	return w.file.EndRow()
}

func (w *parquetWriter) finish(shard *Shard) error {
	if err := w.endRow(); err != nil {
		return err
	}
	shard.Records, shard.Omitted = w.rows, len(w.between) > 0
	return w.file.Close()
}
