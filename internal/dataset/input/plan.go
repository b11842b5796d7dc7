// Package input finds out what the user's files hold, cuts them into work
// splits, and reads the records of a split.
package input

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"iter"
	"math"
	"runtime"

	"golang.org/x/sync/errgroup"

	"github.com/rulefold/rulefold/internal/format/alignfmt"
	"github.com/rulefold/rulefold/internal/format/lcfrsfmt"
	"github.com/rulefold/rulefold/internal/format/rulefmt"
	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/internal/store"
	"github.com/rulefold/rulefold/internal/store/columnar"
	"github.com/rulefold/rulefold/schemas"
)

// Parquet is the name of the one format that is not text.
const Parquet = "parquet"

// StdinName is what the file read from standard input is called.
const StdinName = "(standard input)"

// A split is large enough that starting it costs nothing to speak of, and
// small enough that a file of modest size keeps several cores busy. Its size
// depends on nothing but the input, and so neither do the results.
const (
	splitBytes = 16 << 20
	splitRows  = 1 << 20 // of Parquet, if only its permutations will be read
)

// Options say how to read the input. What is left empty is found from the
// content.
type Options struct {
	Format, Column, Encoding, Scores string
	// Kind, if set, is the kind of record that every file must hold. Prefer is the
	// kind to take a file for, if it could be that or another, and IfEmpty
	// that of an input without records.
	Kind, Prefer, IfEmpty string
	// Lexicons adds to an LCFRS the file of lexical productions beside it.
	Lexicons bool
	// Constraints has the rules of a transducer read as those of a grammar.
	Constraints bool
	// Weight names a Parquet column that says how often each rule counts, or is
	// [CountWeight] for the count in its line.
	Weight string
	Pairs  PairOptions
	// Whole is set if the splits will be read at that level of detail.
	Whole bool
	// Unlinked accepts a bitext, for a job that needs no links. Parsed has pairs cut
	// into small splits, since each will take milliseconds.
	Unlinked, Parsed bool
	// KeepUTF8 has Encoding apply only to a file that is not valid UTF-8 throughout.
	KeepUTF8 bool
	// Notations accepts a grammar in Kuhn's, and a flat model.
	Notations bool
	// Stdin is what the path "-" reads.
	Stdin io.Reader
	// TempDir takes copies of whatever cannot be read in place.
	TempDir string
	Warn    func(string)
}

// A File is one input file, with all that a worker must know to read it.
type File struct {
	// Name is what the user calls the file, and Path where workers find it.
	Name, Path string
	Size       int64
	// Version is the one to read. Sources are the user's files behind this one.
	Version string
	Sources []schemas.Source
	// Shard is what its folder's manifest says of it, if anything.
	Shard schemas.Shard
	// Argument is the index of the user's path that the file came from.
	Argument int

	// Kind is that of the records, and Format that of their text, even in a
	// Parquet file. A file of rules without records may have no format.
	Kind, Format string
	// Scores overrides the scale of the scores, and Scale is the one in effect.
	Scores, Scale string
	// Blank is set if it has nothing but blank lines.
	Blank     bool
	Synthetic string

	// For rules. A transducer has Constraints, if the options asked for them.
	Sample      rulefmt.Sample
	Constraints rulefmt.Constraints

	// For text.
	Compression, Encoding string
	BareCR                bool   // ends lines, in place of LF
	Sheet                 *Sheet // if it is a table
	Array                 bool   // of JSON, whose elements are its lines
	// Seems is a guess at what it holds, kept in case the format that it was given is wrong.
	Seems string
	notes []note

	// For Parquet.
	Parquet    bool
	Column     string
	TextColumn bool
	Weight     string
	Stored     bool     // the file has the columns of schemas.Rule, or is our own of an LCFRS
	Unread     []string // the columns that are no part of a record

	// For an LCFRS: the fan-out of each label that the grammar gives more than one.
	FanOuts map[string]int

	// For alignments.
	Pairs                PairOptions
	HasSource, HasTarget bool // their words, as far as the first pairs show
	Zipped               bool // Path is a copy that includes the parallel files
	InOrder              bool // there was no place for a copy, so one split has all the pairs, and numbers them
}

// A note is a warning about a line. Files are inspected all at once, so it has to wait its turn.
type note struct {
	line int64
	text string
}

func (f *File) warn(warn func(string)) {
	for _, n := range f.notes {
		if warn != nil {
			warn(fmt.Sprintf("%s:%d: %s", f.Name, n.line+1, n.text))
		}
	}
	f.notes = nil
}

// Describe returns the file's entry in a summary, without its counts.
func (f *File) Describe() schemas.Input {
	in := schemas.Input{File: f.Name, Format: f.Format, Compression: f.Compression, Encoding: f.Encoding, ScoreScale: f.Scale}
	if f.Parquet {
		in.Format = Parquet
	}
	// A format that fixes its base has it taken off by its parser.
	if format, _ := alignfmt.Lookup(f.Format); format == alignfmt.Multitrees {
		return in
	} else if format != nil && format.Based {
		in.Base = new(1)
	} else if format != nil && !format.Unlinked && f.Pairs.Base != record.UnknownBase {
		in.Base = new(f.Pairs.Base)
	}
	return in
}

