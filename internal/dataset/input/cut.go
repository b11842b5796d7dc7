package input

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"errors"
	"io"
	"slices"

	"github.com/rulefold/rulefold/internal/format/lcfrsfmt"
	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/internal/store/compression"
)

// A compressed file can be read only from its start, so it is planned as a single split. However,
// processing its lines takes much longer than decompressing them. So one worker decompresses the
// file and emits it in pieces, which other workers process in parallel.

const (
	// minCutBytes is the size of the smallest compressed file that is divided into pieces. A
	// smaller file rarely expands to more than one split, so dividing it gains nothing.
	minCutBytes = 1 << 20
	// Pieces start at firstPieceBytes and double in size up to splitBytes, so that even a modest
	// file keeps several cores busy.
	firstPieceBytes = splitBytes / 4
	// keptLineBytes is how much of an overlong line is kept in a piece. A lineReader never examines
	// more than this.
	keptLineBytes = MaxLineBytes + 2*bufferBytes
)

// A Piece is a run of complete, decompressed lines from a compressed file.
type Piece struct {
	Text []byte
	// LinesBefore is the number of lines in the earlier pieces. More is set if another piece
	// follows.
	LinesBefore int64
	More        bool
}

// ComesInPieces reports whether [Split.Cut] divides the file into pieces.
func (f *Description) ComesInPieces() bool {
	plain := f.Text
	plain.Compression = ""
	return f.Compression != "" && f.Size >= minCutBytes && plain.seekable() && f.Pairs == nil && f.Kind != record.Sentences && !f.IsTreebank() && f.Format != lcfrsfmt.Lexicon.Name
}

// indices returns how many split indices to reserve for each planned split of the file. A file that
// comes in pieces needs one for each piece that it could have if it expanded as far as
// [compression.Allowance] permits.
func (f *Description) indices() int {
	if !f.ComesInPieces() {
		return 1
	}
	const uneven = 5 // the three small first pieces, the last piece, and one that exceeds the allowance
	return int(compression.Allowance(f.Size)/splitBytes) + uneven
}

// Cut calls emit, in order, with the splits that should be read for a planned split. Usually that
// is just the split itself. For a large compressed rule table or grammar, it is a series of splits
// that each contain a [Piece], with indices that count up from split.Index. The boundaries between
// pieces depend only on the file's content.
//
// If the file is damaged, Cut emits the lines before the damage and then returns the error.
func (split Split) Cut(ctx context.Context, emit func(Split) error) error {
	f := split.File
	if split.Piece != nil || !f.ComesInPieces() {
		return emit(split)
	}
	s := new(Reader).begin(ctx, &f.Rows, split.Extent, Need{}, nil)
	return s.run(func() error {
		compressed := &io.LimitedReader{R: s.file.Through(0, f.Size), N: f.Size}
		content, err := compression.NewReader(f.Compression, compressed)
		if err != nil {
			return err
		}
		defer content.Close() //nolint:errcheck // It only frees the decompressor.
		c := cutter{r: bufio.NewReader(f.text(content)), newline: f.newline()}
		for index, start, lines, left := split.Index, int64(0), int64(0), f.Size; c.err == nil; index++ {
			text := c.next(int(min(max(start, firstPieceBytes), splitBytes)))
			piece, unread := &Piece{text, lines, !errors.Is(c.err, io.EOF)}, compressed.N
			if !piece.More {
				unread = 0
			}
			extent := Extent{Start: start, End: start + int64(len(text)), Bytes: left - unread, Piece: piece}
			start, lines, left = extent.End, lines+int64(bytes.Count(text, []byte{c.newline})), unread
			if s.elsewhere = emit(Split{index, f, extent}); s.elsewhere != nil || !piece.More {
				return nil
			}
		}
		return c.err
	}, nil)
}

// A cutter reads text in large chunks that end at line boundaries.
type cutter struct {
	r       *bufio.Reader
	newline byte
	err     error // the error, or io.EOF, that follows the lines returned so far
}

// next returns the lines that begin in the next size bytes. It truncates a line that is longer than
// keptLineBytes.
func (c *cutter) next(size int) []byte {
	text := make([]byte, 0, size+bufferBytes) // Leave room to finish a line of normal length.
	for len(text) < size && c.err == nil {
		var n int
		n, c.err = c.r.Read(text[len(text):size])
		text = text[:len(text)+n]
	}
	whole := bytes.LastIndexByte(text, c.newline) + 1
	for whole < len(text) && c.err == nil {
		part, err := c.r.ReadSlice(c.newline)
		if len(text)-whole < keptLineBytes {
			text = append(text, part...)
		} else if err == nil {
			text = append(text, c.newline)
		}
		if err == nil {
			whole = len(text)
		} else if !errors.Is(err, bufio.ErrBufferFull) {
			c.err = err
		}
	}
	if c.err == nil {
		_, c.err = c.r.Peek(1)
	}
	if !errors.Is(c.err, io.EOF) {
		return text[:whole]
	}
	return text
}

// Locate calls [Split.Locate] on the split with the given index. That split is either one of
// planned or a piece of one. If there is no such split, Locate returns err unchanged.
func Locate(ctx context.Context, planned []Split, index int, err error) error {
	i, found := search(planned, index)
	if found {
		return planned[i].Locate(ctx, err)
	}
	if _, ok := errors.AsType[*record.LineError](err); !ok || i == 0 || index >= NextIndex(planned[:i]) {
		return err
	}
	// Decompress the file again to find the line at which the piece begins. A job that finishes
	// gets that number from its receipts, but a job that fails has no receipts to use.
	if failure := planned[i-1].Cut(ctx, func(split Split) error {
		if split.Index < index {
			return nil
		}
		err = split.Locate(ctx, err)
		return errEnough
	}); failure != nil && !errors.Is(failure, errEnough) {
		return failure
	}
	return err
}

// search returns the position in splits of the split with the given index, and whether it was
// found. splits must be sorted by index.
func search(splits []Split, index int) (int, bool) {
	return slices.BinarySearchFunc(splits, index, func(s Split, index int) int { return cmp.Compare(s.Index, index) })
}
