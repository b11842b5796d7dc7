package input

import (
	"slices"

	"github.com/rulefold/rulefold/internal/format/alignfmt"
	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/internal/store/columnar"
)

// This file handles the ids that Parquet, a sheet or JSON Lines can give to pairs.
//
// An id that fits in an int64 becomes the pair's number. Any other id is carried as an extra
// column, and the pair's number is null. If a file has no integer ids at all, its pairs are
// numbered by their position instead.

// appendID appends the id value to dst in the encoding that a rawPair uses: one byte for its
// [record.Sort], followed by its text.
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

// mayHaveIDs reports whether the lines of a text file can contain an id.
func (f *Rows) mayHaveIDs() bool {
	return f.Format == alignfmt.JSONLines || f.Sheet != nil && f.Format != naaclFormat && findColumn(f.Sheet.Header, idColumn) >= 0
}

// An idSurvey records whether part of a text file contains integer ids (whole), and whether it
// contains other ids.
type idSurvey struct{ whole, other bool }

func (s *idSurvey) add(raw *rawPair) {
	if sort, text := raw.ownID(); sort != record.Null {
		_, whole := wholeNumber(sort, text)
		s.whole, s.other = s.whole || whole, s.other || !whole
	}
}

// settleIDs combines the surveys of all the parts of a text file, and records in f how its ids are
// to be handled.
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

// identify sets the number of p from the id in raw, if there is one. If the file has ids that are
// not integers, it also stores the id as a carried cell.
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
