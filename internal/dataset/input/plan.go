// Package input finds out what the user's files hold, cuts them into work
// splits, and reads the records of a split.
package input

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"math"
	"runtime"

	"golang.org/x/sync/errgroup"

	"github.com/rulefold/rulefold/internal/format/alignfmt"
	"github.com/rulefold/rulefold/internal/format/lcfrsfmt"
	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/internal/store"
	"github.com/rulefold/rulefold/internal/store/columnar"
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

// A Split is a part of a file that one worker reads.
type Split struct {
	// Index is the split's place in the input.
	Index int
	// File is shared by the splits of one file.
	File *Description
	Extent
}

// An Extent is where a split lies in its file.
type Extent struct {
	// A text split has the lines that begin at an offset in [Start, End), and a
	// Parquet split has those rows. A zipped one has those bytes.
	// Only a file's first split has Start 0.
	Start, End int64
	// Ranges say where the rows of a Parquet split are.
	Ranges []columnar.Range
	// Bytes is the split's share of the file, for showing progress.
	Bytes int64
}

// Plan lists and inspects the files that paths stand for, and returns their
// splits in order. Every file has at least one.
func Plan(ctx context.Context, paths []string, said Hints, wants Wants, around Surroundings) ([]Split, error) {
	if wants.Sentences {
		said.Format = cmp.Or(said.Format, alignfmt.Sentences.Name)
	}
	files, err := list(ctx, paths, around)
	if err != nil {
		return nil, err
	}
	if err := inspectAll(ctx, files, said, wants, around); err != nil {
		return nil, err
	}
	if wants.Lexicons {
		lexicons, err := findLexicons(ctx, paths, files)
		if err != nil {
			return nil, err
		}
		said.Format = lcfrsfmt.Lexicon.Name
		if err := inspectAll(ctx, lexicons, said, wants, around); err != nil {
			return nil, err
		}
		files = append(files, lexicons...)
	}
	switch kind, err := agreeOnKind(files, wants); {
	case err != nil:
		return nil, err
	case kind == record.Alignments:
		return planPairs(ctx, files, around)
	case kind == record.LCFRS:
		return planProductions(ctx, files)
	}
	return planRules(ctx, files, wants.Constraints)
}

// appendSplits appends those of one file.
func appendSplits(splits []Split, file *Description, extents []Extent) []Split {
	for _, extent := range extents {
		splits = append(splits, Split{len(splits), file, extent})
	}
	return splits
}

// inspectAll inspects every file, so that the error is always the first file's.
func inspectAll(ctx context.Context, files []*inspection, said Hints, wants Wants, around Surroundings) error {
	errs := make([]error, len(files))
	var g errgroup.Group
	g.SetLimit(2 * runtime.GOMAXPROCS(0))
	for i, f := range files {
		f.said, f.wants = said, wants
		g.Go(func() error {
			errs[i] = f.inspect(ctx, around.TempDir)
			return nil
		})
	}
	_ = g.Wait() // The errors are in errs.

	for i, f := range files {
		if errs[i] != nil {
			return store.Named(f.Name, errs[i])
		}
		f.warn(around.Warn)
	}
	return nil
}

// A namedError already says which file it is about.
type namedError struct{ error }

func (e namedError) Unwrap() error { return e.error }

func (namedError) NamesFile() {}

// errorAt blames an error on a line of a file, counting from 0.
func errorAt(name string, line int64, cause error) error {
	return namedError{fmt.Errorf("%s:%d: %w", name, line+1, cause)}
}

// splitText cuts a text file into byte ranges of equal size.
func splitText(f *Rows) []Extent {
	n := max(1, (f.Size+splitBytes-1)/splitBytes)
	// A lexicon may have a count as a run of lines.
	if trees := treebankFormat(f.Format); !f.seekable() || f.Format == lcfrsfmt.Lexicon.Name || trees != nil && trees.IsBoundary == nil {
		n = 1
	}
	splits := make([]Extent, n)
	for i := range n {
		start, end := f.Size*i/n, f.Size*(i+1)/n
		splits[i] = Extent{Start: start, End: end, Bytes: end - start}
	}
	return splits
}

// splitParquet gives each row group a split, but lets small ones share, and cuts one that
// would fill more than two. Its bytes matter only if whole records will be read.
func splitParquet(file io.ReaderAt, footer *columnar.File, columns []string, whole bool) ([]Extent, error) {
	size := func(rows, bytes int64) float64 {
		if whole {
			return max(float64(rows)/splitRows, float64(bytes)/splitBytes)
		}
		return float64(rows) / splitRows
	}
	splits := []Extent{{}}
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
				splits = append(splits, Extent{Start: last.End, End: last.End})
			}
			splits[len(splits)-1].extend(r)
		}
	}
	return splits, nil
}

func (e *Extent) extend(r columnar.Range) {
	e.Ranges, e.End, e.Bytes = append(e.Ranges, r), e.End+r.Rows, e.Bytes+r.Bytes
}
