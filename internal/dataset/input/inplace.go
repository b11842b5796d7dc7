package input

import (
	"cmp"
	"context"

	"github.com/rulefold/rulefold/internal/format/alignfmt"
	"github.com/rulefold/rulefold/internal/record"
)

// What is written has the number of each pair. A file that can be read from the middle needs no zipped
// copy for that: each split numbers its own pairs, once it is told how many come before them.

// enoughSplits keep a large machine busy to the end of a job, whatever their size.
const enoughSplits = 128

// canNumberInPlace reports whether zipping the file would do no more than number its pairs.
// The input has so many splits in all.
func (f *inspection) canNumberInPlace(splits int) bool {
	format := f.pairFile().format()
	if f.pairs.parallel() || f.wants.Parsed || format.Grouping != alignfmt.OnePerLine || format == alignfmt.Bitext {
		return false
	}
	if !f.IsParquet() {
		return f.seekable()
	}
	// Large pages make large splits. If that leaves too few, a copy is quickly made and is better shared out.
	var bytes int64
	for _, e := range f.extents {
		bytes += e.Bytes
	}
	return splits >= enoughSplits || bytes/int64(len(f.extents)) <= packedPairSplitBytes*3/2
}

// numberInPlace tells each extent how many pairs come before it, and reports whether it could. It
// cannot if the first has none, since the next would have to know whether a header may still come.
func numberInPlace(ctx context.Context, f PairFile, extents []Extent, width int) (bool, error) {
	lengths, lines, ids := make([]length, len(extents)), make([]int64, len(extents)), make([]idSurvey, len(extents))
	var reader Reader
	err := cmp.Or(atOnce(len(extents), width, func(i int) error {
		e := extents[i]
		if f.IsParquet() && f.Format == Pharaoh && !f.Numbered[rawRecord] { // Every row is a pair.
			lengths[i].records, lines[i] = e.End-e.Start, e.End-e.Start
			return nil
		}
		s := pairReading{reading: reader.begin(ctx, f.Rows, e, Need{Cells: !f.IsParquet()}, new(record.Account)), Pairs: f.Pairs}
		return s.open(func() (err error) {
			lengths[i], err = s.number(func(raw *rawPair) error {
				ids[i].add(raw)
				return nil
			})
			lines[i] = s.receipt.Lines
			return err
		})
	})...)
	if err != nil || lengths[0].records == 0 || lengths[0].least == 0 && !f.keepsBlankEnd() {
		return false, err
	}
	var before, linesBefore int64
	for i, l := range lengths {
		if l.least > 0 && !f.keepsBlankEnd() {
			f.Last = before + l.least
		}
		extents[i].PairsBefore, before = before, before+l.records
		extents[i].LinesBefore, linesBefore = linesBefore, linesBefore+lines[i]
	}
	f.settleIDs(ids...)
	f.InPlace = true
	return true, nil
}

// keepsBlankEnd reports whether blank lines at the end of a file without parallel files can stand for pairs.
func (f PairFile) keepsBlankEnd() bool {
	return f.IsParquet() || f.Format == Pharaoh || f.format() == alignfmt.Multitrees
}

// number calls visit with each record of the split as zipping would have left it, and counts on from PairsBefore.
func (s *pairReading) number(visit func(*rawPair) error) (length, error) {
	z := zipper{own: length{records: s.PairsBefore}, midway: s.Start > 0}
	err := z.joinByPlace(PairFile{s.source, s.Pairs}, s.rawPairs, func(raw *rawPair) error {
		if s.Last > 0 && z.own.records >= s.Last && raw.isBlank() {
			return nil
		}
		return visit(raw)
	})
	return z.own, err
}
