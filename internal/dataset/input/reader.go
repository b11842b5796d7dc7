package input

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"sync"

	"github.com/rulefold/rulefold/internal/format/rulefmt"
	"github.com/rulefold/rulefold/internal/progress"
	"github.com/rulefold/rulefold/internal/store"
	"github.com/rulefold/rulefold/internal/store/columnar"
)

// PermutationFormat is the format of a rule that is nothing but a permutation.
const PermutationFormat = "permutation"

// ErrNotUTF8 is the error for text that an output cannot take.
var ErrNotUTF8 = errors.New("the line is not UTF-8, which Parquet and JSON need; name its encoding with --encoding")

// A Rule is a good record. It is valid until the visitor returns.
type Rule struct {
	rulefmt.Rule
	// Text is the rule's line, without its ending, in the given Format.
	Text, Format, Scale []byte
	// Line counts the lines or rows before this one in its item.
	Line int64
	// Count is 1, unless the rule stands for later ones as well.
	Count int64
	// StoredCount is how often it occurs, if a column says so.
	StoredCount int64
	// Root is for [rulefmt.Parser.Under]. Copy is set if the visitor has had the rule under another.
	Root string
	Copy bool

	frequencies rulefmt.Frequencies // of its table
	parser      *rulefmt.Parser     // that has just accepted Text, if one has
}

// Detail is how much of each rule a visitor needs. Text input always gives all
// of it; from Parquet, less is much quicker.
type Detail int

// The levels of detail.
const (
	// Counts is Permutations, but rules with the same permutation may come as
	// one, out of order, with the Line of the first.
	Counts Detail = iota
	// Permutations is Perm and Line.
	Permutations
	// Whole is every field, and the text between the rules.
	Whole
)

// A Visitor receives the content of an item.
type Visitor struct {
	// RejectsDir, if set, is a folder in which to keep all bad records.
	RejectsDir string
	// Rejected, if set, is told of each.
	Rejected func(Reject)
	// Stage is the one whose progress reading advances.
	Stage progress.Stage

	Detail Detail
	// Rule receives rules, and may return a [Refusal].
	Rule func(*Rule) error
	// Between receives line endings and the lines that are no record, with the
	// format that they belong to, at the Whole level of detail.
	Between func(text, format []byte) error

	// Pair receives sentence pairs, and may return a [Refusal]. Gap, if set, is
	// given the number of each bad one that holds a sentence's place.
	Pair func(*Pair) error
	Gap  func(id int64) error
	// Blank, if set, is told of each line that could have had a pair, and has none.
	Blank func() error
	// Production receives those of an LCFRS grammar, and Tree the sentences of a
	// treebank. Either may return a [Refusal].
	Production func(*Production) error
	Tree       func(*Tree) error
	// Line receives those of a notation. Any error has the line rejected.
	Line func(string) error

	// UTF8 makes it an error for a good record to have other text.
	UTF8 bool
}

// A LineError is one that a visitor blames on what it was just given. Read
// adds the file and line.
type LineError struct{ error }

// Errorf returns a [LineError].
func Errorf(format string, args ...any) error { return LineError{fmt.Errorf(format, args...)} }

// A Refusal is a visitor's reason for having a record rejected.
type Refusal struct{ error }

// Refuse returns a [Refusal].
func Refuse(cause error) error { return Refusal{cause} }

// A Receipt accounts for every line of an item.
type Receipt struct {
	Item int
	// Lines is what the file's later items add to their own line numbers.
	Lines int64
	// Records is weighted. Other counts the lines that are no record.
	Records, Rejected, Other int64
	// BlankEnd counts the item's last records that are only blank lines.
	BlankEnd int64
	// Copies counts the rules that were visited again under another root.
	Copies int64
	// Sentences counts those of a treebank, good or bad.
	Sentences    int64
	FirstRejects []Reject
	// RejectsPath is a temporary file of all the rejects, if they were kept.
	RejectsPath, RejectsChecksum string
}

// A Reader reads work items, any number at once.
type Reader struct {
	// A footer describes every row group, so parsing it for each item would
	// take quadratic time. Items come file by file, and one entry is enough.
	mu         sync.Mutex
	footerPath string
	footer     *columnar.File
}

// Read gives the good records of an item to v, and rejects the bad.
func (r *Reader) Read(ctx context.Context, item Item, v Visitor) (Receipt, error) {
	s := reading{ctx: ctx, reader: r, item: &item, Visitor: v, receipt: Receipt{Item: item.Index}}
	read := s.rules
	switch f := &item.File; {
	case f.Kind == Alignments:
		read = s.pairs
	case IsNotation(f.Format):
		read = s.bareLines
	case f.IsTreebank():
		read = s.trees
	case f.Kind == LCFRS:
		read = s.productions
	}
	err := s.run(read)
	if lineErr, ok := errors.AsType[LineError](err); ok {
		return Receipt{}, fmt.Errorf("%s:%d: %w", item.File.Name, s.linesBefore+s.receipt.Lines+1, lineErr.error)
	}
	if err != nil && !s.writeFailed {
		err = store.Named(item.File.Name, err)
	}
	return s.receipt, err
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

// A reading is that of one item.
type reading struct {
	Visitor
	ctx    context.Context
	reader *Reader
	item   *Item
	file   *store.File
	groups []columnar.Group // of the whole file, if it is Parquet

	rule      Rule
	weights   *columnar.Scalars // of the current row group, if it is weighted
	refused   bool              // the rule just visited
	badWeight bool              // of the current row
	receipt   Receipt           // Lines does not yet count the current one
	rejects   *store.Writer

	linesBefore int64 // in the file, if a LineError needs it
	writeFailed bool  // so the error is not the input file's
}

// run calls read with the item's file open.
func (s *reading) run(read func() error) (err error) {
	f := &s.item.File
	if s.file, err = f.open(s.ctx); err != nil {
		return err
	}
	defer s.file.Close()
	if s.item.Start == 0 {
		if err := checkChecksum(s.file, f.Shard); err != nil {
			return err
		}
	}
	defer func() {
		if s.rejects != nil {
			err = cmp.Or(err, s.written(s.rejects.Close()))
			s.receipt.RejectsChecksum = s.rejects.Checksum()
		}
	}()

	return read()
}

// written notes the result of a write, or of a call to the visitor.
func (s *reading) written(err error) error {
	s.writeFailed = s.writeFailed || err != nil
	return err
}