// A Split is a part of a file that one worker reads.
type Split struct {
	// Index is the split's place in the input.
	Index int
	File  File
	// A text split has the lines that begin at an offset in [Start, End), and a
	// Parquet split has those rows. A zipped one has those bytes.
	// Only a file's first split has Start 0.
	Start, End int64
	// Ranges say where the rows of a Parquet split are.
	Ranges []columnar.Range
	// Bytes is the split's share of the file, for showing progress.
	Bytes int64
}

// Files yields the file of some splits once each.
func Files(splits []Split) iter.Seq[*File] {
	return func(yield func(*File) bool) {
		for i := range splits {
			if splits[i].Start == 0 && !yield(&splits[i].File) {
				return
			}
		}
	}
}

// Plan lists and inspects the files that paths stand for, and returns their
// splits in order. Every file has at least one.
func Plan(ctx context.Context, paths []string, o Options) ([]Split, error) {
	files, err := list(ctx, paths, o)
	if err != nil {
		return nil, err
	}

	parts, err := inspectAll(ctx, files, o)
	if err != nil {
		return nil, err
	}
	if o.Lexicons {
		lexicons, err := findLexicons(ctx, paths, files)
		if err != nil {
			return nil, err
		}
		o := o
		o.Format = lcfrsfmt.Lexicon.Name
		more, err := inspectAll(ctx, lexicons, o)
		if err != nil {
			return nil, err
		}
		files, parts = append(files, lexicons...), append(parts, more...)
	}
	if err := agreeOnKind(files, o.Kind, cmp.Or(o.Prefer, o.IfEmpty)); err != nil {
		return nil, err
	}
	z, err := newZipper(ctx, files, o)
	if err != nil {
		return nil, err
	}
	defer z.close()

	var splits []Split
	for i := range files {
		f := &files[i]
		if f.Kind == record.Alignments {
			parts[i], err = planPairs(ctx, f, parts[i], z, o)
		}
		if err != nil {
			return nil, store.Named(f.Name, err)
		}
		for _, split := range parts[i] {
			split.Index, split.File = len(splits), *f
			splits = append(splits, split)
		}
	}
	if files[0].Kind == record.LCFRS {
		return splits, settleFanOuts(ctx, splits)
	}
	if o.Constraints {
		return splits, settleConstraints(ctx, splits)
	}
	return splits, nil
}

// inspectAll returns the splits of each file. All are inspected, so that the error is
// always the first file's.
func inspectAll(ctx context.Context, files []File, o Options) ([][]Split, error) {
	parts, errs := make([][]Split, len(files)), make([]error, len(files))
	var g errgroup.Group
	g.SetLimit(2 * runtime.GOMAXPROCS(0))
	for i := range files {
		g.Go(func() error {
			parts[i], errs[i] = inspect(ctx, &files[i], o)
			return nil
		})
	}
	_ = g.Wait() // The errors are in errs.

	for i, err := range errs {
		if err != nil {
			return nil, store.Named(files[i].Name, err)
		}
		files[i].warn(o.Warn)
	}
	return parts, nil
}

// A namedError already says which file it is about.
type namedError struct{ error }

func (e namedError) Unwrap() error { return e.error }

func (namedError) NamesFile() {}

// splitText cuts a text file into byte ranges of equal size.
func splitText(f *File) []Split {
	n := max(1, (f.Size+splitBytes-1)/splitBytes)
	// A lexicon may have a count as a run of lines.
	if trees := treebankFormat(f.Format); !f.seekable() || f.Format == lcfrsfmt.Lexicon.Name || trees != nil && trees.IsBoundary == nil {
		n = 1
	}
	splits := make([]Split, n)
	for i := range n {
		start, end := f.Size*i/n, f.Size*(i+1)/n
		splits[i] = Split{Start: start, End: end, Bytes: end - start}
	}
	return splits
}

// splitParquet gives each row group a split, but lets small ones share, and cuts one that
// would fill more than two. Size is in bytes if the named columns are all of a record, and otherwise in rows.
func splitParquet(file io.ReaderAt, footer *columnar.File, columns []string, byBytes bool) ([]Split, error) {
	size := func(rows, bytes int64) float64 {
		if byBytes {
			return max(float64(rows)/splitRows, float64(bytes)/splitBytes)
		}
		return float64(rows) / splitRows
	}
	splits := []Split{{}}
	for group, g := range footer.Groups() {
		parts := 1
		if n := size(g.Rows, g.Bytes); n > 2 {
			parts = int(math.Ceil(n))
		}
		ranges, err := footer.Cut(file, group, parts, columns)
		if err != nil {
			return nil, err
		}
		for _, r := range ranges {
			if last := splits[len(splits)-1]; last.End > 0 && (r.Parts > 1 || size(last.End-last.Start, last.Bytes) >= 1) {
				splits = append(splits, Split{Start: last.End, End: last.End})
			}
			splits[len(splits)-1].extend(r)
		}
	}
	return splits, nil
}

func (split *Split) extend(r columnar.Range) {
	split.Ranges, split.End, split.Bytes = append(split.Ranges, r), split.End+r.Rows, split.Bytes+r.Bytes
}
