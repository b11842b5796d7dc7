package transforms

import (
	"cmp"
	"context"
	"errors"
	"io"
	"maps"
	"slices"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/rulefold/rulefold/internal/dataset/input"
	"github.com/rulefold/rulefold/internal/dataset/output"
	"github.com/rulefold/rulefold/internal/format/rulefmt"
	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/internal/run"
	"github.com/rulefold/rulefold/internal/store/compression"
	"github.com/rulefold/rulefold/internal/usage"
	"github.com/rulefold/rulefold/schemas"
)

func init() {
	run.Register[*labelStep]()
	registerConcluder[*gluing]()
}

// WriteGlue writes the glue rules with which a toolkit's decoder joins the translations of
// neighbouring spans. They go to the file at path, in the format of out, to which [WriteRules] must
// already have been told to write the same rules. Both files appear together.
//
// There are glue rules for each left-hand side that is not virtual, and for X, which decoders give
// to an unknown word. Their own left-hand side is GOAL. [Decode] needs no glue rules.
func WriteGlue(ctx context.Context, s beam.Scope, rules Rules, out *Output, path string) error {
	f := rules.flow
	if out == nil || !out.written {
		return errors.New("call WriteRules before WriteGlue, because it chooses the format")
	}
	c := &gluing{Format: out.dest.Format}
	if c.Format == input.Parquet {
		c.Format = cmp.Or(f.table().Format, "hiero")
	}
	format, _ := rulefmt.Lookup(c.Format)
	if err := format.CheckGlue(); err != nil {
		return usage.Errorf("--glue: %v", err)
	}
	if path == output.Stdout || output.IsFolder(path) {
		return usage.Errorf("--glue must name a file")
	}
	if err := f.job.checkUnclaimed("glue rules", path); err != nil {
		return err
	}
	d, err := f.job.open(ctx, path, output.Side)
	if err != nil {
		return err
	}
	_, d.Compression = output.Implied(path)
	step := &labelStep{Prefix: cmp.Or(f.Columns.Virtual, DefaultPrefix)}
	c.File, c.Labels = *f.job.indexOf(d), apply(s, &f, "CollectLabels", step).Ref()
	conclude(f, c)
	return nil
}

type labelSet struct{ Labels map[string]bool }

func (s *labelSet) Merge(other labelSet) {
	if s.Labels == nil {
		s.Labels = map[string]bool{}
	}
	maps.Copy(s.Labels, other.Labels)
}

// labelStep collects the left-hand sides that are not virtual.
type labelStep struct{ Prefix string }

func (step *labelStep) Run(ctx context.Context, t *run.Task[*record.RuleBatch, run.Nothing]) (labelSet, error) {
	var decoder record.Decoder
	found := labelSet{map[string]bool{}}
	return found, record.Each(ctx, &t.Account, t.Batches, func(r *record.Rule) error {
		e, err := decoder.Decode(r)
		if err != nil {
			return nil // The writer rejects the rule.
		}
		if !rulefmt.HasPrefix(e.LHS, step.Prefix) {
			found.Labels[e.LHS] = true
		}
		return nil
	})
}

type gluing struct {
	File   int
	Format string
	Labels run.Ref[labelSet]
}

func (c *gluing) conclude(_ context.Context, e *ended) (*schemas.Summary, error) {
	return &e.summary, nil
}

func (c *gluing) stage(ctx context.Context, e *ended) error {
	d := e.Files[c.File]
	format, _ := rulefmt.Lookup(c.Format)
	return d.Fill(ctx, func(w io.Writer) error {
		text, err := format.AppendGlue(nil, slices.Collect(maps.Keys(run.Sum(e.results, c.Labels).Labels)))
		if err != nil {
			return err
		}
		compressor, err := compression.NewWriter(d.Compression, w)
		if err != nil {
			return err
		}
		_, err = compressor.Write(text)
		return cmp.Or(err, compressor.Close())
	})
}
