package input

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/rulefold/rulefold/internal/format/alignfmt"
	"github.com/rulefold/rulefold/internal/format/lcfrsfmt"
	"github.com/rulefold/rulefold/internal/format/rulefmt"
	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/internal/store"
	"github.com/rulefold/rulefold/internal/store/columnar"
	"github.com/rulefold/rulefold/schemas"
)

// This file finds out what the columns of a Parquet file hold.

const (
	permutationColumn = "permutation"
	idColumn          = "id"
)

// defaultColumns are those that are read without --column, in order of preference.
var defaultColumns = []string{permutationColumn, "links", "alignment", "alignments"}

func inspectParquet(f *File, file *store.File, o Options) ([]Split, error) {
	footer, err := columnar.Open(file, f.Size)
	if err != nil {
		return nil, err
	}
	if err := checkVersion(footer); err != nil {
		return nil, err
	}
	f.Parquet, f.Weight, f.Synthetic = true, o.Weight, footer.Metadata(schemas.SyntheticKey)
	preferred := slices.IndexFunc(defaultColumns, func(name string) bool { return slices.Contains(footer.Names(), name) })
	if preferred < 0 && slices.Contains(footer.Names(), productionColumn) {
		o.Column = cmp.Or(o.Column, productionColumn)
	}
	if o.Format == alignfmt.Multitrees.Name {
		o.Column = cmp.Or(o.Column, o.Format)
	}
	f.Column = cmp.Or(o.Column, o.Pairs.Keys.Links, defaultColumns[max(preferred, 0)])
	column, err := footer.Column(f.Column)
	if errors.Is(err, columnar.ErrNoColumn) {
		err = fmt.Errorf("%w; --column names the one to read", err)
	}
	if err == nil && f.Weight != "" {
		_, err = footer.Numbers(f.Weight)
	}
	if err != nil {
		return nil, err
	}

	groups := footer.Groups()
	hasRows := slices.ContainsFunc(groups, func(g columnar.Group) bool { return g.Rows > 0 })
	read := []string{f.Column, f.Weight}
	if f.TextColumn = column.IsText(); !f.TextColumn {
		if f.Kind = record.Rules; hasRows {
			err = inspectListColumn(f, file, footer)
		}
	} else if err = inspectTextColumn(f, file, footer, column, o); f.Kind == "" && slices.Contains(defaultColumns[1:], f.Column) {
		f.Kind, f.Format = record.Alignments, Pharaoh // and no pair has a link
	}
	switch {
	case err != nil:
		return nil, err
	case f.IsTreebank():
		return nil, errors.New("a treebank has to be text")
	case f.Kind == record.LCFRS && f.Weight != "" && f.Weight != CountWeight:
		return nil, errors.New("an LCFRS has no weight but its " + CountWeight)
	case footer.Metadata(schemas.SchemaKey) == record.LCFRS && f.Column == productionColumn:
		f.Kind, f.Format, f.Stored, read = record.LCFRS, lcfrsfmt.Notation.Name, true, footer.Names()
	case f.Format == alignfmt.Multitrees.Name:
		read = footer.Names() // The others follow from the tree.
	case f.Stored:
		read = append(read, storedColumns[:]...)
	case f.Format == Pharaoh && hasRows:
		read, err = inspectPairColumns(f, file, footer, o.Pairs.TreeSide)
		if o.Parsed || o.Prefer == record.Alignments { // The job makes something else of the pairs.
			read = append(read, resultColumns(footer.Names())...)
		}
	}
	f.Unread = slices.DeleteFunc(footer.Names(), func(name string) bool { return !hasRows || slices.Contains(read, name) })
	if err != nil {
		return nil, err
	}
	if !o.Whole && !column.IsText() {
		return splitParquet(file, footer, []string{f.Column, f.Weight}, false)
	}
	return splitParquet(file, footer, read, true)
}

