package input

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/rulefold/rulefold/internal/format/alignfmt"
	"github.com/rulefold/rulefold/internal/format/lcfrsfmt"
	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/internal/store/columnar"
	"github.com/rulefold/rulefold/schemas"
)

// This file decides which column of a Parquet file contains the records, and what to do with the
// other columns.

const (
	permutationColumn = "permutation"
	linksColumn       = "links"
	idColumn          = "id"
)

// A parquetInspection is the inspection of a Parquet file whose footer has been read.
type parquetInspection struct {
	*inspection
	parquetTable
	// reproduced is the set of columns that need not be carried, because rulefold's own output
	// column of the same name will contain the same values.
	reproduced map[string]bool
}

func (f *inspection) inspectParquet() error {
	footer, err := columnar.Open(f.file, f.Size)
	if err != nil {
		return err
	}
	if err := checkVersion(footer); err != nil {
		return err
	}
	p := &parquetInspection{inspection: f, parquetTable: parquetTable{&f.Stored, f.file, footer}, reproduced: map[string]bool{}}
	f.Synthetic, f.Foreign = footer.Metadata(schemas.SyntheticKey), !footer.IsOurs()
	f.Blank = !slices.ContainsFunc(footer.Groups(), func(g columnar.Group) bool { return g.Rows > 0 })
	f.NoRows = f.Blank
	// Ignore errors in a file with no rows, which may lack any column or give it any type.
	if err := p.inspectColumns(); err != nil && !f.NoRows {
		return err
	}
	if f.NoRows {
		f.Column, f.extents = cmp.Or(f.Column, permutationColumn), []Extent{{}}
	}
	return p.settleOthers()
}

// checkVersion returns an error if the file uses a rulefold schema, or a version of one, that this
// release would misread.
func checkVersion(footer *columnar.File) error {
	schema, text := footer.Metadata(schemas.SchemaKey), footer.Metadata(schemas.VersionKey)
	if schema == schemas.TranslationSchema {
		return errors.New("the file contains the translations that decode wrote, which no command reads; open it with a tool such as DuckDB or pandas")
	}
	if schema == schemas.TreeSchema {
		return errors.New("the file contains the measures of a treebank's sentences, which no command reads; open it with a tool such as DuckDB or pandas")
	}
	latest := map[string]int{record.Rules: schemas.RuleVersion, record.Alignments: schemas.AlignmentVersion, record.LCFRS: schemas.LCFRSVersion}[schema]
	if version, err := strconv.Atoi(text); schema != "" && (err != nil || version > latest) {
		return fmt.Errorf("the file uses version %q of the schema %q, which this release cannot read; upgrade rulefold", text, schema)
	}
	return nil
}

// keyNames lists the parts of a record that may come from a Hive key. Sentences may not: a folder
// named src=de gives a language, and not a source sentence.
var keyNames = []string{ByLHS, idColumn, storedColumns[storedFormat], storedColumns[storedScale]}

// find tries each of names in turn, and returns the name of the first matching column whose type
// satisfies fits. It returns "" if there is none.
func (f *parquetInspection) find(fits func(*columnar.Type) bool, names ...string) string {
	fitting := slices.DeleteFunc(f.names(), func(name string) bool {
		_, inFile := f.footer.Column(name)
		return !f.has(name, fits) || !inFile && !slices.Contains(keyNames, name)
	})
	if column := findColumn(fitting, names...); column >= 0 {
		return fitting[column]
	}
	return ""
}

func anyType(*columnar.Type) bool { return true }

// linkNames returns the recognized names for a column of links, starting with the name that
// rulefold writes.
func linkNames() []string {
	_, _, names := alignfmt.Keys{}.Names()
	return append([]string{linksColumn}, names...)
}

func isLinksName(name string) bool { return findColumn([]string{name}, linkNames()...) == 0 }

// reproduce marks the columns that correspond to fields of row, a struct from package schemas, as
// reproduced. It does so only if the table has nearly all of those fields (see [Results]).
func (f *parquetInspection) reproduce(row any) {
	for _, name := range Results(f.columns(), row) {
		f.reproduced[name] = true
	}
}

// chooseColumn returns the name of the column that contains the records. It returns "" if neither
// the options nor the column names identify one.
func (f *parquetInspection) chooseColumn() string {
	links := f.find(func(t *columnar.Type) bool { return holdsLinks(t) || t.IsIntegers() }, linkNames()...)
	own := map[string]string{record.Rules: permutationColumn, record.Alignments: linksColumn, record.LCFRS: productionColumn}[f.footer.Metadata(schemas.SchemaKey)]
	switch {
	case f.said.Column != "":
		return f.said.Column
	case f.said.Format == alignfmt.Multitrees.Name:
		return f.said.Format
	case f.said.Pairs.Keys.Links != "":
		return f.said.Pairs.Keys.Links
	case f.has(own, anyType): // The schema's column wins, because a carried column can have any name.
		return own
	case links != "" && (f.wants.Kind == record.Alignments || f.wants.Prefer == record.Alignments || f.wants.Unlinked):
		return links
	}
	return cmp.Or(f.find(anyType, permutationColumn), links, f.find((*columnar.Type).IsText, productionColumn))
}

