// Package input detects what the user's files contain, divides the files into splits, and reads the
// records of each split. A record is a synchronous rule, a sentence pair with its word alignment,
// an LCFRS production or a treebank sentence. A split is a part of one file that a worker can read
// independently of the others.
//
// # Stages
//
// An input goes through these stages:
//
//  1. [List] expands the user's paths into a [Listing] of files.
//  2. [Listing.Sample] inspects a few of the files. A job for a cluster builds its pipeline graph
//     from this sample, so that the submitting process need not open every file.
//  3. [Listing.Plan] inspects every file and returns the [Split] values. Inspecting a file detects
//     its compression, encoding, format and columns, which are recorded in a [Description]. The
//     user's [Hints] override detection, and the job's [Wants] say what input is acceptable.
//  4. [Read] reads one split and emits batches of records. It also fills in a receipt
//     ([record.Receipt]), which counts the lines that were read, accepted and rejected.
//  5. [Accounts] combines the receipts of all the splits into totals and line numbers.
//
// # Terms
//
//   - A sheet is a spreadsheet saved as CSV or TSV. See [Sheet].
//   - A piece is a run of decompressed lines from a compressed file. See [Piece].
//   - The base is the index that a file gives to the first word of a sentence, or to the first
//     position of a permutation. It is 0 or 1.
//   - Parallel files contain the sentences, trees or tags that go with a file of links, with one
//     record for each pair.
//   - To zip a file of alignments is to read it side by side with any parallel files, and write
//     complete, numbered pairs to a temporary file. It has nothing to do with compression.
//   - A carried column is a column of the user's table that is passed along with each record, so
//     that it can be copied to a Parquet output. A column is "reproduced", and is not carried, if
//     one of rulefold's own output columns will have the same name and values.
//   - A fault is a problem that makes one line or row a bad record. That record is rejected and
//     reading continues. An error, by contrast, stops the job.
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

// Parquet is the name of the Parquet format. All the other formats are text.
const Parquet = "parquet"

// StdinName is the file name that messages and summaries use for standard input.
const StdinName = "(standard input)"

// The target sizes of splits. A split is large enough that the cost of starting it is negligible,
// and small enough that a modest file keeps several cores busy. The size depends only on the input,
// not on the number of workers, so that the results do not depend on that number either.
const (
	splitBytes = 16 << 20
	splitRows  = 1 << 20 // for Parquet, when only the permutations are read
	// Splits of pairs are smaller when whole pairs are read, because each pair can produce tens of
	// rules.
	pairSplitBytes = 2 << 20
	// Parquet compresses pairs by a factor of three or four.
	packedPairSplitBytes = pairSplitBytes / 4
)

// MaxSplits is an exclusive upper bound on the index of a split within one input.
const MaxSplits = 1 << 28

// A Split is a part of a file that one worker reads.
type Split struct {
	// Index is the position of the split in the input. Indices need not be consecutive: after a
	// split that [Split.Cut] will divide into pieces, a range of indices is reserved for the
	// pieces.
	Index int
	// File is shared by the splits of one file.
	File *Description
	Extent
}

// An Extent locates a split within its file.
type Extent struct {
	// Start and End define the range [Start, End). A text split contains the lines that begin at a
	// byte offset in that range. A split of Parquet, or of sentences to translate, contains the rows or lines in that range. A split of a
	// zipped copy contains exactly the bytes in that range. Start is 0 only for the first split of
	// a file.
	Start, End int64
	// Ranges locates the rows of a Parquet split within the file's row groups.
	Ranges []columnar.Range
	// Bytes is the split's share of the file's size. It is used to report progress.
	Bytes int64
	// PairsBefore is the number of pairs in the file's earlier splits. It is set only if
	// [Pairs.InPlace] is set.
	PairsBefore int64
	// LinesBefore is the number of lines or rows in the file's earlier splits. For a text file it
	// is reliable only if [Pairs.InPlace] is set, or if the split was returned by
	// [Accounts.Splits].
	LinesBefore int64
	// Exact is set if an earlier pass found that every row's columns match the row's text exactly.
	// The rules can then be taken from the columns, without parsing the text again.
	Exact bool
	// Piece contains the lines themselves, if the split is a piece of a compressed file.
	Piece *Piece
}