// checkVersion refuses one of our own files that this release would misread.
func checkVersion(footer *columnar.File) error {
	schema, text := footer.Metadata(schemas.SchemaKey), footer.Metadata(schemas.VersionKey)
	latest := map[string]int{record.Rules: schemas.RuleVersion, record.Alignments: schemas.AlignmentVersion, record.LCFRS: schemas.LCFRSVersion}[schema]
	if version, err := strconv.Atoi(text); schema != "" && (err != nil || version > latest) {
		return fmt.Errorf("it has version %q of the schema %q; a newer release is needed", text, schema)
	}
	return nil
}

// sampleColumn returns the first strings of a column that are not null or blank.
func sampleColumn(file *store.File, footer *columnar.File, column columnar.Column) (s sample, err error) {
	more, groups := true, footer.Groups()
	for group := 0; more && group < len(groups); group++ {
		texts := column.Scalars(file, footer.Whole(group))
		for row := int64(0); more && row < groups[group].Rows; row++ {
			var text []byte
			text, err = texts.Text()
			text, _ = cutLineEnding(text)
			more = s.add(text) && err == nil
		}
		texts.Close()
	}
	return s, err
}

func inspectTextColumn(f *File, file *store.File, footer *columnar.File, column columnar.Column, o Options) error {
	s, err := sampleColumn(file, footer, column)
	if err != nil {
		return err
	}
	return f.setFormat(o, s)
}

// inspectPairColumns finds out what is stored beside a column of links, and
// returns the names of all the columns to read.
func inspectPairColumns(f *File, file *store.File, footer *columnar.File, treeSide string) (read []string, err error) {
	if footer.Metadata(schemas.BaseKey) == "0" {
		f.Pairs.Base = 0
	}
	names, first := f.Pairs.pairColumns(), map[string]string{}
	for _, name := range names {
		if c, missing := footer.Column(name); missing == nil && c.IsText() {
			s, err := sampleColumn(file, footer, c)
			if err != nil {
				return nil, err
			}
			first[name] = string(bytes.Join(s.lines[:min(len(s.lines), 1)], nil))
		}
	}
	// Alone, a column named source is as likely to name a corpus.
	_, hasSource := first[names[rawSource]]
	if _, hasTarget := first[names[rawTarget]]; !hasSource || !hasTarget {
		delete(first, names[rawSource])
		delete(first, names[rawTarget])
	}
	f.HasSource, f.HasTarget = first[names[rawSource]] != "", first[names[rawTarget]] != ""
	if first[names[rawTree]] != "" {
		f.Pairs.TreeSide = cmp.Or(first[names[rawTreeSide]], treeSide, record.TargetSide)
	}
	if _, missing := footer.Numbers(idColumn); missing == nil {
		read = append(read, idColumn)
	}
	return append(slices.AppendSeq(read, maps.Keys(first)), f.Column), nil
}

// resultColumns returns those of the names under which one of our jobs has put its
// results beside each pair. A user's column may have one such name, but not most of a job's.
func resultColumns(names []string) (ours []string) {
	for _, row := range []any{schemas.AlignedRow{}, schemas.ParsedRow{}, schemas.PairVerdict{}} {
		var found []string
		fields := reflect.VisibleFields(reflect.TypeOf(row))
		for _, field := range fields {
			if name, _, _ := strings.Cut(field.Tag.Get("parquet"), ","); slices.Contains(names, name) {
				found = append(found, name)
			}
		}
		if 2*len(found) > len(fields) { // An earlier release wrote fewer.
			ours = append(ours, found...)
		}
	}
	return ours
}

// inspectListColumn finds out whether the rules' text is stored beside their
// permutations. It goes by the columns, because a query engine that filters
// one of our files keeps those but drops the metadata.
func inspectListColumn(f *File, file *store.File, footer *columnar.File) error {
	f.Format = record.PermutationFormat
	columns, ok := findStored(footer)
	if !ok || f.Column != permutationColumn {
		return nil
	}
	format, err := columns[storedFormat].StringAt(file, 0)
	if err != nil || !slices.Contains(rulefmt.Names(), format) {
		return err
	}
	f.Stored, f.Format = true, format
	if columns[storedScale] == nil {
		return nil
	}
	if f.Scale, err = columns[storedScale].StringAt(file, 0); f.Scale != "" {
		f.Scale = cmp.Or(f.Scores, f.Scale)
		return f.sampleStored(file, footer, columns)
	}
	return err
}
