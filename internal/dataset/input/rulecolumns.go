package input

import (
	"bytes"
	"cmp"
	"slices"
	"strings"

	"github.com/rulefold/rulefold/algo/perm"
	"github.com/rulefold/rulefold/internal/format/rulefmt"
	"github.com/rulefold/rulefold/internal/format/scan"
	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/internal/store/columnar"
)

// This file finds the columns of a Parquet table of rules. A table can store a rule in three ways:
// as a line of text, as separate parts (source, target and so on), or as just a permutation. The
// first of these that the table has is the one that is read, and the others are checked against it.
// The check is skipped for a file that rulefold wrote.

// The indices into [Columns.Parts] for a table of rules.
const (
	storedLHS = iota
	storedSource
	storedTarget
	storedScores
	storedLinks
	storedScale
	storedFormat
	storedText
	storedBefore
	storedAfter
	storedPermutation
)

// storedColumns gives the column name for each of those indices. The names are those of
// [schemas.Rule], which has no column for links.
var storedColumns = [...]string{"lhs", "source", "target", "scores", "", "score_scale", "format", "text", "before", "after", permutationColumn}

// inspectRules reports whether the table contains rules, and if so fills in f.Parts. It does not
// handle a text column that has been chosen as f.Column. inspectLines does that.
func (f *parquetInspection) inspectRules() (found bool, err error) {
	isLinks := f.has(f.Column, holdsLinks) && (isLinksName(f.Column) || f.wants.Kind == record.Alignments)
	isList := f.has(f.Column, (*columnar.Type).IsIntegers) && !isLinks
	if f.Parts = make([]string, len(storedColumns)); isList {
		if err := f.useLists(f.Column); err != nil {
			return false, err
		}
	}
	// If the user named a column, read only that column. The exception is a job that writes rules:
	// if the user named the column "permutation", the output still contains the rules that go with
	// the permutations.
	usual := isList && strings.EqualFold(f.Column, permutationColumn)
	free := f.said.Column == "" && f.wants.Kind != record.Alignments && !f.wants.Unlinked && cmp.Or(KindOf(f.said.Format), record.Rules) == record.Rules
	if usual || free && f.Column == "" {
		found, err = f.findLines()
	}
	if !found && err == nil && (usual && (free || f.wants.Whole) || free && (f.Column == "" || isLinks)) {
		found, err = f.findParts()
	}
	switch {
	case found:
	case isList:
		f.Kind, f.Format = record.Rules, record.PermutationFormat
		f.Parts[storedLHS] = f.find((*columnar.Type).IsText, ByLHS)
	default:
		f.Parts = nil
	}
	return found || isList, err
}

// use assigns to each of parts the column that has the part's standard name, if that column exists
// and contains strings.
func (f *parquetInspection) use(parts ...int) {
	for _, part := range parts {
		if name := f.find((*columnar.Type).IsText, storedColumns[part]); name != "" {
			f.Parts[part], f.reproduced[name] = name, name == storedColumns[part]
		}
	}
}

// useLists selects the named column as the source of permutations, and detects whether they count
// from 0.
func (f *parquetInspection) useLists(name string) (err error) {
	if f.Parts[storedPermutation] = name; f.Foreign {
		var s sample
		s, err = f.sampleTexts(name, spellEach(appendText))
		f.ListsFromZero = f.fromZero(s.lines)
	}
	f.reproduced[name] = name == permutationColumn && !f.ListsFromZero
	return err
}

// A storedNotation holds the first values in a table's "format" and "score_scale" columns. parts
// lists which of those two columns are usable. A column with an unrecognized value is treated as an
// unrelated column of the user's.
type storedNotation struct {
	format, scale string
	parts         []int
}

func (f *parquetInspection) findNotation() (n storedNotation, _ error) {
	format, err := f.firstText(storedColumns[storedFormat])
	if KindOf(format) == record.Rules {
		n.format, n.parts = format, append(n.parts, storedFormat)
	}
	scale, failure := f.firstText(storedColumns[storedScale])
	if slices.Contains([]string{"", "probability", "cost", "log"}, scale) && f.typeOf(storedColumns[storedScale]) != nil {
		n.scale, n.parts = scale, append(n.parts, storedScale)
	}
	if f.Foreign && KindOf(f.said.Format) == record.Rules {
		n.format = f.said.Format
	}
	return n, cmp.Or(err, failure)
}

