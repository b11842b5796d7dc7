package input

import (
	"slices"

	"github.com/rulefold/rulefold/internal/format/alignfmt"
	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/internal/store/columnar"
)

// This file deals with the id that a table or JSON Lines gives a pair. Where ours can hold it, it is the pair's
// number. Any other is carried, and the pair has a null. Only if its file has no such number at all does it get its place.

// appendID appends an id as a rawPair has it: its sort, and its text.
func appendID(dst []byte, value any) []byte {
	sort, text := keyOf(value)
	return append(append(dst, byte(sort)), text...)
}

func (raw *rawPair) ownID() (sort record.Sort, text string) {
	if id := raw.fields[rawID]; len(id) > 0 {
		return record.Sort(id[0]), string(id[1:])
	}
	return record.Null, ""
}

// mayHaveIDs reports whether the lines of a text file have a place for one.
func (f *Rows) mayHaveIDs() bool {
	return f.Format == alignfmt.JSONLines || f.Sheet != nil && f.Format != naaclFormat && findColumn(f.Sheet.Header, idColumn) >= 0
}

// An idSurvey says what ids the lines of a text file have.
type idSurvey struct{ whole, other bool }

func (s *idSurvey) add(raw *rawPair) {
	if sort, text := raw.ownID(); sort != record.Null {
		_, whole := wholeNumber(sort, text)
		s.whole, s.other = s.whole || whole, s.other || !whole
	}
}

// settleIDs describes a file by the surveys of all its parts.
func (f PairFile) settleIDs(surveys ...idSurvey) {
	if f.IsParquet() {
		return
	}
	f.OwnIDs = slices.ContainsFunc(surveys, func(s idSurvey) bool { return s.whole })
	f.NullIDs, f.OtherIDs = f.OwnIDs, slices.ContainsFunc(surveys, func(s idSurvey) bool { return s.other })
	if f.OtherIDs {
		f.Carried = slices.Insert(f.Carried, 0, record.Column{Name: idColumn, Type: columnar.String})
	}
	if f.Sheet == nil && (f.OwnIDs || f.OtherIDs) {
		f.Unread = append(f.Unread, idColumn)
	}
}

// identify gives a pair its own id, if it has one.
func (s *pairReading) identify(p *record.Pair, raw *rawPair) {
	if s.Places && !s.source.IsParquet() {
		return
	}
	sort, text := raw.ownID()
	if n, whole := wholeNumber(sort, text); whole {
		p.ID = n
	} else if s.OwnIDs {
		p.ID, p.NullID = -1, true
	}
	switch {
	case !s.OtherIDs:
	case sort == record.Null:
		s.cells = columnar.AppendNull(s.cells[:0])
	default:
		s.cells = columnar.AppendString(s.cells[:0], text)
	}
}
