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

// A Layout has the columns of a Parquet output: ours, then those that the records carry from their files, and then
// the two that say where each came from.
type Layout struct {
	Fields []columnar.Field
	// Renamed has the name of each carried column that could not keep its own.
	Renamed  map[string]string
	Warnings []string

	metadata map[string]string
	// ours counts the first fields. Places has the place after those of each column that is kept.
	ours   int
	places map[record.Column]int
}

// LayoutFor returns that of the records of some files, which are all that there are.
func (s *Spec) LayoutFor(files []*input.Description) *Layout {
	l := s.ownLayout(files)
	l.carry(s, files)
	return l
}

// ownLayout derives the columns from the types in schemas. The writers give them their values in the same order.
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

// carry adds the columns of some files. A part without rows may have any, so its own count only if all are such.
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

// replaced returns a test for those of a file's columns that are ours, and that the output has again or would make untrue.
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

// unite returns the place of a column among those carried so far. If an earlier file has it with a type that cannot hold
// its values, it gets a place of its own.
func (l *Layout) unite(carried *[]columnar.Field, c record.Column, file string) int {
	c = columnar.Nullable(c)
	for i, earlier := range *carried {
		if united, ok := columnar.Unite(earlier, c); ok && earlier.Name == c.Name {
			(*carried)[i] = united
			return i
		}
	}
	if i := slices.IndexFunc(*carried, func(earlier columnar.Field) bool { return earlier.Name == c.Name }); i >= 0 {
		l.Warnings = append(l.Warnings, fmt.Sprintf("%s: the column %q holds %s here, and %s in an earlier file; the output has one column for each, and puts %s before the name of this one",
			file, c.Name, columnar.TypeOf(c), columnar.TypeOf((*carried)[i]), schemas.RenamedPrefix))
	}
	*carried = append(*carried, c)
	return len(*carried) - 1
}

// rename gives another name to each carried column whose own is taken, by one of ours or by an earlier one.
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

// indexOf finds a field as SQL would, which does not tell capitals from small letters.
func indexOf(fields []columnar.Field, name string) int {
	return slices.IndexFunc(fields, func(f columnar.Field) bool { return strings.EqualFold(f.Name, name) })
}

// A rows is a shard of Parquet.
type rows struct {
	*columnar.Writer
	layout *Layout
	// copier is for the columns of the last row.
	copier  *columnar.Copier
	columns []record.Column
}

// carry gives the columns after ours their values.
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
