// Package output writes what jobs produce. Each split is written to a shard of
// its own, and when all have succeeded the shards become the user's file or
// folder.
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

// A Spec is all that a worker must know to write a shard.
type Spec struct {
	// Dir is the folder for shards.
	Dir string
	// Kind is that of the records.
	Kind string
	// Format is [input.Parquet] or the name of a text format.
	Format, Compression string
	// Strip is set if rules are to be reduced to their permutations.
	Strip bool
	// Synthetic says how the records were generated, if any were.
	Synthetic string
	// Conform has a rule rewritten even in its own format, if its scale or its labels
	// are not as the format's tool wants them.
	Conform bool
	Columns
}

// A Writer writes shards. Without a Layout, Parquet has only our own columns.
type Writer struct {
	*Spec
	Layout *Layout
}

// Columns says what the records have, besides what reading would give them.
type Columns struct {
	// Made has a Format if the rules or productions were made in it, and not read.
	Made record.Table
	// Virtual begins the labels of virtual nonterminals, if there can be any.
	Virtual string
	// Merged rules have their frequencies.
	Merged bool
	// Annotated records have their verdicts, under Objectives if they are rules.
	Annotated  bool
	Objectives []string
	// Weighted adds to their verdicts how often each was counted.
	Weighted bool
	// BaseKnown is set if links are known to count from 0.
	BaseKnown bool
	// Aligned is set if the links come from parses, which Parquet and JSON have too.
	// Parsed is set if the pairs come with multitrees.
	Aligned, Parsed bool
}

// A Shard is the finished file of one split.
type Shard struct {
	Path           string
	Records, Bytes int64
	Checksum       string
	// Gaps counts those of the Records that stand for rejected pairs.
	Gaps int64
	// Unterminated is set if its last line has no line ending.
	Unterminated bool
	// Omitted is set if it was given lines that are no rule, and had no row to
	// keep them in.
	Omitted   bool
	Numbering Numbering
	// These are of the rules or the productions, if they were written for a tool.
	Rules       rulefmt.Survey
	Productions lcfrsfmt.Survey
}

// writeShard makes a new file at every call, so a retried split disturbs nothing.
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

// writeRows makes a shard of Parquet.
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

// writeText makes a shard of text.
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

// A stream is a shard of text. Like any bufio.Writer it keeps its first error, so
// only the last of several writes needs checking.
type stream struct{ *bufio.Writer }

func (s stream) writeLine(line []byte) error {
	_, _ = s.Write(line)
	return s.WriteByte('\n')
}
