// Package output writes what jobs produce. Each work item writes a shard of
// its own, and when all have succeeded the shards become the user's file or
// folder.
package output

import (
	"cmp"
	"context"
	"io"

	"github.com/rulefold/rulefold/internal/input"
	"github.com/rulefold/rulefold/internal/storage"
	"github.com/rulefold/rulefold/schemas"
)

// A Spec is all that a worker must know to write a shard.
type Spec struct {
	// Dir is the folder for shards.
	Dir string
	// Format is [input.Parquet] or the name of a text format.
	Format, Compression string
	// Strip is set if rules are to be reduced to their permutations.
	Strip bool
	// Synthetic says how the records were generated, if any were.
	Synthetic string
	// Objectives, if any, make a Parquet output an annotated one.
	Objectives []string
}

// A Shard is the finished file of one work item.
type Shard struct {
	Item           int
	Path           string
	Records, Bytes int64
	// Unterminated is set if its last line has no line ending.
	Unterminated bool
	// Omitted is set if it was given lines that are no rule, and had no row to
	// keep them in.
	Omitted bool
}

// A Writer fills a shard. Its methods suit an [input.Visitor].
type Writer interface {
	Rule(r *input.Rule) error
	Between(text, format []byte) error
	// finish completes the content, and describes it in shard.
	finish(shard *Shard) error
}

// An Annotator is a [Writer] for an annotated output.
type Annotator interface {
	Writer
	// Annotate writes a rule with its verdicts, and takes the place of Rule.
	Annotate(r *input.Rule, v schemas.Verdict, complexity []schemas.Complexity) error
}

// WriteShard makes the shard of an item, with the content that fill gives it.
// Every call makes a new file, so a retried item disturbs nothing.
func (s Spec) WriteShard(ctx context.Context, item int, fill func(Writer) error) (Shard, error) {
	file, err := storage.CreateIn(ctx, s.Dir, "shard")
	if err != nil {
		return Shard{}, err
	}
	shard := Shard{Item: item, Path: file.Path()}
	err = file.Fill(func(out io.Writer) error {
		w, err := s.newWriter(out, item)
		if err != nil {
			return err
		}
		return cmp.Or(fill(w), w.finish(&shard))
	})
	shard.Bytes = file.Size()
	return shard, err
}

func (s Spec) newWriter(out io.Writer, item int) (Writer, error) {
	if s.Format == input.Parquet {
		return &parquetWriter{file: s.layout().NewWriter(out)}, nil
	}
	return s.newTextWriter(out, item)
}
