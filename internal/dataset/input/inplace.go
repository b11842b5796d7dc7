package input

import (
	"cmp"
	"context"

	"github.com/rulefold/rulefold/internal/format/alignfmt"
	"github.com/rulefold/rulefold/internal/record"
)

// A job that writes pairs needs the number of each pair. Zipping provides those numbers, but costs
// a copy of the file. This file avoids the copy for input that can be read from any offset. The
// planner counts the pairs in each split, and each split then numbers its own pairs, starting after
// the total of the earlier splits. This is called numbering in place.

// enoughSplits is a number of splits that keeps a large machine busy until the end of a job,
// however large the splits are.
const enoughSplits = 128

// canNumberInPlace reports whether the file's pairs can be numbered in place, which is the case if
// numbering them is all that zipping would achieve. splits is the number of splits in the whole
// input.
func (f *inspection) canNumberInPlace(splits int) bool {
	format := f.pairFile().format()
	if f.pairs.parallel() || f.wants.Parsed || format.Grouping != alignfmt.OnePerLine || format == alignfmt.Bitext {
		return false
	}
	if !f.IsParquet() {
		return f.seekable()
	}
	// Large Parquet pages force large splits. If that leaves too few splits, zipping is better: the
	// copy is quick to make, and can be divided more evenly between workers.
	var bytes int64
	for _, e := range f.extents {
		bytes += e.Bytes
	}
	return splits >= enoughSplits || bytes/int64(len(f.extents)) <= packedPairSplitBytes*3/2
}

// numberInPlace counts the pairs in up to width extents at a time, and sets each extent's
// PairsBefore and LinesBefore. It reports false if the first extent contains no pairs. In that case
// the file must be zipped, because the next extent could not tell whether its first line is a
// header.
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

// keepsBlankEnd reports whether blank lines at the end of the file count as pairs, assuming that
// there are no parallel files.
func (f PairFile) keepsBlankEnd() bool {
	return f.IsParquet() || f.Format == Pharaoh || f.format() == alignfmt.Multitrees
}

// number calls visit with each record of the split, numbered as it would be in a zipped copy. The
// numbers continue from PairsBefore. It returns the count of records up to the end of the split.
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