// Plan calls [List] and then [Listing.Plan].
func Plan(ctx context.Context, paths []string, said Hints, wants Wants, around Surroundings) ([]Split, error) {
	l, err := List(ctx, paths, said, wants, around)
	if err != nil {
		return nil, err
	}
	return l.Plan(ctx, around)
}

// Plan inspects all the files and returns their splits, in order. Every file gets at least one
// split. If [Listing.Sample] has been called, Plan returns a [SampleError] for a file that differs
// from the sampled files in a way that could affect the job's graph.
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
		return nil, fmt.Errorf("the input is too large: it could need more than the limit of %d splits; divide it between several jobs", MaxSplits)
	}
	return splits, l.checkSample(splits)
}

// A planner inspects files of a listing and divides them into splits.
type planner struct {
	*Listing
	Surroundings
	// brief skips every step whose cost grows with the size of a file. The resulting splits are
	// useful only for their descriptions.
	brief bool
}

// inspect inspects the listed files concurrently. It does not stop at the first failure, so that
// the error it returns is always that of the earliest bad file, regardless of timing.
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

// split inspects the lexicons, and returns the splits of files followed by those of the lexicons.
// files must already have been inspected.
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
	case kind == record.Sentences && len(files) > 1:
		return nil, errSeveralFiles(p.Paths[0], len(files))
	case kind == record.Sentences:
		return appendSplits(nil, &Description{Rows: files[0].Rows}, files[0].extents), nil
	case kind == record.LCFRS:
		return p.planProductions(ctx, files)
	}
	return p.planRules(ctx, files)
}

// appendSplits appends a split of file to splits for each of extents.
func appendSplits(splits []Split, file *Description, extents []Extent) []Split {
	for _, extent := range extents {
		splits = append(splits, Split{NextIndex(splits), file, extent})
	}
	return splits
}

// NextIndex returns the first index that is neither used nor reserved by the planned splits.
func NextIndex(splits []Split) int {
	if len(splits) == 0 {
		return 0
	}
	last := &splits[len(splits)-1]
	return last.Index + last.File.indices()
}

// remoteWidth is how many Cloud Storage objects are inspected concurrently. Inspecting an object
// takes a few sequential requests and a few megabytes of memory.
const remoteWidth = 64

// width returns how many files to inspect concurrently.
func (l *Listing) width() int {
	if slices.ContainsFunc(l.Paths, store.IsRemote) {
		return remoteWidth
	}
	return 2 * runtime.GOMAXPROCS(0)
}

// atOnce calls f(i) for each i in [0, n), with at most width calls running at a time. It returns
// the error from each call, indexed by i.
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

// A namedError is an error whose message already names the file, so [store.Named] leaves it
// unchanged.
type namedError struct{ error }

func (e namedError) Unwrap() error { return e.error }

func (namedError) NamesFile() {}

// errorAt returns the error "name:line: cause". The argument line counts from 0, and the message
// counts from 1.
func errorAt(name string, line int64, cause error) error {
	return namedError{fmt.Errorf("%s:%d: %w", name, line+1, cause)}
}

// splitSize returns the target size, in bytes, of the file's splits.
func (f *inspection) splitSize() int64 {
	switch {
	case f.Kind != record.Alignments || !f.wants.Whole:
		return splitBytes
	case f.said.Pairs.parallel() || f.wants.Parsed: // Zipping decides the final splits.
		return splitBytes
	case f.IsParquet():
		return packedPairSplitBytes
	}
	return pairSplitBytes
}

// splitText divides a text file into equal byte ranges of at most size bytes. A file that cannot be
// read from the middle gets a single range.
func splitText(f *Rows, size int64) []Extent {
	n := max(1, (f.Size+size-1)/size)
	// A lexicon is not divided, because it may express a count as a run of identical lines. Nor is
	// a treebank whose format has no line that marks a sentence boundary.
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

// splitParquet divides a Parquet file into extents, normally one for each row group. Small row
// groups share an extent, and a row group of more than twice the target size is cut into several.
// If whole is set, whole records will be read and the target size is limit bytes. Otherwise only
// the number of rows matters. columns names the columns that will be read.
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
