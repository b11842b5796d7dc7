package input

import (
	"cmp"
	"slices"
	"strings"

	"github.com/rulefold/rulefold/algo/perm"
	"github.com/rulefold/rulefold/internal/format/alignfmt"
	"github.com/rulefold/rulefold/internal/format/rulefmt"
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
	free := f.said.Column == "" && f.wants.Kind != record.Alignments && !f.wants.Unlinked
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
		f.use(storedLHS)
	default:
		f.Parts = nil
	}
	return found || isList, err
}

// use has some parts read from the columns of their own names, if those have text.
func (f *parquetInspection) use(parts ...int) {
	for _, part := range parts {
		if name := storedColumns[part]; f.has(name, (*columnar.Type).IsText) {
			f.Parts[part], f.reproduced[name] = name, true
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
	name := storedColumns[storedText]
	if !f.has(name, (*columnar.Type).IsText) {
		return false, nil
	}
	n, err := f.findNotation()
	s, failure := f.sampleTexts(name, nil)
	if err = cmp.Or(err, failure); n.format == "" {
		n.format, _ = DetectFormat(s.lines, record.Rules)
	}
	if err != nil || KindOf(n.format) != record.Rules {
		return false, err
	}
	f.Ours = slices.Contains(n.parts, storedFormat)
	// Whoever names the permutations for a tally wants only those read.
	if trusted := f.Ours && f.Parts[storedPermutation] != "" && (!f.Foreign || f.said.Column != "" && !f.wants.Whole); !trusted {
		f.Column, f.TextColumn = name, true
	}
	if f.use(storedText); len(n.parts) > 0 {
		f.use(storedBefore, storedAfter)
	}
	err = f.useNotation(n, s)
	after, failure := f.firstText(f.Parts[storedAfter])
	f.rules.Sample.Blocks = strings.TrimSpace(after) != ""
	return true, cmp.Or(err, failure, f.findOthers())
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

// findOthers finds the columns that a rule's line can be checked against. One that
// contradicts the first rows is not ours to give again, and is carried.
func (f *parquetInspection) findOthers() error {
	for part := range storedLinks {
		if storedColumns[part] != f.Column {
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
		if rule == nil {
			continue
		}
		delete(f.reproduced, rule.Contradicts(&rulefmt.Parts{Perm: row.perm}))
		for part := range storedLinks {
			var alone ruleRow
			if alone[part] = row.ruleRow[part]; part != storedLHS || f.Format != record.PermutationFormat {
				delete(f.reproduced, rule.Contradicts(new(alone.parts(nil))))
			}
		}
	}
	return err
}

// findParts reports whether the columns for a source and a target have the sides of rules.
func (f *parquetInspection) findParts() (bool, error) {
	sourceNames, targetNames, _ := alignfmt.Keys{}.Names()
	without, parts := f.Parts, slices.Clone(f.Parts)
	parts[storedLHS], parts[storedScores] = f.find((*columnar.Type).IsText, ByLHS), f.find(holdsScores, "scores", "score", "features")
	parts[storedSource], parts[storedTarget] = f.find(holdsWords, sourceNames...), f.find(holdsWords, targetNames...)
	if parts[storedLinks] = f.find(holdsLinks, linkNames()...); parts[storedSource] == "" || parts[storedTarget] == "" {
		return false, nil
	}
	f.Parts = parts
	n, err := f.findNotation()
	rows, failure := f.sampleParts()
	var s sample
	if err = cmp.Or(err, failure); err == nil {
		n.format, s = f.joinParts(n.format, rows)
	}
	if err != nil || n.format == "" {
		f.Parts = without
		return false, err
	}
	f.Column, f.TextColumn = parts[storedSource], true
	for part := range storedLinks {
		if parts[part] == storedColumns[part] {
			f.use(part)
		}
	}
	return true, f.useNotation(n, s)
}

// joinParts returns the format of some rows, which may be known, and their lines in it. It returns "" if they are no rules.
func (f *parquetInspection) joinParts(known string, rows []sampledRow) (_ string, s sample) {
	var all []rulefmt.Parts
	var ranked, listed bool
	for _, row := range rows {
		all, listed = append(all, row.parts(row.perm)), listed || len(row.perm) > 0
	}
	format, _ := rulefmt.Lookup(known)
	if format == nil {
		if format = rulefmt.DetectParts(all); format == nil {
			return "", s
		}
	}
	parser := format.NewParser(false)
	for _, parts := range all {
		line, _ := format.AppendLine(nil, &parts)
		rule, _ := parser.Parse(line)
		ranked = ranked || rule != nil && len(rule.Perm) > 0
		s.add(line)
	}
	// Any two texts pass for a rule of rank 0, and sentence pairs may have a score as well as their links.
	ruleLike := f.Parts[storedLHS] != "" || f.Parts[storedScores] != "" && f.Parts[storedLinks] == ""
	if known == "" && !ranked && (listed || !ruleLike) {
		return "", s
	}
	return format.Name, s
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
