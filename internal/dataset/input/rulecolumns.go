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

// inspectRules reports whether the table has rules in the columns that suggest so, or else permutations in the chosen one.
func (f *parquetInspection) inspectRules() (found bool, err error) {
	isLinks := findColumn([]string{f.Column}, linkNames()...) == 0
	isList := f.has(f.Column, (*columnar.Type).IsIntegers) && !((isLinks || f.wants.Kind == record.Alignments) && f.has(f.Column, holdsLinks))
	if f.Parts = make([]string, len(storedColumns)); isList {
		f.Kind, f.Format, f.Parts[storedPermutation] = record.Rules, record.PermutationFormat, f.Column
		if err := f.findListBase(); err != nil {
			return false, err
		}
	}
	unsaid := f.said.Column == "" && f.wants.Kind != record.Alignments && !f.wants.Unlinked
	if isList && strings.EqualFold(f.Column, permutationColumn) || unsaid && f.Column == "" {
		found, err = f.findLines()
	}
	if !found && err == nil && (unsaid && (isList || isLinks || f.Column == "") || isList && f.Column == permutationColumn && f.wants.Whole) {
		found, err = f.findParts()
	}
	switch {
	case found:
	case isList:
		f.Parts[storedLHS] = f.find((*columnar.Type).IsText, ByLHS)
		f.reproduce(storedLHS, storedPermutation)
	default:
		f.Parts = nil
	}
	return found || isList, err
}

// findListBase finds out whether the permutations count from 0.
func (f *parquetInspection) findListBase() error {
	if !f.Foreign {
		return nil
	}
	s, err := f.sampleTexts(f.Parts[storedPermutation], spellEach(appendText))
	f.ListsFromZero = f.fromZero(s.lines)
	return err
}

// reproduce notes those of some parts whose columns have the names and the meanings of ours.
func (f *parquetInspection) reproduce(parts ...int) {
	for _, part := range parts {
		if name := f.Parts[part]; name == storedColumns[part] && (f.has(name, (*columnar.Type).IsText) || part == storedPermutation && !f.ListsFromZero) {
			f.reproduced = append(f.reproduced, name)
		}
	}
}

// findNotation finds the columns that give each row's format and scale, and returns the first row's.
func (f *parquetInspection) findNotation() (format, scale string, err error) {
	first := func(part int, valid func(string) bool) (text string) {
		if name := storedColumns[part]; err == nil && f.has(name, (*columnar.Type).IsText) {
			if text, err = f.firstText(name, nil); valid(text) {
				f.Parts[part] = name
				f.reproduce(part)
				return text
			}
		}
		return ""
	}
	format = first(storedFormat, func(name string) bool { return KindOf(name) == record.Rules })
	scale = first(storedScale, func(name string) bool { return slices.Contains([]string{"", "probability", "cost", "log"}, name) })
	if said := f.said.Format; KindOf(said) == record.Rules && f.Foreign {
		format, f.Parts[storedFormat] = said, ""
	}
	return format, scale, err
}

// findLines reports whether the column "text" has rules. It goes by the columns, because a query engine
// that filters one of our files keeps those but drops the metadata.
func (f *parquetInspection) findLines() (bool, error) {
	name := storedColumns[storedText]
	if !f.has(name, (*columnar.Type).IsText) {
		return false, nil
	}
	s, err := f.sampleTexts(name, nil)
	if err != nil {
		return false, err
	}
	tried := *f
	format, scale, err := tried.findNotation()
	if format == "" {
		if format, _ = DetectFormat(s.lines, record.Rules); KindOf(format) != record.Rules {
			f.Parts[storedFormat], f.Parts[storedScale] = "", ""
			return false, err
		}
	}
	f.reproduced, f.Ours = tried.reproduced, f.Parts[storedFormat] != ""
	// Whoever names the permutations for a tally wants only those read.
	if trusted := f.Ours && f.Column != "" && (!f.Foreign || f.said.Column != "" && !f.wants.Whole); !trusted {
		f.Column, f.TextColumn = name, true
	}
	for _, part := range []int{storedBefore, storedAfter} {
		if f.Ours || f.Parts[storedScale] != "" {
			f.Parts[part] = f.find((*columnar.Type).IsText, storedColumns[part])
		}
	}
	f.Parts[storedText] = name
	return true, cmp.Or(err, f.setNotation(s, format, scale), f.findOthers())
}

// inspectLines is for a column of rules' lines that was chosen by its name.
func (f *parquetInspection) inspectLines() error {
	if f.Column == storedColumns[storedText] {
		f.Parts = make([]string, len(storedColumns))
		if found, err := f.findLines(); found || err != nil {
			return err
		}
	}
	f.Parts = make([]string, len(storedColumns))
	f.Parts[storedText] = f.Column
	return f.findOthers()
}

// setNotation gives the file the format of its rules, and the scale that it stores, if it does.
func (f *parquetInspection) setNotation(s sample, format, scale string) (err error) {
	f.Format, f.notes, f.rules.Scores = format, nil, cmp.Or(f.said.Scores, scale)
	if !f.Foreign || !f.TextColumn {
		f.said.Format = ""
	}
	err = f.setFormat(s)
	if f.rules.Scores = f.said.Scores; scale != "" {
		f.notes = nil
	}
	if err == nil && f.Parts[storedAfter] != "" {
		var after string
		after, err = f.firstText(f.Parts[storedAfter], nil)
		f.rules.Sample.Blocks = after != ""
	}
	return err
}

