// Package output writes a job's records as text or Parquet, and publishes the result.
//
// Each split of the input is written to its own temporary file, called a shard. When every split
// has succeeded, the shards are either concatenated into one file or moved into a folder together
// with a manifest that lists them.
//
// The main types are:
//
//   - [Spec], which describes how to write a shard. It is plain data that is sent to workers.
//   - [Writer], which writes the records of one split and returns a [Shard].
//   - [Layout], which lists the columns of a Parquet output. These are rulefold's own columns and
//     the "carried" columns, which are copied from the user's input table.
//   - [Destination], which assembles the shards of one output in a hidden staging folder.
//   - [Files], which tracks all the destinations of a job. [Publish] moves them into place.
package output

import (
	"bufio"
	"cmp"
	"context"
	"io"

	"github.com/rulefold/rulefold/internal/format/lcfrsfmt"
	"github.com/rulefold/rulefold/internal/format/rulefmt"
	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/internal/store"
	"github.com/rulefold/rulefold/internal/store/columnar"
	"github.com/rulefold/rulefold/internal/store/compression"
)

// A Spec contains everything that a worker needs to know to write a shard.
type Spec struct {
	// Dir is the folder in which shards are created.
	Dir string
	// Kind is the kind of record: [record.Rules], [record.Alignments] or [record.LCFRS].
	Kind string
	// Format is [input.Parquet] or the name of a text format.
	Format, Compression string
	// Strip reduces each rule to its permutation.
	Strip bool
	// Synthetic describes how the records were generated. It is empty unless they are synthetic.
	Synthetic string
	// Conform rewrites a rule even when it is already in the output format, if its score scale or
	// its labels are not what that format's decoder expects.
	Conform bool
	Columns
}

// A Writer writes shards. If Layout is nil, a Parquet shard contains only rulefold's own columns.
type Writer struct {
	*Spec
	Layout *Layout
}

// Columns describes what the job has added to the records since they were read. This determines
// which columns are written.
type Columns struct {
	// Made describes the text of rules or productions that the job has created. Its Format is empty
	// if the records come straight from the input.
	Made record.Table
	// Virtual is the prefix of the labels of virtual nonterminals, or "" if there can be none.
	Virtual string
	// Merged is set if duplicate rules have been merged, so that each rule has a count and relative
	// frequencies.
	Merged bool
	// Annotated is set if each record comes with the results of its analysis. For rules, these
	// include the complexity under each of Objectives.
	Annotated  bool
	Objectives []string
	// Weighted adds a column for each record's weight to those results.
	Weighted bool
	// BaseKnown is set if links are known to count from 0.
	BaseKnown bool
	// Aligned is set if align has found the links by parsing. Parquet and JSON outputs then include
	// the parse as well. Parsed is set if each pair comes with a multitree from parse.
	Aligned, Parsed bool
}

// A Shard describes the finished output file of one split.
type Shard struct {
	Path           string
	Records, Bytes int64
	Checksum       string
	// Gaps is how many of the Records are placeholders for rejected pairs.
	Gaps int64
	// Unterminated is set if the shard's last line has no line ending.
	Unterminated bool
	// Omitted is set if comments or blank lines were dropped. Parquet stores such lines in the row
	// of a neighbouring rule, so a shard with no rules cannot store them.
	Omitted   bool
	Numbering Numbering
	// Rules and Productions summarize the records that were written for a decoder or parser, so
	// that the job can warn if that tool would not accept them.
	Rules       rulefmt.Survey
	Productions lcfrsfmt.Survey
}

// writeShard creates a shard file and calls write to fill it. Every call creates a file with a new
// name, so a retried split cannot damage the shard of an earlier attempt.
func (s *Spec) writeShard(ctx context.Context, write func(io.Writer, *Shard) error) (Shard, error) {
	file, err := store.CreateIn(ctx, s.Dir, "shard")
	if err != nil {
		return Shard{}, err
	}
	shard := Shard{Path: file.Path()}
	err = file.Fill(func(out io.Writer) error { return write(out, &shard) })
	shard.Bytes, shard.Checksum = file.Size(), file.Checksum()
	return shard, err
}

// writeRows creates a Parquet shard and calls write to fill it.
func (s Writer) writeRows(ctx context.Context, write func(*rows, *Shard) error) (Shard, error) {
	return s.writeShard(ctx, func(out io.Writer, shard *Shard) error {
		l := s.Layout
		if l == nil {
			l = s.LayoutFor(nil)
		}
		file := &rows{Writer: columnar.NewWriter(out, l.Fields, l.metadata), layout: l}
		return cmp.Or(write(file, shard), file.Close())
	})
}

// writeText creates a text shard, compressed if s says so, and calls write to fill it.
func (s *Spec) writeText(ctx context.Context, write func(stream, *Shard) error) (Shard, error) {
	return s.writeShard(ctx, func(out io.Writer, shard *Shard) error {
		compressor, err := compression.NewWriter(s.Compression, out)
		if err != nil {
			return err
		}
		text := stream{bufio.NewWriterSize(compressor, 64<<10)}
		return cmp.Or(write(text, shard), text.Flush(), compressor.Close())
	})
}

// A stream writes a text shard. Like any [bufio.Writer], it remembers its first error, so only the
// last of several writes needs to be checked.
type stream struct{ *bufio.Writer }

func (s stream) writeLine(line []byte) error {
	_, _ = s.Write(line)
	return s.WriteByte('\n')
}
