// Package input finds out what the user's files hold, cuts them into work
// splits, and reads the records of a split.
package input

import (
	"context"
	"fmt"
	"io"
	"math"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"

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
	// A pair that is written, or made into something, becomes tens of rules.
	pairSplitBytes = 2 << 20
	// Parquet compresses pairs three or four times.
	packedPairSplitBytes = pairSplitBytes / 4
)

// MaxSplits is more than the index of any split of one input.
const MaxSplits = 1 << 28

// A Split is a part of a file that one worker reads.
type Split struct {
	// Index is the split's place in the input. There is a gap after one that [Split.Cut] makes pieces of.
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
	// PairsBefore counts those of the file's earlier splits, if [Pairs.InPlace] is set.
	PairsBefore int64
	// LinesBefore counts theirs. It is only sure to be known of text if that has InPlace set, or after [Accounts.Splits].
	LinesBefore int64
	// Exact is set if an earlier reading has found that its rules need no parsing.
	Exact bool
	// Piece has the lines themselves, if they were cut from a compressed file.
	Piece *Piece
}

// Plan is [List], and then [Listing.Plan].
func Plan(ctx context.Context, paths []string, said Hints, wants Wants, around Surroundings) ([]Split, error) {
	l, err := List(ctx, paths, said, wants, around)
	if err != nil {
		return nil, err
	}
	return l.Plan(ctx, around)
}

// Plan inspects all the files, and returns their splits in order. Every file has at least one.
// After [Listing.Sample], it returns a [SampleError] for a file that the sample did not speak for.
func (l *Listing) Plan(ctx context.Context, around Surroundings) ([]Split, error) {
	p := planner{Listing: l, Surroundings: around}
	files, err := p.inspect(ctx, l.Files, l.Said)
	if err != nil {
		return nil, err
	}
	lexicons, err := l.findLexicons(ctx, files)
	if err == nil {
		err = l.settleLexicons(lexicons)
	}
	if err != nil {
		return nil, err
	}
	splits, err := p.split(ctx, files, lexicons)
	if err != nil {
		return nil, err
	}
	if NextIndex(splits) > MaxSplits {
		return nil, fmt.Errorf("the input could have more than the limit of %d splits", MaxSplits)
	}
	return splits, l.checkSample(splits)
}

// A planner takes some of a listing's files as far as their splits.
type planner struct {
	*Listing
	Surroundings
	// brief leaves out whatever takes longer for a larger file. Only the splits' descriptions are then of use.
	brief bool
}

// inspect inspects every file, so that the error is always the first file's.
func (p planner) inspect(ctx context.Context, listed []ListedFile, said Hints) ([]*inspection, error) {
	files := make([]*inspection, len(listed))
	errs := atOnce(len(files), p.width(), func(i int) error {
		f := newInspection(listed[i], said)
		files[i], f.wants, f.brief = f, p.Wants, p.brief
		if found := listed[i].Inspected; found != nil {
			f.Rows, f.rules, f.pairs, f.extents, f.notes = found.Rows, found.Rules, found.Pairs, found.Extents, found.Notes
			return nil
		}
		return f.inspect(ctx, p.TempDir)
	})
	for i, f := range files {
		if errs[i] != nil {
			return nil, store.Named(f.Name, errs[i])
		}
		f.warn(p.Warn)
	}
	return files, nil
}

// split returns the splits of files that have been inspected, and of their lexicons.
func (p planner) split(ctx context.Context, files []*inspection, lexicons []ListedFile) ([]Split, error) {
	said := p.Said
	said.Format = lcfrsfmt.Lexicon.Name
	beside, err := p.inspect(ctx, lexicons, said)
	if err != nil {
		return nil, err
	}
	files = append(files, beside...)
	switch kind, err := agreeOnKind(files, p.Wants); {
	case err != nil:
		return nil, err
	case kind == record.Alignments:
		return p.planPairs(ctx, files)
	case kind == record.LCFRS:
		return p.planProductions(ctx, files)
	}
	return p.planRules(ctx, files)
}

// appendSplits appends those of one file.
func appendSplits(splits []Split, file *Description, extents []Extent) []Split {
	for _, extent := range extents {
		splits = append(splits, Split{NextIndex(splits), file, extent})
	}
	return splits
}

// NextIndex returns the first that is free after some planned splits.
func NextIndex(splits []Split) int {
	if len(splits) == 0 {
		return 0
	}
	last := &splits[len(splits)-1]
	return last.Index + last.File.indices()
}

// remoteWidth is how many objects are looked at together. Each takes a few requests, one after
// another, and holds a few megabytes meanwhile.
const remoteWidth = 64

// width returns how many files to look at together.
func (l *Listing) width() int {
	if slices.ContainsFunc(l.Paths, store.IsRemote) {
		return remoteWidth
	}
	return 2 * runtime.GOMAXPROCS(0)
}

// atOnce calls f with each number below n, so many at a time, and returns what each call did.
func atOnce(n, width int, f func(i int) error) []error {
	errs := make([]error, n)
	var g errgroup.Group
	g.SetLimit(width)
	for i := range n {
		g.Go(func() error {
			errs[i] = f(i)
			return nil
		})
	}
	_ = g.Wait() // The errors are in errs.
	return errs
}

// A namedError already says which file it is about.
type namedError struct{ error }

func (e namedError) Unwrap() error { return e.error }

func (namedError) NamesFile() {}

// errorAt blames an error on a line of a file, counting from 0.
func errorAt(name string, line int64, cause error) error {
	return namedError{fmt.Errorf("%s:%d: %w", name, line+1, cause)}
}

// splitSize returns the bytes that each of the file's splits should have.
func (f *inspection) splitSize() int64 {
	switch {
	case f.Kind != record.Alignments || !f.wants.Whole:
		return splitBytes
	case f.said.Pairs.parallel() || f.wants.Parsed: // They are cut as they are zipped.
		return splitBytes
	case f.IsParquet():
		return packedPairSplitBytes
	}
	return pairSplitBytes
}

// splitText cuts a text file into equal ranges of at most so many bytes.
func splitText(f *Rows, size int64) []Extent {
	n := max(1, (f.Size+size-1)/size)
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
// would fill more than two. Its bytes matter, and are held to a limit, only if whole records will be read.
func splitParquet(file io.ReaderAt, footer *columnar.File, columns []string, whole bool, limit int64) ([]Extent, error) {
	size := func(rows, bytes int64) float64 {
		if whole {
			return max(float64(rows)*(splitBytes/splitRows), float64(bytes)) / float64(limit)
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
				splits = append(splits, Extent{Start: last.End, End: last.End, LinesBefore: last.End})
			}
			splits[len(splits)-1].extend(r)
		}
	}
	return splits, nil
}

func (e *Extent) extend(r columnar.Range) {
	e.Ranges, e.End, e.Bytes = append(e.Ranges, r), e.End+r.Rows, e.Bytes+r.Bytes
}
