package input

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"io"
	"sync"

	"github.com/rulefold/rulefold/internal/progress"
	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/internal/store"
	"github.com/rulefold/rulefold/internal/store/columnar"
)

// Detail says how much of each rule a job needs. Reading less is much faster for Parquet input.
type Detail int

// The levels of detail. With text input, every level also provides the text of each rule.
const (
	// Counts is like Permutations, but the reader may merge rules that have the same permutation
	// into one rule with a count, and may reorder them. A merged rule has the Line of its first
	// occurrence.
	Counts Detail = iota
	// Permutations provides each rule's Perm and Line.
	Permutations
	// Whole provides every field of each rule, and the text between rules.
	Whole
)

// Need describes what the later steps of a job need from the reader.
type Need struct {
	Detail Detail
	// UTF8 makes it an error for an accepted record to contain text that is not valid UTF-8.
	UTF8 bool
	// Comments lists the rule formats in which the lines between rules must be valid UTF-8 too. The
	// element "" matches every format.
	Comments []string
	// Cells attaches the cells of the carried columns to each record. Origins also attaches the
	// file name and line number to records read from text. (Records read from Parquet always get
	// their file name and row number with their cells.)
	Cells, Origins bool
	// Places numbers the pairs of a text file by their position, and ignores any ids that they
	// have. A text output needs this, because there the number is what matches a pair to its
	// sentences.
	Places bool
	// Again is set if an earlier pass has already read and checked these records.
	Again bool
	// Phase is the phase of the job to which the reader reports its progress.
	Phase progress.Phase
}

// A Reader holds the state that is shared between calls of [Read]. The zero value is ready to use,
// and any number of splits can be read through it concurrently.
//
// Reading accounts for every line of a split. An error caused by a particular line is returned as a
// [record.LineError].
type Reader struct {
	// footer caches the footer of the Parquet file at footerPath. A footer describes every row
	// group, so parsing it again for each split would take quadratic time. Splits arrive file by
	// file, so caching one footer is enough.
	mu         sync.Mutex
	footerPath string
	footer     *columnar.File
	// lines caches a file of sentences. See linesOf.
	lines []storedLine

	keys record.Keys
}

// open returns the parsed footer of file, the Parquet file at path, from the cache if possible.
func (r *Reader) open(file *store.File, path string) (*columnar.File, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.footerPath != path {
		footer, err := columnar.Open(file, file.Size())
		if err != nil {
			return nil, err
		}
		r.footerPath, r.footer = path, footer
	}
	return r.footer, nil
}

// Read reads split and calls emit with each batch of records. It counts accepted and rejected
// records in a. The batch type B must match the kind of record in the split's file.
func Read[B record.Batch](ctx context.Context, r *Reader, split Split, need Need, a *record.Account, emit func(B) error) error {
	f := split.File
	s := r.begin(ctx, &f.Rows, split.Extent, need, a)
	a.More = split.Piece != nil && split.Piece.More
	passOn := func(b B) error {
		s.elsewhere = emit(b)
		return s.elsewhere
	}
	switch emit := any(passOn).(type) {
	case func(*record.RuleBatch) error:
		return readRules(s, f.Rules, emit)
	case func(*record.PairBatch) error:
		return readPairs(s, f.Pairs, emit)
	case func(*record.SentenceBatch) error:
		return readSentences(s, emit)
	case func(*record.ProductionBatch) error:
		return readProductions(s, f.Productions, emit)
	}
	return readTrees(s, f.Argument, any(passOn).(func(*record.TreeBatch) error))
}

// A reading holds the state of reading one split. It is the part common to every kind of record.
type reading struct {
	Need
	Extent
	ctx     context.Context
	reader  *Reader
	source  *Rows
	receipt *record.Account // receipt.Lines does not yet include the current line
	file    *store.File
	beside
	// elsewhere is an error returned by a later step, which must not be attributed to the input
	// file.
	elsewhere error
}

