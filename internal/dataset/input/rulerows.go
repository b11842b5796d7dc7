package input

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/rulefold/rulefold/algo/perm"
	"github.com/rulefold/rulefold/internal/format/rulefmt"
	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/internal/store/columnar"
)

// This file reads rules from the rows of a Parquet file.

// A ruleRow holds the text of each part of a rule except the permutation. It is indexed by
// storedLHS and its siblings. A null is represented by nil.
type ruleRow [storedPermutation][]byte

func (r *ruleRow) parts(p perm.Perm) rulefmt.Parts {
	return rulefmt.Parts{LHS: r[storedLHS], Source: r[storedSource], Target: r[storedTarget], Scores: r[storedScores], Links: r[storedLinks], Perm: p}
}

// isExactly reports whether the row's parts and the permutation p are identical to those of rule.
func (r *ruleRow) isExactly(rule *rulefmt.Rule, p perm.Perm) bool {
	return p != nil && slices.Equal(p, rule.Perm) && bytes.Equal(r[storedLHS], rule.LHS) &&
		bytes.Equal(r[storedSource], rule.Source) && bytes.Equal(r[storedTarget], rule.Target) && bytes.Equal(r[storedScores], rule.Scores)
}

// openRuleParts returns a cursor for each element of a ruleRow. The cursor is nil for a part that
// the file lacks, or that is listed in except.
func (c *Columns) openRuleParts(rows *parquetRange, except ...int) []*cursor {
	columns := make([]*cursor, len(ruleRow{}))
	for part, name := range c.Parts[:len(columns)] {
		switch t := rows.typeOf(name); {
		case t == nil || slices.Contains(except, part):
		case part == storedScores:
			columns[part] = rows.open(name, scoreSpeller(t))
		case part == storedLinks:
			columns[part] = rows.open(name, linkSpeller(t))
		default:
			columns[part] = rows.open(name, spellWords)
		}
	}
	return columns
}

// ruleRows reads the rules in a range.
func (s *ruleReading) ruleRows(rows *parquetRange) error {
	f := s.source
	if !f.TextColumn && s.Detail != Whole {
		return s.eachList(rows, func(list []int32) error { return s.bareRule(list, nil) })
	}
	var unneeded []int
	if s.Detail != Whole {
		unneeded = []int{storedBefore, storedAfter}
	} else if s.Again && !s.Exact && f.TextColumn && f.Parts[storedText] != "" {
		unneeded = []int{storedSource, storedTarget, storedScores}
	}
	columns, counts := f.openRuleParts(rows, unneeded...), s.storedCounts(rows)
	var row ruleRow
	visit := func(list []int32) error {
		fault, err := readTexts(row[:], columns)
		if counts != nil && err == nil {
			s.rule.StoredCount, _, err = counts.whole()
		}
		switch {
		case err != nil:
			return err
		case list != nil && len(row[storedText]) == 0 && (f.Parts[storedText] != "" || !f.TextColumn):
			return s.bareRule(list, row[storedLHS])
		}
		if row[storedAfter] == nil {
			row[storedAfter] = newline
		}
		if s.useNotation(&row); f.TextColumn && !s.Exact {
			return s.parseRow(&row, list, fault)
		}
		return s.ownRow(&row, list)
	}
	if f.Parts[storedPermutation] != "" {
		return s.eachList(rows, visit)
	}
	return s.eachRow(rows, func() error { return visit(nil) })
}

// useNotation switches to the format and score scale stored in row, if it has them.
func (s *ruleReading) useNotation(row *ruleRow) {
	format, scale := row[storedFormat], row[storedScale]
	if len(format) > 0 && string(format) != s.rule.Format {
		s.setNotation(string(format), s.rule.Scale)
	} else if len(format) == 0 && s.rule.Format != s.source.Format {
		s.setNotation(s.source.Format, s.Scale)
	}
	switch {
	case scale == nil || len(scale) == 0 && len(format) == 0:
	case len(scale) > 0 && s.Scores != "":
		s.setNotation(s.rule.Format, s.Scores)
	case string(scale) != s.rule.Scale:
		s.setNotation(s.rule.Format, string(scale))
	}
}