// useNotation sets the file's format and score scale from n. Whatever n lacks is detected from s, a
// sample of the rules' lines.
func (f *parquetInspection) useNotation(n storedNotation, s sample) error {
	if f.use(n.parts...); n.format == f.said.Format {
		f.Parts[storedFormat] = ""
	}
	f.said.Format, f.rules.Scores = n.format, cmp.Or(f.said.Scores, n.scale)
	err := f.setFormat(s)
	if f.rules.Scores = f.said.Scores; n.scale != "" {
		f.notes = nil // The table states its scale, so drop any warnings about guessing it.
	}
	return err
}

// findLines reports whether the column "text" contains rules, and if so sets up the file to be read
// with it. It relies on the columns and not on the footer's metadata, because a query engine that
// filters a rulefold file keeps the columns but drops the metadata.
func (f *parquetInspection) findLines() (bool, error) {
	name := f.find((*columnar.Type).IsText, storedColumns[storedText])
	if name == "" {
		return false, nil
	}
	n, err := f.findNotation()
	s, failure := f.sampleTexts(name, nil)
	if err = cmp.Or(err, failure); n.format == "" {
		n.format, _ = DetectFormat(s.lines, record.Rules)
	}
	if onlyNulls := len(s.lines) == 0 && f.Column == ""; err != nil || KindOf(n.format) != record.Rules && !onlyNulls {
		return false, err
	}
	f.Ours = slices.Contains(n.parts, storedFormat)
	// Read the permutations without parsing the text if rulefold wrote the file, or if the user
	// named that column for a job that only counts rules.
	if trusted := f.Parts[storedPermutation] != "" && (f.Ours && !f.Foreign || f.said.Column != "" && !f.wants.Whole); !trusted {
		f.Column, f.TextColumn = name, true
	}
	after, err := f.firstText(storedColumns[storedAfter])
	if f.use(storedText); len(n.parts) > 0 && (after == "" || after[0] == '\n' || after[0] == '\r') {
		f.use(storedBefore, storedAfter)
	}
	err = cmp.Or(err, f.useNotation(n, s))
	f.rules.Sample.Blocks = f.Parts[storedAfter] != "" && strings.TrimSpace(after) != ""
	return true, cmp.Or(err, f.findOthers())
}

// inspectLines sets up a file whose main column has already been chosen, and contains rules as
// lines of text.
func (f *parquetInspection) inspectLines() error {
	if f.Parts = make([]string, len(storedColumns)); f.Column == storedColumns[storedText] {
		if found, err := f.findLines(); found || err != nil {
			return err
		}
	}
	f.Parts[storedText] = f.Column
	return f.findOthers()
}

// findOthers finds the columns that contain parts of the rule, so that they can be checked against
// the rule's text.
func (f *parquetInspection) findOthers() error {
	for part := range storedLinks {
		if !strings.EqualFold(storedColumns[part], f.Column) {
			f.use(part)
		}
	}
	format, _ := rulefmt.Lookup(f.Format)
	if format == nil || !f.TextColumn {
		return nil
	}
	if f.Parts[storedPermutation] == "" && f.has(permutationColumn, (*columnar.Type).IsIntegers) {
		if err := f.useLists(permutationColumn); err != nil {
			return err
		}
	}
	rows, err := f.sampleParts()
	parser := format.NewParser(false)
	for _, row := range rows {
		rule, _ := parser.Parse(row.ruleRow[storedText])
		f.compare(rule, &row)
	}
	return err
}

// compare checks a sampled row against rule, the result of parsing that row. If a column differs
// from what rulefold would write, the column is no longer considered reproduced, and so will be
// carried. rule is nil if the row did not parse.
func (f *parquetInspection) compare(rule *rulefmt.Rule, row *sampledRow) {
	if rule == nil {
		return
	}
	for part, ours := range [...][]byte{rule.LHS, rule.Source, rule.Target, rule.Scores} {
		if theirs := row.ruleRow[part]; theirs != nil && !bytes.Equal(theirs, ours) && (part != storedLHS || f.Format != record.PermutationFormat) {
			delete(f.reproduced, f.Parts[part])
		}
	}
	if row.perm != nil && !slices.Equal(row.perm, rule.Perm) {
		delete(f.reproduced, f.Parts[storedPermutation])
	}
}

