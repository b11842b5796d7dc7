package input

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"sync"

	"github.com/rulefold/rulefold/internal/progress"
	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/internal/store"
	"github.com/rulefold/rulefold/internal/store/columnar"
)

// Detail is how much of each rule is needed. From Parquet, less is much quicker.
type Detail int

// The levels of detail. At each, text input gives the rules' lines.
const (
	// Counts is Permutations, but rules with the same permutation may come as
	// one, out of order, with the Line of the first.
	Counts Detail = iota
	// Permutations is Perm and Line.
	Permutations
	// Whole is every field, and the text between the rules.
	Whole
)

// Need is what the later steps need of a reading.
type Need struct {
	Detail Detail
	// UTF8 makes it an error for a good record to have other text, and Comments for the lines between rules.
	UTF8, Comments bool
	// Stage is the one whose progress reading advances.
	Stage progress.Stage
}

// A Reader reads splits into batches, any number at once. It accounts for every line, and
// an error that is a line's fault is a [record.LineError].
type Reader struct {
	// A footer describes every row group, so parsing it for each split would
	// take quadratic time. Splits come file by file, and one entry is enough.
	mu         sync.Mutex
	footerPath string
	footer     *columnar.File
}

func (r *Reader) openFooter(file *store.File, path string) (*columnar.File, error) {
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

// A reading is that of one split, of any kind of record.
type reading struct {
	Need
	ctx     context.Context
	reader  *Reader
	split   *Split
	receipt *record.Account // whose Lines does not yet count the current one
	file    *store.File
	weight  weight
	// elsewhere is an error that is not the input file's.
	elsewhere error
}

func (r *Reader) begin(ctx context.Context, split *Split, need Need, a *record.Account) *reading {
	return &reading{Need: need, ctx: ctx, reader: r, split: split, receipt: a}
}

// run calls read, and then emits what is left. A later step's error about a record that was read
// comes before the error that has stopped the reading.
func (s *reading) run(read func() error, flush ...func() error) error {
	err := s.open(read)
	for _, flush := range flush {
		if s.elsewhere == nil {
			err = cmp.Or(flush(), err)
		}
	}
	if _, located := errors.AsType[*record.LineError](err); err == nil || located || s.elsewhere != nil {
		return cmp.Or(s.elsewhere, err)
	}
	return store.Named(s.split.File.Name, err)
}

// open calls read with the split's file open.
func (s *reading) open(read func() error) (err error) {
	f := &s.split.File
	if s.file, err = f.open(s.ctx); err != nil {
		return err
	}
	defer s.file.Close()
	if s.split.Start == 0 {
		if err := checkChecksum(s.file, f.Shard); err != nil {
			return err
		}
	}
	return read()
}

// passOn returns emit, but has the reading note its error.
func passOn[B any](s *reading, emit func(B) error) func(B) error {
	return func(b B) error {
		s.elsewhere = emit(b)
		return s.elsewhere
	}
}

// reject counts the current line as a bad record.
func (s *reading) reject(cause error, text []byte) error {
	return s.receipt.Reject(s.receipt.Lines, cause, text)
}

// fail blames an error on the current line.
func (s *reading) fail(cause error) error {
	return &record.LineError{Line: s.receipt.Lines, Err: cause}
}

// Locate gives a [record.LineError] in the split its file and line. Any other error it leaves alone.
func (split *Split) Locate(ctx context.Context, err error) error {
	at, ok := errors.AsType[*record.LineError](err)
	if !ok {
		return err
	}
	file, err := split.File.open(ctx)
	if err != nil {
		return store.Named(split.File.Name, err)
	}
	defer file.Close()
	before, err := split.linesBefore(file)
	if err != nil {
		return store.Named(split.File.Name, err)
	}
	return namedError{fmt.Errorf("%s:%d: %w", split.File.Name, before+at.Line+1, at.Err)}
}

// linesBefore counts the lines or rows of the file's earlier splits. A job that
// finishes learns that from their receipts, but one that fails has to look.
func (split *Split) linesBefore(file *store.File) (lines int64, _ error) {
	switch f := &split.File; {
	case split.Start == 0 || f.Zipped:
		return 0, nil
	case f.Parquet:
		return split.Start, nil
	}
	r, buf := io.LimitReader(file.From(0), split.Start-1), make([]byte, bufferBytes)
	for {
		n, err := r.Read(buf)
		lines += int64(bytes.Count(buf[:n], []byte{split.File.newline()}))
		if errors.Is(err, io.EOF) {
			return lines + 1, nil // with the line that is open at Start-1
		} else if err != nil {
			return 0, err
		}
	}
}