func (r *Reader) begin(ctx context.Context, source *Rows, extent Extent, need Need, a *record.Account) *reading {
	s := &reading{Need: need, Extent: extent, ctx: ctx, reader: r, source: source, receipt: a}
	s.beginBeside()
	return s
}

// beginEarly starts a preliminary pass over split, before the job reads it. This pass ignores
// weights and groups, and reports no progress.
func (r *Reader) beginEarly(ctx context.Context, split Split, need Need) *reading {
	source := split.File.Rows
	source.Weight, source.GroupBy, split.Bytes = "", nil, 0
	return r.begin(ctx, &source, split.Extent, need, new(record.Account))
}

// run opens the file, calls read, and then calls flush (if not nil) to emit the last batch. It
// flushes even if read fails. If a later step then fails on one of the flushed records, that error
// is returned in preference, because the record comes earlier in the input.
func (s *reading) run(read, flush func() error) error {
	err := s.open(read)
	if flush != nil && s.elsewhere == nil {
		err = cmp.Or(flush(), err)
	}
	if _, located := errors.AsType[*record.LineError](err); err == nil || located || s.elsewhere != nil || errors.Is(err, record.ErrTooManyGroups) {
		return cmp.Or(s.elsewhere, err)
	}
	return store.Named(s.source.Name, err)
}

// open opens the split's file, calls read and closes the file. The first split of a shard also
// verifies the shard's checksum. A piece contains its own lines, so no file is opened for it.
func (s *reading) open(read func() error) (err error) {
	if s.Piece != nil {
		return read()
	}
	if s.file, err = s.source.open(s.ctx); err != nil {
		return err
	}
	defer s.file.Close()
	if s.Start == 0 {
		if err := checkChecksum(s.file, s.source.Shard); err != nil {
			return err
		}
	}
	return read()
}

// reject counts the current line as a bad record.
func (s *reading) reject(cause error, text []byte) error {
	var group record.Key
	if !s.source.ByLabel {
		var err error
		if group, err = s.group(nil); err != nil {
			return err
		}
	}
	return s.receipt.Reject(s.receipt.Lines, group, cause, text)
}

// fail returns an error, located at the current line, that stops the job.
func (s *reading) fail(cause error) error {
	return &record.LineError{Line: s.receipt.Lines, Err: cause}
}

// Locate converts a [record.LineError], whose line is relative to the split, to an error that names
// the file and the line within the file. It returns any other error unchanged.
func (split *Split) Locate(ctx context.Context, err error) error {
	at, ok := errors.AsType[*record.LineError](err)
	if !ok {
		return err
	}
	f := split.File
	switch {
	case f.Pairs != nil && f.Pairs.Zipped: // Zipped pairs store their line in the original file.
		return errorAt(f.Name, at.Line, at.Err)
	case split.Piece != nil:
		return errorAt(f.Name, split.Piece.LinesBefore+at.Line, at.Err)
	case f.IsParquet() || f.Kind == record.Sentences:
		return errorAt(f.Name, split.Start+at.Line, at.Err)
	}
	before, err := f.linesBefore(ctx, split.Start)
	if err != nil {
		return store.Named(f.Name, err)
	}
	return errorAt(f.Name, before+at.Line, at.Err)
}

// linesBefore counts the lines that begin before offset, by reading the file up to that point. A
// job that finishes gets this number from its receipts, but a job that fails has no receipts to
// use.
func (f *Rows) linesBefore(ctx context.Context, offset int64) (lines int64, _ error) {
	if offset == 0 {
		return 0, nil
	}
	file, err := f.open(ctx)
	if err != nil {
		return 0, err
	}
	defer file.Close()
	r, buf := io.LimitReader(file.From(0), offset-1), make([]byte, bufferBytes)
	for {
		n, err := r.Read(buf)
		lines += int64(bytes.Count(buf[:n], []byte{f.newline()}))
		if errors.Is(err, io.EOF) {
			return lines + 1, nil // The 1 is the line that contains offset-1.
		} else if err != nil {
			return 0, err
		}
	}
}