// findOthers finds the columns that a rule's line can be checked against. One that
// contradicts the first rows is not ours to give again, and is carried.
func (f *parquetInspection) findOthers() error {
	for _, part := range []int{storedLHS, storedSource, storedTarget, storedScores} {
		if name := storedColumns[part]; f.has(name, (*columnar.Type).IsText) && name != f.Column {
			f.Parts[part] = name
		}
	}
	if f.Parts[storedPermutation] == "" && f.has(permutationColumn, (*columnar.Type).IsIntegers) {
		f.Parts[storedPermutation] = permutationColumn
		if err := f.findListBase(); err != nil {
			return err
		}
	}
	f.reproduce(storedLHS, storedSource, storedTarget, storedScores, storedText, storedBefore, storedAfter, storedPermutation)
	format, _ := rulefmt.Lookup(f.Format)
	if format == nil || !f.TextColumn {
		return nil
	}
	rows, lines, err := f.sampleParts()
	parser := format.NewParser(false)
	for i, row := range rows {
		rule, _ := parser.Parse(lines[i])
		for rule != nil && f.Format != record.PermutationFormat {
			part := slices.Index(storedColumns[:], cmp.Or(rule.Contradicts(&row), "none"))
			if part < 0 {
				break
			}
			f.reproduced = slices.DeleteFunc(f.reproduced, func(name string) bool { return name == storedColumns[part] })
			if part == storedPermutation {
				row.Perm = nil
			} else {
				*[]*[]byte{&row.LHS, &row.Source, &row.Target, &row.Scores}[part] = nil
			}
		}
	}
	return err
}

// findParts reports whether the columns for a source and a target have the sides of rules.
func (f *parquetInspection) findParts() (found bool, err error) {
	sourceNames, targetNames, _ := alignfmt.Keys{}.Names()
	lists, own := f.Parts[storedPermutation], *f
	defer func() {
		if !found {
			clear(f.Parts[:storedPermutation])
		}
	}()
	f.Parts[storedLHS], f.Parts[storedScores] = f.find((*columnar.Type).IsText, ByLHS), f.find(holdsScores, "scores", "score", "features")
	f.Parts[storedSource], f.Parts[storedTarget] = f.find(holdsWords, sourceNames...), f.find(holdsWords, targetNames...)
	f.Parts[storedLinks] = f.find(holdsLinks, linkNames()...)
	ruleLike := f.Parts[storedLHS]+f.Parts[storedScores] != ""
	if f.Parts[storedSource] == "" || f.Parts[storedTarget] == "" {
		return false, nil
	}
	name, scale, err := own.findNotation()
	if err != nil {
		return false, err
	}
	rows, _, err := f.sampleParts()
	format, _ := rulefmt.Lookup(name)
	if format == nil {
		if format = rulefmt.DetectParts(rows); format == nil {
			return false, err
		}
	}
	var s sample
	var ranked, listed bool
	parser := format.NewParser(false)
	for _, row := range rows {
		line, _ := format.AppendLine(nil, &row)
		rule, _ := parser.Parse(line)
		ranked, listed = ranked || rule != nil && len(rule.Perm) > 0, listed || len(row.Perm) > 0
		s.add(line)
	}
	// Sentences would pass for rules of rank 0.
	if name == "" && !ranked && (!ruleLike || listed || f.Parts[storedLinks] != "" && lists == "" && f.Parts[storedLHS] == "") {
		return false, err
	}
	f.Column, f.TextColumn, f.reproduced = f.Parts[storedSource], true, own.reproduced
	f.reproduce(storedLHS, storedSource, storedTarget, storedScores, storedPermutation)
	return true, cmp.Or(err, f.setNotation(s, format.Name, scale))
}

// sampleParts returns the first rows, each with any line that it has.
func (f *parquetInspection) sampleParts() (rows []rulefmt.Parts, lines [][]byte, err error) {
	var size int
	err = f.sample(func(in *parquetRange) func() (bool, error) {
		columns, lists := f.openRuleParts(in), in.open(f.Parts[storedPermutation], nil)
		return func() (bool, error) {
			var row ruleRow
			fault, err := readTexts(row[:], columns)
			var list any
			if lists != nil && err == nil {
				list, err = lists.value()
			}
			for i := range row {
				row[i], size = slices.Clone(row[i]), size+len(row[i])
			}
			if parts := row.parts(permOf(list, f.ListsFromZero)); fault == nil {
				rows, lines = append(rows, parts), append(lines, row[storedText])
			}
			return len(rows) < sampleLines && size < 1<<20, err
		}
	})
	return rows, lines, err
}

// permOf returns the numbers in a list, counted from 1, or nil for a null.
func permOf(value any, fromZero bool) perm.Perm {
	list, _ := value.([]any)
	if list == nil {
		return nil
	}
	p := make(perm.Perm, len(list))
	for i := range list {
		if n, _ := index(list[i]); fromZero {
			p[i] = int32(n + 1)
		} else {
			p[i] = int32(n)
		}
	}
	return p
}
