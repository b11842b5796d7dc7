package output

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/rulefold/rulefold/internal/dataset/input"
	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/internal/store/columnar"
	"github.com/rulefold/rulefold/schemas"
)

// A Layout lists the columns of a Parquet output. They come in this order:
//
//  1. rulefold's own columns, which are defined in package schemas.
//  2. The carried columns, which are copied from the input files.
//  3. If needed, the two columns that record the input file and row of each record.
type Layout struct {
	Fields []columnar.Field
	// Renamed maps the original name of a carried column to its new name, for each column that had
	// to be renamed because its name was already taken.
	Renamed  map[string]string
	Warnings []string

	metadata map[string]string
	// ours is the number of rulefold's own columns at the start of Fields. places maps each input
	// column that is kept to its position among the remaining fields.
	ours   int
	places map[record.Column]int
}

// LayoutFor returns the layout for records that were read from files, which must include every file
// of the input.
func (s *Spec) LayoutFor(files []*input.Description) *Layout {
	l := s.ownLayout(files)
	l.carry(s, files)
	return l
}

// ownLayout returns a layout of rulefold's own columns, derived from the types in package schemas.
// The row writers in this package must write their values in the same order.
func (s *Spec) ownLayout(files []*input.Description) *Layout {
	l := &Layout{metadata: map[string]string{schemas.SchemaKey: s.Kind}, places: map[record.Column]int{}}
	add := func(applies bool, row any) {
		if applies {
			l.Fields = append(l.Fields, columnar.FieldsOf(row)...)
		}
	}
	add(s.Merged, schemas.Frequency{})
	add(s.Weighted, schemas.Weight{})
	version := schemas.RuleVersion
	switch s.Kind {
	case record.LCFRS:
		version = schemas.LCFRSVersion
		add(true, schemas.Production{})
	case schemas.TreeSchema:
		version = schemas.TreeVersion
		add(true, schemas.TreeVerdict{})
	case schemas.TranslationSchema:
		version = schemas.TranslationVersion
		add(true, schemas.TranslationRow{})
	case record.Alignments:
		if version = schemas.AlignmentVersion; s.BaseKnown {
			l.metadata[schemas.BaseKey] = "0"
		}
		add(s.Annotated, schemas.PairVerdict{})
		add(s.Aligned, schemas.AlignedRow{})
		add(s.Parsed, schemas.ParsedRow{})
		id := len(l.Fields)
		add(true, schemas.Pair{})
		for _, f := range files {
			if f.Pairs.NullIDs {
				l.Fields[id].Type = columnar.Int64
			}
		}
	default:
		add(s.Annotated, schemas.RuleVerdict{})
		for _, objective := range s.Objectives {
			optimal, unproven, ckyMin := schemas.ComplexityColumns(objective)
			for _, name := range []string{optimal, unproven, ckyMin} {
				l.Fields = append(l.Fields, columnar.Field{Name: name, Type: columnar.Int32})
			}
		}
		add(true, schemas.Rule{})
	}
	if l.metadata[schemas.VersionKey] = strconv.Itoa(version); s.Synthetic != "" {
		l.metadata[schemas.SyntheticKey] = s.Synthetic
	}
	l.ours = len(l.Fields)
	return l
}

// carry appends the carried columns of all the input files to the layout, followed by the file and
// row columns if they are needed. A file with no rows can have arbitrary columns, so such files are
// ignored unless every file has no rows.
func (l *Layout) carry(s *Spec, all []*input.Description) {
	if slices.ContainsFunc(all, func(f *input.Description) bool { return !f.NoRows }) {
		all = slices.DeleteFunc(slices.Clone(all), func(f *input.Description) bool { return f.NoRows })
	}
	var carried []columnar.Field
	usersTable, traced := false, true
	for _, f := range all {
		replaced := l.replaced(s, f)
		for _, c := range f.Carried {
			if _, placed := l.places[c]; !placed && !replaced(c) {
				l.places[c] = l.unite(&carried, c, f.Name)
			}
		}
		usersTable = usersTable || f.IsParquet() && (f.Foreign || len(carried) > 0)
		traced = traced && indexOf(f.Carried, schemas.FileColumn) >= 0 && indexOf(f.Carried, schemas.RowColumn) >= 0
	}
	var origin []columnar.Field
	if s.Annotated || usersTable && !traced {
		origin = []columnar.Field{{Name: schemas.FileColumn, Type: columnar.String}, {Name: schemas.RowColumn, Type: columnar.Int64}}
		l.places[input.FileColumn], l.places[input.RowColumn] = len(carried), len(carried)+1
	}
	l.rename(carried, slices.Concat(l.Fields, origin))
	l.Fields = slices.Concat(l.Fields, carried, origin)
}

