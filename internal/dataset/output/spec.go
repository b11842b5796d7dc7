// Package output writes what jobs produce. Each work item writes a shard of
// its own, and when all have succeeded the shards become the user's file or
// folder.
package output

import (
	"bufio"
	"cmp"
	"context"
	"io"

	"github.com/rulefold/rulefold/internal/dataset/input"
	"github.com/rulefold/rulefold/internal/format/rulefmt"
	"github.com/rulefold/rulefold/internal/store"
	"github.com/rulefold/rulefold/internal/store/compression"
	"github.com/rulefold/rulefold/schemas"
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
	// Annotated gives Parquet rows their verdicts, under Objectives if they are rules.
	Annotated  bool
	Objectives []string
	MaxWork    int64 // for those of pairs
	// Weighted adds to the verdicts of rules how often each was counted.
	Weighted bool

	// RuleFormat is the text format of rules that are made rather than read, and
	// Counted gives them their frequencies.
	RuleFormat string
	Scale      string // if not the format's
	Counted    bool
	// Conform has a rule rewritten even in its own format, if its scale or its labels
	// are not as the format's tool wants them. Blocks puts the format's BlockEnd after each.
	Conform, Blocks bool
	// Virtual begins the labels of virtual nonterminals, if there can be any.
	Virtual string
	// BaseKnown is set if links are known to count from 0.
	BaseKnown bool
	// Aligned is set if the links come from parses, which Parquet and JSON have too.
	// Parsed is set if the pairs come with multitrees.
	Aligned, Parsed bool
}

// A Shard is the finished file of one work item.
type Shard struct {
	Item           int
	Path           string
	Records, Bytes int64
	Checksum       string
	// Unterminated is set if its last line has no line ending.
	Unterminated bool
	// Omitted is set if it was given lines that are no rule, and had no row to
	// keep them in.
	Omitted   bool
	Numbering Numbering
	// Losses counts the rules that had to do without each kind of field.
	Losses map[string]int64
	// Survey is that of rules that were written for a tool.
	Survey rulefmt.Survey
}

func byItem(a, b Shard) int { return cmp.Compare(a.Item, b.Item) }

// A RuleWriter fills a shard. Its methods suit an [input.Visitor].
type RuleWriter interface {
	Rule(r *input.Rule) error
	Between(text, format []byte) error
	// finish completes the content, and describes it in shard.
	finish(shard *Shard) error
}

// An Annotator is a [RuleWriter] for an annotated output.
type Annotator interface {
	RuleWriter
	// Annotate writes a rule with its verdicts, and takes the place of Rule.
	Annotate(r *input.Rule, v schemas.RuleVerdict, complexity []schemas.Complexity) error
}

// WriteRules makes the shard of an item, with the rules that fill gives it.
func (s Spec) WriteRules(ctx context.Context, item int, fill func(RuleWriter) error) (Shard, error) {
	return s.writeShard(ctx, item, func(out io.Writer, shard *Shard) (err error) {
		var w RuleWriter
		if s.Format == input.Parquet {
			w = &ruleRows{file: s.layout().NewWriter(out), weighted: s.Weighted}
		} else if w, err = s.newTextWriter(out, item); err != nil {
			return err
		}
		return cmp.Or(fill(w), w.finish(shard))
	})
}

// writeShard makes a new file at every call, so a retried item disturbs nothing.
func (s Spec) writeShard(ctx context.Context, item int, write func(io.Writer, *Shard) error) (Shard, error) {
	file, err := store.CreateIn(ctx, s.Dir, "shard")
	if err != nil {
		return Shard{}, err
	}
	shard := Shard{Item: item, Path: file.Path()}
	err = file.Fill(func(out io.Writer) error { return write(out, &shard) })
	shard.Bytes, shard.Checksum = file.Size(), file.Checksum()
	return shard, err
}

// A stream is a shard of text. Like any bufio.Writer it keeps its first error, so
// only the last of several writes needs checking.
type stream struct {
	*bufio.Writer
	compressor io.Closer
}

func (s Spec) newStream(out io.Writer) (stream, error) {
	compressor, err := compression.NewWriter(s.Compression, out)
	return stream{bufio.NewWriterSize(compressor, 64<<10), compressor}, err
}

func (s stream) writeLine(line []byte) error {
	_, _ = s.Write(line)
	return s.WriteByte('\n')
}

func (s stream) close() error { return cmp.Or(s.Flush(), s.compressor.Close()) }