// findParts reports whether the table's source and target columns contain the two sides of rules.
// If so, it sets up the file to be read from its parts.
func (f *parquetInspection) findParts() (bool, error) {
	without, parts := f.Parts, slices.Clone(f.Parts)
	parts[storedLHS], parts[storedScores] = f.find((*columnar.Type).IsText, ByLHS), f.find(holdsScores, "scores", "score", "features")
	parts[storedSource], parts[storedTarget] = f.findSides()
	if parts[storedLinks] = f.find(holdsLinks, linkNames()...); parts[storedSource] == "" || parts[storedTarget] == "" {
		return false, nil
	}
	f.Parts = parts
	n, err := f.findNotation()
	rows, failure := f.sampleParts()
	all := make([]rulefmt.Parts, len(rows))
	for i, row := range rows {
		all[i] = row.parts(row.perm)
	}
	format, _ := rulefmt.Lookup(n.format)
	if format == nil {
		format = rulefmt.DetectParts(all)
	}
	s, ranked := join(format, all, func(int, *rulefmt.Rule) {})
	told := KindOf(f.said.Format) == record.Rules || n.format != "" && parts[storedLinks] == ""
	if err = cmp.Or(err, failure); err != nil || format == nil || !told && !f.areRules(all, ranked) {
		f.Parts = without
		return false, err
	}
	f.Column, f.TextColumn, f.Unsure, n.format = parts[storedSource], true, n.format == "" && ranked == 0, format.Name
	for part := range storedLinks {
		if parts[part] == storedColumns[part] {
			f.use(part)
		}
	}
	err = f.useNotation(n, s)
	join(format, all, func(i int, rule *rulefmt.Rule) { f.compare(rule, &rows[i]) })
	return true, err
}

// join assembles each of rows into a line in format, parses the line, and calls visit with the
// row's index and the rule (nil if the line does not parse). It returns the lines, and the number
// of rules that have nonterminals. It does nothing if format is nil.
func join(format *rulefmt.Format, rows []rulefmt.Parts, visit func(int, *rulefmt.Rule)) (s sample, ranked int) {
	if format == nil {
		return s, 0
	}
	parser := format.NewParser(false)
	for i := range rows {
		line, _ := format.AppendLine(nil, &rows[i])
		rule, _ := parser.Parse(line)
		if visit(i, rule); rule != nil && len(rule.Perm) > 0 {
			ranked++
		}
		s.add(line)
	}
	return s, ranked
}

// shareNotation handles a table that is spread over several files and stores rules as parts. A file
// with only rules of rank 0 does not reveal its format. Each such file gets the format and score
// scale of the first file that does.
func shareNotation(files []*inspection) {
	i := slices.IndexFunc(files, func(f *inspection) bool {
		return f.TextColumn && !f.Unsure && !f.NoRows && f.Parts != nil && f.Parts[storedText] == ""
	})
	for _, f := range files {
		if f.Unsure && i >= 0 {
			f.Format, f.rules = files[i].Format, files[i].rules
		}
	}
}

// areRules reports whether rows are rules and not sentence pairs. ranked is the number of rows that
// parse as rules with nonterminals. Parsing alone proves little: any two strings parse as a rule of
// rank 0, and a sentence can contain a word that looks like a nonterminal.
func (f *parquetInspection) areRules(rows []rulefmt.Parts, ranked int) bool {
	switch listed := count(rows, func(p rulefmt.Parts) bool { return len(p.Perm) > 0 }); {
	case listed > 0:
		return 2*ranked > listed
	case f.Parts[storedLinks] != "": // Moses rules with no lhs column end each side with the label.
		return ranked > 0 && f.Parts[storedLHS] != "" || count(rows, func(p rulefmt.Parts) bool { return !bytes.HasSuffix(scan.Trim(p.Source), []byte("]")) }) == 0
	}
	return ranked > 0 || f.Parts[storedLHS]+f.Parts[storedScores] != ""
}

type sampledRow struct {
	ruleRow
	perm perm.Perm // nil if the row has no permutation
}

// sampleParts returns the first rows that have no fault.
func (f *parquetInspection) sampleParts() (rows []sampledRow, err error) {
	var size int
	err = f.sample(func(in *parquetRange) func() (bool, error) {
		columns, lists := f.openRuleParts(in), in.open(f.Parts[storedPermutation], nil)
		return func() (bool, error) {
			var row sampledRow
			fault, err := readTexts(row.ruleRow[:], columns)
			for i, text := range row.ruleRow {
				row.ruleRow[i], size = slices.Clone(text), size+len(text)
			}
			if lists != nil && err == nil {
				var list any
				list, err = lists.value()
				row.perm = f.permOf(list)
			}
			if fault == nil {
				rows = append(rows, row)
			}
			return len(rows) < sampleLines && size < sampleBytes, err
		}
	})
	return rows, err
}

// permOf converts value, a list read from Parquet, to a permutation that counts from 1. It returns
// nil for a null.
func (c *Columns) permOf(value any) perm.Perm {
	list, ok := value.([]any)
	if !ok {
		return nil
	}
	p := make(perm.Perm, len(list))
	for i := range list {
		n, _ := index(list[i])
		p[i] = int32(n)
	}
	if c.ListsFromZero {
		shift(p, 1)
	}
	return p
}