// ownRow accepts a row without parsing its text. The row's parts must be known to match that text.
func (s *ruleReading) ownRow(row *ruleRow, list []int32) error {
	l := ruleLine{mark: row[storedBefore], text: row[storedText], ending: row[storedAfter], fault: s.checkList(list), count: 1}
	l.rule = rulefmt.Rule{Perm: list, LHS: row[storedLHS], Source: row[storedSource], Target: row[storedTarget], Scores: row[storedScores]}
	return s.take(&l)
}

// parseRow parses the text of a row, and accepts or rejects the rule. If the file has no text
// column, parseRow first assembles the text from the parts.
func (s *ruleReading) parseRow(row *ruleRow, list []int32, fault error) error {
	format, unknown := rulefmt.Lookup(cmp.Or(s.rule.Format, record.PermutationFormat))
	if unknown != nil {
		return s.reject(unknown, row[storedText])
	}
	if format != s.format {
		s.format, s.parser = format, s.newParser(format, s.Start == 0 && s.source.Parts[storedBefore] == "")
	}
	if len(list) == 1 && list[0] == columnar.NullList {
		list = nil
	}
	l, parts := ruleLine{mark: row[storedBefore], ending: row[storedAfter]}, row.parts(list)
	switch {
	case s.source.Parts[storedText] != "":
		l.text, l.fault = asLine(row[storedText])
	case parts.Source == nil || parts.Target == nil:
		l.text, l.fault = slices.Concat(parts.Source, parts.Target), errors.New("the rule's source or target is null")
	default:
		if s.line, l.fault = format.AppendLine(s.line[:0], &parts); l.fault != nil {
			s.line = bytes.Join(row[:storedLinks], []byte(" ||| "))
		}
		l.text, parts = s.line, rulefmt.Parts{LHS: parts.LHS, Perm: list}
	}
	l.fault = cmp.Or(fault, l.fault)
	if s.parse(s.parser, &l); l.count > 0 && l.fault == nil {
		if l.count == 1 && !s.FromZero && len(l.text) == len(row[storedText]) && row.isExactly(&l.rule, list) {
			s.receipt.Exact++
			return s.take(&l)
		}
		if format.Name == record.PermutationFormat { // This format has no other parts to check.
			l.rule.LHS, parts = parts.LHS, rulefmt.Parts{Perm: list}
		}
		s.check(&l.rule, &parts)
	}
	return s.take(&l)
}

// check compares rule, parsed from the row's text, with parts, taken from the row's other columns.
// It records a contradiction if they differ.
func (s *ruleReading) check(rule *rulefmt.Rule, parts *rulefmt.Parts) {
	if s.Again {
		return
	}
	if column := rule.Contradicts(parts); column != "" {
		part := slices.Index(storedColumns[:], column)
		s.contradict(s.source.Parts[part], func() (said, read []byte) {
			if part == storedPermutation {
				return s.listText(parts.Perm), s.listText(rule.Perm)
			}
			return [...][]byte{parts.LHS, parts.Source, parts.Target, parts.Scores}[part], [...][]byte{rule.LHS, rule.Source, rule.Target, rule.Scores}[part]
		})
	}
}

// contradict counts the current row as one in which column disagrees with the column that the
// record was read from. For the first such row it builds a message. values returns the value in
// column and the value that was actually used.
func (s *reading) contradict(column string, values func() (said, read []byte)) {
	if s.receipt.Contradictions++; s.receipt.Contradictions == 1 {
		said, read := values()
		s.receipt.FirstContradiction = record.Reject{
			Line: s.receipt.Lines, Cause: fmt.Sprintf("the column %q contains %.80q, but the column %q implies %.80q; rulefold uses %[3]q", column, said, s.source.Column, read),
		}
	}
}

