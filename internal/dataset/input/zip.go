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

// Workers cannot find their places in parallel files, or among records of
// several lines, without reading all that comes before. So the planner reads
// such input once, checks that it is in step, and zips it into a temporary file
// of whole pairs. That can be cut anywhere between two, even if the user's files
// were compressed.

// parsedSplitBytes returns the size of a split whose pairs will be parsed, given the
// size of those before it. Even a test set then keeps several cores busy.
func parsedSplitBytes(before int64) int64 { return min(max(before/16, 4<<10), 256<<10) }

// A zipper takes the parallel files through the files of alignments, in order.
type zipper struct {
	Surroundings
	parallelFiles
	own  length // of the alignments so far
	last *Rows
	// midway is set if it begins after a file's first pair, where no header can come.
	midway bool
}

// join calls visit with each of a file's pairs, with its number and its fields from the parallel files.
func (z *zipper) join(f PairFile, pairs rawPairs, visit func(*rawPair) error) error {
	if len(z.parallelFiles) == 0 {
		z.own = length{}
	} else if f.format().Grouping == alignfmt.ByNumber {
		return z.joinByNumber(pairs, visit)
	}
	return z.joinByPlace(f, pairs, visit)
}

// zip replaces a file with a zipped copy, and returns the extents of that.
func (z *zipper) zip(ctx context.Context, f PairFile, extents []Extent, parsed bool) ([]Extent, error) {
	format, files := f.format(), z.parallelFiles
	w, err := store.CreateIn(ctx, z.TempDir, "pairs")
	if err != nil {
		return nil, err
	}
	zipped := []Extent{{}}
	var buf []byte
	// Blank lines after the last pair are dropped, unless they alone can stand for pairs.
	endsMatter := len(files) == 0 && f.keepsBlankEnd() || len(files) > 0 && f.Rows != z.last
	var end int64
	var ids idSurvey
	// What is trained depends a little on the splits, so those do not depend on what a row has beside its pair.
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
				z.Warn(place + `: a second "|||" is read as a word of the target, as in fast_align; two lines may have been joined`)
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

// append encodes the pair: its length, its numbers, and each field's length and
// bytes. A field that is nil has the length -1. It also returns the size without the fields that only a table has.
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

// decode reverses append, but for the length. The fields are parts of b.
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

// zippedPairs reads a split of a zipped file. Its pairs know their lines in the
// user's file, so the split has no lines of its own for later splits to add.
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
