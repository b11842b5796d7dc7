package input

import (
	"bufio"
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/rulefold/rulefold/internal/format/alignfmt"
	"github.com/rulefold/rulefold/internal/format/scan"
	"github.com/rulefold/rulefold/internal/store"
)

// A worker cannot start in the middle of parallel files, or of a file whose records span several
// lines, without reading everything that comes before. So the planner reads such input once, checks
// that the files are in step, and writes complete pairs to a temporary file. This is called
// zipping. The zipped copy can be split between any two pairs, even if the user's files were
// compressed.

// parsedSplitBytes returns the target size of the next split of pairs that will be parsed. before
// is the total size of the earlier splits. Splits start small and grow, so that even a small test
// set keeps several cores busy.
func parsedSplitBytes(before int64) int64 { return min(max(before/16, 4<<10), 256<<10) }

// A zipper joins files of alignments with their parallel files. It keeps its position in the
// parallel files from one file of alignments to the next, so it must be given those files in order.
type zipper struct {
	Surroundings
	parallelFiles
	own  length // counts the records of alignments read so far
	last *Rows
	// midway is set if reading starts after the file's first pair, so that no line can be a header.
	midway bool
}

// join calls visit with each of pairs, which come from f, after adding the pair's number and its
// fields from the parallel files.
func (z *zipper) join(f PairFile, pairs rawPairs, visit func(*rawPair) error) error {
	if len(z.parallelFiles) == 0 {
		z.own = length{}
	} else if f.format().Grouping == alignfmt.ByNumber {
		return z.joinByNumber(pairs, visit)
	}
	return z.joinByPlace(f, pairs, visit)
}

// zip writes a zipped copy of the given extents of f, points f at the copy, and returns the extents
// of the copy. parsed selects the smaller splits for pairs that will be parsed.
func (z *zipper) zip(ctx context.Context, f PairFile, extents []Extent, parsed bool) ([]Extent, error) {
	format, files := f.format(), z.parallelFiles
	w, err := store.CreateIn(ctx, z.TempDir, "pairs")
	if err != nil {
		return nil, err
	}
	zipped := []Extent{{}}
	var buf []byte
	// endsMatter is set if blank lines at the end of this file count as pairs. That is the case if
	// there are no parallel files and the format allows blank pairs, or if another file of
	// alignments follows. Otherwise those lines are dropped.
	endsMatter := len(files) == 0 && f.keepsBlankEnd() || len(files) > 0 && f.Rows != z.last
	var end int64
	var ids idSurvey
	// The results of training depend slightly on where the splits end. So these sizes exclude a
	// row's other columns, which must not affect the results.
	var before, own int64
	bitext, warned := rawBitext, false
	if format == alignfmt.Bitext {
		bitext = rawRecord
	}
	err = w.Fill(func(io.Writer) error {
		return z.join(f, rawPairsOf(ctx, f, extents, Need{Cells: true}), func(raw *rawPair) error {
			ids.add(raw)
			if last := zipped[len(zipped)-1]; last.Bytes >= pairSplitBytes || parsed && own >= parsedSplitBytes(before) {
				zipped, before, own = append(zipped, Extent{Start: w.Size()}), before+own, 0
			}
			if !warned && alignfmt.HasThirdField(raw.fields[bitext]) {
				place := cmp.Or(f.place(raw, bitext), fmt.Sprintf("%s:%d", f.Name, raw.line+1))
				z.Warn(place + `: a second "|||" is read as a word of the target, as in fast_align; check whether two lines were joined by mistake`)
				warned = true
			}
			var size int
			buf, size = raw.append(buf[:0])
			own += int64(size)
			_, err := w.Write(buf)
			last := &zipped[len(zipped)-1]
			last.End, last.Bytes = w.Size(), w.Size()-last.Start
			if endsMatter || !raw.isBlank() {
				end = w.Size()
			}
			return err
		})
	})
	zipped = slices.DeleteFunc(zipped, func(split Extent) bool { return split.Start > 0 && split.Start >= end })
	last := &zipped[len(zipped)-1]
	last.End, last.Bytes = end, end-last.Start
	f.settleIDs(ids)
	f.Zipped, f.Path, f.Size, f.Version, f.Shard.CRC32C = true, w.Path(), w.Size(), "", ""
	for _, parallel := range files {
		f.Sources, parallel.Sources = slices.Concat(f.Sources, parallel.Sources), nil
	}
	return zipped, err
}

// isBlank reports whether every file has a blank line for the pair.
func (raw *rawPair) isBlank() bool {
	return !slices.ContainsFunc(raw.fields[:rawTreeSide], func(field []byte) bool { return !scan.IsBlank(field) })
}

// append appends the encoding of raw to dst, which must be empty. The encoding is a 4-byte length,
// the line numbers and the id, and then the length and bytes of each field. A nil field has the
// length -1. own is the size of the encoding without the fields that come only from a table.
func (raw *rawPair) append(dst []byte) (_ []byte, own int) {
	dst = append(dst, 0, 0, 0, 0)
	for _, n := range [...]int64{raw.line, raw.sentenceLine, raw.treeLines[0], raw.treeLines[1], raw.id} {
		dst = binary.AppendVarint(dst, n)
	}
	for i, field := range raw.fields {
		if i == rawPossible {
			own = len(dst)
		}
		size := int64(len(field))
		if field == nil {
			size = -1
		}
		dst = append(binary.AppendVarint(dst, size), field...)
	}
	binary.LittleEndian.PutUint32(dst, uint32(len(dst)-4))
	return dst, own
}

// decode sets raw from b, an encoding made by append without its leading 4-byte length. The fields
// of raw point into b.
func (raw *rawPair) decode(b []byte) {
	next := func() int64 {
		n, size := binary.Varint(b)
		b = b[size:]
		return n
	}
	raw.line, raw.sentenceLine, raw.treeLines[0], raw.treeLines[1], raw.id = next(), next(), next(), next(), next()
	for i := range raw.fields {
		raw.fields[i] = nil
		if size := next(); size >= 0 {
			raw.fields[i], b = b[:size], b[size:]
		}
	}
}

// zippedPairs calls visit with each pair in a split of a zipped copy. Each pair stores its own line
// number in the user's file. The receipt therefore ends with Lines set to 0, so that nothing is
// added to the line numbers of later splits.
func (s *pairReading) zippedPairs(visit func(*rawPair) error) error {
	r := bufio.NewReaderSize(&meter{Reader: io.LimitReader(s.file.Through(s.Start, s.End), s.Bytes), of: s.reading, left: s.Bytes}, bufferBytes)
	var raw rawPair
	var length [4]byte
	var buf []byte
	for {
		if _, err := io.ReadFull(r, length[:]); errors.Is(err, io.EOF) {
			s.receipt.Lines = 0
			return nil
		} else if err != nil {
			return err
		}
		size := int(binary.LittleEndian.Uint32(length[:]))
		buf = slices.Grow(buf[:0], size)[:size]
		if _, err := io.ReadFull(r, buf); err != nil {
			return err
		}
		raw.decode(buf)
		s.receipt.Lines = raw.line
		if err := cmp.Or(visit(&raw), s.ctx.Err()); err != nil {
			return err
		}
	}
}