// replaced returns a function that reports whether a column of the input file f should be dropped
// instead of carried. A column is dropped if the output has its own version of that column, or if
// it contains results of an earlier rulefold job that this job makes out of date.
func (l *Layout) replaced(s *Spec, f *input.Description) func(record.Column) bool {
	remade := s.Made.Format != "" || s.Aligned
	var ours []string
	for row, stale := range map[any]bool{schemas.AlignedRow{}: s.Aligned, schemas.ParsedRow{}: s.Parsed || s.Aligned} {
		if stale {
			ours = append(ours, input.Results(f.Carried, row)...)
		}
	}
	verdicts := input.Results(f.Carried, schemas.RuleVerdict{}, schemas.PairVerdict{})
	if s.Annotated || remade {
		ours = append(ours, verdicts...)
	}
	return func(c record.Column) bool {
		isComplexity := len(verdicts) > 0 && slices.ContainsFunc(complexityPrefixes, func(p string) bool { return strings.HasPrefix(c.Name, p) })
		return slices.Contains(ours, c.Name) || isComplexity && (remade || indexOf(l.Fields, c.Name) >= 0) ||
			s.Weighted && c.Name == f.Weight && c.Name == l.Fields[0].Name || !remade && f.Repeats(c)
	}
}

var complexityPrefixes = func() []string {
	optimal, unproven, ckyMin := schemas.ComplexityColumns("")
	return []string{optimal, unproven, ckyMin}
}()

// unite adds the column c of the named file to carried, and returns its position there. If an
// earlier file has a column with the same name and a compatible type, the two share a position. If
// the types are incompatible, c gets a position of its own and the user is warned.
func (l *Layout) unite(carried *[]columnar.Field, c record.Column, file string) int {
	c = columnar.Nullable(c)
	for i, earlier := range *carried {
		if united, ok := columnar.Unite(earlier, c); ok && earlier.Name == c.Name {
			(*carried)[i] = united
			return i
		}
	}
	if i := slices.IndexFunc(*carried, func(earlier columnar.Field) bool { return earlier.Name == c.Name }); i >= 0 {
		l.Warnings = append(l.Warnings, fmt.Sprintf("%s: the column %q contains %s here, but %s in an earlier file; the output keeps both columns, and adds the prefix %s to this one",
			file, c.Name, columnar.TypeOf(c), columnar.TypeOf((*carried)[i]), schemas.RenamedPrefix))
	}
	*carried = append(*carried, c)
	return len(*carried) - 1
}

// rename adds [schemas.RenamedPrefix] to the name of each carried column that clashes with one of
// rulefold's columns or with an earlier carried column.
func (l *Layout) rename(carried, ours []columnar.Field) {
	for i, c := range carried {
		clashes := indexOf(ours, c.Name) >= 0
		if !clashes && indexOf(carried, c.Name) == i {
			continue
		}
		name := schemas.RenamedPrefix + c.Name
		for indexOf(ours, name) >= 0 || indexOf(carried, name) >= 0 {
			name = schemas.RenamedPrefix + name
		}
		if l.Renamed == nil {
			l.Renamed = map[string]string{}
		}
		if carried[i].Name = name; l.Renamed[c.Name] == "" {
			l.Renamed[c.Name] = name
		}
	}
}

// indexOf returns the index of the field called name, or -1. It ignores case, as SQL engines do.
func indexOf(fields []columnar.Field, name string) int {
	return slices.IndexFunc(fields, func(f columnar.Field) bool { return strings.EqualFold(f.Name, name) })
}

// A rows writes the rows of a Parquet shard.
type rows struct {
	*columnar.Writer
	layout *Layout
	// copier copies carried cells. It was built for columns, the columns of the previous row, and
	// is reused until a row has different columns.
	copier  *columnar.Copier
	columns []record.Column
}

// carry writes the cells of r to the columns that follow rulefold's own.
func (w *rows) carry(r *record.Row) {
	if w.copier == nil || len(r.Columns) != len(w.columns) || len(r.Columns) > 0 && &r.Columns[0] != &w.columns[0] {
		places := make([]int, len(r.Columns))
		for i, c := range r.Columns {
			var kept bool
			if places[i], kept = w.layout.places[c]; !kept {
				places[i] = -1
			}
		}
		w.copier, w.columns = w.Copier(w.layout.ours, r.Columns, places), r.Columns
	}
	w.copier.Copy(r.Cells)
}