// inspectColumns detects the kind and format of the records, and finds the columns that contain
// their parts.
func (f *parquetInspection) inspectColumns() error {
	f.Column = f.chooseColumn()
	if found, err := f.inspectRules(); found || err != nil {
		return err
	}
	if f.Column == "" && f.wants.Unlinked {
		f.Kind, f.Format, f.Column = record.Alignments, Pharaoh, linksColumn // The file has no such column.
		return f.inspectPairs()
	}
	if f.typeOf(f.Column) == nil {
		usual := map[string]string{record.Alignments: linksColumn}[cmp.Or(f.wants.Kind, f.wants.Prefer)]
		if f.Column == "" && usual == "" {
			return fmt.Errorf("no column has a name that rulefold recognizes (the columns are %q); name a column of rules with --column, or the columns of sentence pairs with --keys SOURCE,TARGET,LINKS", f.names())
		}
		return fmt.Errorf("%w; use --column to choose which to read, or --keys SOURCE,TARGET,LINKS for sentence pairs", errNoColumn(cmp.Or(f.Column, usual), f.names()))
	}
	if err := f.require(f.Column, "lists of integers, lists of links or lines of text", holdsLinks); err != nil {
		return err
	}
	if f.TextColumn = true; !f.typeOf(f.Column).IsText() {
		f.Kind, f.Format = record.Alignments, Pharaoh
		return f.inspectPairs()
	}
	s, err := f.sampleTexts(f.Column, nil)
	if err != nil {
		return err
	}
	if err = f.setFormat(s); f.Kind == "" && isLinksName(f.Column) {
		f.Kind, f.Format = record.Alignments, Pharaoh // The column is empty: no pair has a link.
	}
	switch {
	case err != nil:
		return err
	case f.IsTreebank():
		return errors.New("a treebank cannot be read from Parquet; save it as a text file")
	case f.Kind == record.Alignments:
		return f.inspectPairs()
	case f.Kind == record.LCFRS:
		f.inspectProductions()
		return nil
	}
	return f.inspectLines()
}

// inspectProductions finds the columns of [schemas.Production] in a table of LCFRS productions.
func (f *parquetInspection) inspectProductions() {
	if f.Foreign {
		f.Parts = []string{f.find((*columnar.Type).IsText, ByLHS), f.find((*columnar.Type).IsNumber, CountWeight)}
	}
	if f.Column != productionColumn {
		return
	}
	if f.footer.Metadata(schemas.SchemaKey) == record.LCFRS {
		f.Format, f.Ours = lcfrsfmt.Notation.Name, true
	}
	f.reproduce(schemas.Production{})
	f.reproduced[f.Column], f.reproduced[CountWeight] = true, !f.Foreign // Another program may have changed the counts.
}

// settleOthers finishes the inspection of a Parquet file. It decides which columns are carried and
// which are unread, checks the columns named by --weight and --group-by, and divides the file into
// extents.
func (f *parquetInspection) settleOthers() (err error) {
	read := slices.Concat([]string{f.Column, f.Weight}, f.Parts)
	for _, c := range f.columns() {
		if !f.reproduced[c.Name] {
			f.Carried = append(f.Carried, c)
		}
	}
	if f.NoRows {
		return nil
	}
	known := []string{f.Column, f.Weight, schemas.FileColumn, schemas.RowColumn}
	if f.Kind != record.LCFRS && f.Format != record.PermutationFormat { // These records do not include their Parts.
		known = append(known, f.Parts...)
	}
	if f.wants.Parsed || f.wants.Prefer == record.Alignments { // The job supersedes any earlier results.
		for _, name := range Results(f.Carried, schemas.AlignedRow{}, schemas.ParsedRow{}, schemas.PairVerdict{}) {
			known = append(known, name, schemas.RenamedPrefix+name)
		}
	}
	f.Unread = slices.DeleteFunc(f.names(), func(name string) bool { return f.reproduced[name] || slices.Contains(known, name) })
	f.OwnFiles = f.has(ByFile, (*columnar.Type).IsText)
	if f.Weight != "" && (f.typeOf(f.Weight) != nil || !f.TextColumn || !f.weighsByCount()) {
		err = f.require(f.Weight, "numbers", (*columnar.Type).IsNumber)
	}
	if err := cmp.Or(err, f.checkGroups(func(name string) error { return f.require(name, "single values", (*columnar.Type).IsScalar) })); err != nil {
		return err
	}
	switch {
	case f.brief:
		read = nil // Do not cut any row group.
	case f.wants.Whole:
		read = append(read, f.names()...)
	case !f.TextColumn:
		read = []string{f.Column, f.Weight}
	}
	if !f.brief {
		read = slices.Compact(slices.Sorted(slices.Values(append(read, f.GroupBy...))))
	}
	f.extents, err = splitParquet(f.file, f.footer, read, f.wants.Whole || f.TextColumn, f.splitSize())
	return err
}

// Results returns the names of the columns that an earlier rulefold job wrote. Each of rows is a
// struct from package schemas, and a column matches a field of the struct if it has the same name
// and a compatible type.
//
// The matches for a struct count only if more than three quarters of its fields match. A few
// matches are not enough, because a user's table may share some names by chance. All are not
// required, because an earlier release may have written fewer fields.
func Results(columns []record.Column, rows ...any) (ours []string) {
	for _, row := range rows {
		var found []string
		fields := columnar.FieldsOf(row)
		for _, field := range fields {
			if i := slices.Index(namesOf(columns), field.Name); i >= 0 {
				if _, ok := columnar.Unite(field, columns[i]); ok {
					found = append(found, field.Name)
				}
			}
		}
		if 4*len(found) > 3*len(fields) {
			ours = append(ours, found...)
		}
	}
	return ours
}
