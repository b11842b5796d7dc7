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
	// UTF8 makes it an error for a good record to have other text.
	UTF8 bool
	// Comments does so for the lines between the rules of some formats. "" stands for all.
	Comments []string
	// Cells has each record come with those of its row's other columns. Origins has those of text say where they are, too.
	Cells, Origins bool
	// Places has the pairs of text numbered by those, whatever their ids. It is by its place that other text finds a pair's sentences.
	Places bool
	// Again is set if an earlier reading has checked the records.
	Again bool
	// Phase is the one whose progress reading advances.
	Phase progress.Phase
}

// A Reader reads splits into batches, any number at once. It accounts for every line, and
// an error that is a line's fault is a [record.LineError].
type Reader struct {
	// A footer describes every row group, so parsing it for each split would
	// take quadratic time. Splits come file by file, and one entry is enough.
	mu         sync.Mutex
	footerPath string
	footer     *columnar.File

	keys record.Keys
}

// open returns the footer of the Parquet file at a path.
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

// Read reads a split into batches, which have to be of its file's kind.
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
	case func(*record.ProductionBatch) error:
		return readProductions(s, f.Productions, emit)
	}
	return readTrees(s, any(passOn).(func(*record.TreeBatch) error))
}

// A reading is that of one split, of any kind of record.
type reading struct {
	Need
	Extent
	ctx     context.Context
	reader  *Reader
	source  *Rows
	receipt *record.Account // whose Lines does not yet count the current one
	file    *store.File
	beside
	// elsewhere is an error that is not the input file's.
	elsewhere error
}

func (r *Reader) begin(ctx context.Context, source *Rows, extent Extent, need Need, a *record.Account) *reading {
	s := &reading{Need: need, Extent: extent, ctx: ctx, reader: r, source: source, receipt: a}
	s.beginBeside()
	return s
}

// beginEarly begins a reading that comes before the job's. It has no weights or groups, and shows no progress.
func (r *Reader) beginEarly(ctx context.Context, split Split, need Need) *reading {
	source := split.File.Rows
	source.Weight, source.GroupBy, split.Bytes = "", nil, 0
	return r.begin(ctx, &source, split.Extent, need, new(record.Account))
}

// run calls read, and then emits what is left. A later step's error about a record that was read
// comes before the error that has stopped the reading.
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

// open calls read with the split's file open, if it needs that.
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
	f := split.File
	switch {
	case f.Pairs != nil && f.Pairs.Zipped: // Its pairs know their lines.
		return errorAt(f.Name, at.Line, at.Err)
	case split.Piece != nil:
		return errorAt(f.Name, split.Piece.LinesBefore+at.Line, at.Err)
	case f.IsParquet():
		return errorAt(f.Name, split.Start+at.Line, at.Err)
	}
	before, err := f.linesBefore(ctx, split.Start)
	if err != nil {
		return store.Named(f.Name, err)
	}
	return errorAt(f.Name, before+at.Line, at.Err)
}

// linesBefore counts the lines that begin before an offset. A job that
// finishes learns that from its receipts, but one that fails has to look.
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
			return lines + 1, nil // with the line that is open at offset-1
		} else if err != nil {
			return 0, err
		}
	}
}