// readLists calls visit with batches of permutations from rows, converted to count from 1 if
// necessary. It checks for cancellation after each batch, because one small read from the file can
// decode to millions of rows.
func (s *reading) readLists(rows *parquetRange, visit func(columnar.Lists) error) error {
	column, _ := rows.footer.Column(s.source.Parts[storedPermutation])
	var raised []int32
	return column.ReadLists(s.file, rows.Range, rulefmt.MaxRank, func(lists columnar.Lists) error {
		if values := &lists.Codes; s.source.ListsFromZero {
			if lists.Dictionary != nil {
				values = &lists.Dictionary
			}
			raised = shift(append(raised[:0], *values...), 1)
			*values = raised
		}
		return cmp.Or(visit(lists), s.ctx.Err())
	})
}

// shift adds by to each number in list, in place, and returns list. It does not change the special
// values that represent null and overflow.
func shift(list []int32, by int32) []int32 {
	for i, v := range list {
		if v > columnar.Overflow {
			list[i] = max(v+by, columnar.Overflow)
		}
	}
	return list
}

// eachList calls visit with the permutation in each row. The argument of visit is never nil.
func (s *ruleReading) eachList(rows *parquetRange, visit func([]int32) error) error {
	list := []int32{}
	visitList := func() error { return visit(list) }
	return s.readLists(rows, func(lists columnar.Lists) (err error) {
		for i := 0; i < lists.Len() && err == nil; i++ {
			list = lists.AppendRow(list[:0], i)
			err = s.visitRow(visitList)
		}
		return err
	})
}

var errTooMany = fmt.Errorf("the list is longer than the limit of %d numbers", rulefmt.MaxRank)

// checkList returns nil if list is a valid permutation, and otherwise the reason that it is not.
func (s *reading) checkList(list []int32) error {
	if len(list) > rulefmt.MaxRank {
		return errTooMany
	}
	err := perm.Perm(list).Validate()
	if err == nil {
		return nil
	}
	for _, v := range list {
		switch v {
		case columnar.NullList:
			return errNull
		case columnar.NullElement:
			return errNullElement
		case columnar.Overflow:
			return errors.New("the list contains a number too large to be a position")
		}
	}
	if s.source.ListsFromZero {
		return fmt.Errorf("the file's permutations count from 0, but this list does not contain each number from 0 to %d exactly once", len(list)-1)
	}
	return err
}

// listText formats list for a message or the rejects file. It shows the numbers as they are stored
// in the file, undoing any change of base.
func (s *reading) listText(list []int32) []byte {
	if len(list) > rulefmt.MaxRank {
		list = list[:keptBytes/2]
	}
	if s.source.ListsFromZero {
		list = shift(slices.Clone(list), -1)
	}
	words := make([]string, len(list))
	for i, v := range list {
		switch words[i] = strconv.Itoa(int(v)); v {
		case columnar.NullList, columnar.NullElement:
			words[i] = "null"
		case columnar.Overflow:
			words[i] = "overflow"
		}
	}
	return []byte(strings.Join(words, " "))
}

// bareRule accepts or rejects a row that has a permutation but no text.
func (s *ruleReading) bareRule(list []int32, lhs []byte) error {
	if err := s.checkList(list); err != nil {
		return s.reject(err, s.listText(list))
	}
	if s.weight == 0 {
		return s.reject(errWeight, s.listText(list))
	}
	s.rule.Rule, s.rule.Text, s.rule.Count = rulefmt.Rule{Perm: list, LHS: lhs}, nil, s.weight
	if s.Detail == Whole || s.source.TextColumn {
		s.line = rulefmt.AppendPermutation(s.line[:0], list)
		s.rule.Text, s.rule.Notation = s.line, record.Notation{Format: record.PermutationFormat}
	}
	if err := s.accept(); err != nil {
		return err
	}
	return s.between(newline)
}
