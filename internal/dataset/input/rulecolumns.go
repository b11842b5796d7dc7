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

// A table may have a rule in three ways: as its line, as its parts, and as its permutation. The first of these that it has is the
// one that is read, and the others are checked against that. A file that we wrote needs no checking.

// The places in [Columns.Parts] of a table of rules.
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

// storedColumns are the names of those, which but for the links are the ones of schemas.Rule.
var storedColumns = [...]string{"lhs", "source", "target", "scores", "", "score_scale", "format", "text", "before", "after", permutationColumn}

// inspectRules reports whether the table has rules. It is for a column that has not been chosen for its text.
func (f *parquetInspection) inspectRules() (found bool, err error) {
	isLinks := f.has(f.Column, holdsLinks) && (isLinksName(f.Column) || f.wants.Kind == record.Alignments)
	isList := f.has(f.Column, (*columnar.Type).IsIntegers) && !isLinks
	if f.Parts = make([]string, len(storedColumns)); isList {
		if err := f.useLists(f.Column); err != nil {
			return false, err
		}
	}
	// A column that was named is the one to read, but what is written has the rules that go with their permutations.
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

// use has some parts read from the columns of their own names, if those have text.
func (f *parquetInspection) use(parts ...int) {
	for _, part := range parts {
		if name := f.find((*columnar.Type).IsText, storedColumns[part]); name != "" {
			f.Parts[part], f.reproduced[name] = name, name == storedColumns[part]
		}
	}
}

// useLists has the permutations read from a column, and finds out whether they count from 0.
func (f *parquetInspection) useLists(name string) (err error) {
	if f.Parts[storedPermutation] = name; f.Foreign {
		var s sample
		s, err = f.sampleTexts(name, spellEach(appendText))
		f.ListsFromZero = f.fromZero(s.lines)
	}
	f.reproduced[name] = name == permutationColumn && !f.ListsFromZero
	return err
}

// A storedNotation is what the first row has in the columns of schemas.Rule for it. A column with other text is the user's.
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

// useNotation gives the file its format and its scale, by a sample of its lines.
func (f *parquetInspection) useNotation(n storedNotation, s sample) error {
	if f.use(n.parts...); n.format == f.said.Format {
		f.Parts[storedFormat] = ""
	}
	f.said.Format, f.rules.Scores = n.format, cmp.Or(f.said.Scores, n.scale)
	err := f.setFormat(s)
	if f.rules.Scores = f.said.Scores; n.scale != "" {
		f.notes = nil // There is no doubt of it.
	}
	return err
}

// findLines reports whether the column "text" has rules. It goes by the columns, because a query engine
// that filters one of our files keeps those but drops the metadata.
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
	// Whoever names the permutations for a tally wants only those read.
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

// inspectLines is for a column of rules' lines that was chosen by its name.
func (f *parquetInspection) inspectLines() error {
	if f.Parts = make([]string, len(storedColumns)); f.Column == storedColumns[storedText] {
		if found, err := f.findLines(); found || err != nil {
			return err
		}
	}
	f.Parts[storedText] = f.Column
	return f.findOthers()
}

// findOthers finds the columns that a rule's line can be checked against.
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

// compare has each column carried in which ours would not give a row what it has. The rule is nil for a bad row.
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

// findParts reports whether the columns for a source and a target have the sides of rules.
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

// join returns the lines of some rows in a format, if there is one, and how many have nonterminals. It calls visit with the rule of each.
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

// shareNotation gives the parts of a table that have only rules of rank 0 the format and the scale of the first that has others.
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

// areRules reports whether some rows are rules, given how many parse with nonterminals. Any two texts pass for a
// rule of rank 0, and a sentence may have a word that passes for a nonterminal.
func (f *parquetInspection) areRules(rows []rulefmt.Parts, ranked int) bool {
	switch listed := count(rows, func(p rulefmt.Parts) bool { return len(p.Perm) > 0 }); {
	case listed > 0:
		return 2*ranked > listed
	case f.Parts[storedLinks] != "": // Without a column for them, labels end each side, as in Moses.
		return ranked > 0 && f.Parts[storedLHS] != "" || count(rows, func(p rulefmt.Parts) bool { return !bytes.HasSuffix(scan.Trim(p.Source), []byte("]")) }) == 0
	}
	return ranked > 0 || f.Parts[storedLHS]+f.Parts[storedScores] != ""
}

type sampledRow struct {
	ruleRow
	perm perm.Perm // or nil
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

// permOf returns the numbers in a list, counted from 1, or nil for a null.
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
