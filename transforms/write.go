package transforms

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"maps"
	"slices"
	"sync"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/rulefold/rulefold/internal/dataset/input"
	"github.com/rulefold/rulefold/internal/dataset/output"
	"github.com/rulefold/rulefold/internal/format/wording"
	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/internal/run"
	"github.com/rulefold/rulefold/schemas"
)

func init() {
	run.Register[*writeStep[*record.RuleBatch]]()
	run.Register[*writeStep[*record.PairBatch]]()
	run.Register[*writeStep[*record.TreeBatch]]()
	run.Register[*writeStep[*record.ProductionBatch]]()
}

type writeStep[B record.Batch] struct {
	Spec *output.Spec
	// Source is set if the records may carry the user's own columns from the input files.
	Source  *planned
	Lexicon bool

	once   sync.Once
	layout *output.Layout
	err    error
}

// writer returns the writer for a task. The first call works out the output's columns, which depend
// on the columns of every input file.
func (w *writeStep[B]) writer(ctx context.Context) (output.Writer, error) {
	w.once.Do(func() {
		if w.Source != nil {
			var source *Source
			source, w.err = w.Source.load(ctx)
			w.layout = w.Spec.LayoutFor(slices.Collect(source.files))
		}
	})
	return output.Writer{Spec: w.Spec, Layout: w.layout}, w.err
}

func (w *writeStep[B]) Run(ctx context.Context, t *run.Task[B, run.Nothing]) (shard output.Shard, err error) {
	shard, err = w.write(ctx, slices.Max(t.Part) == 0, t.Batches, &t.Account)
	t.Made(shard.Path, shard.Checksum)
	return shard, err
}

func (w *writeStep[B]) write(ctx context.Context, first bool, batches iter.Seq[B], a *record.Account) (output.Shard, error) {
	out, err := w.writer(ctx)
	if err != nil {
		return output.Shard{}, err
	}
	switch batches := any(batches).(type) {
	case iter.Seq[*record.RuleBatch]:
		return out.WriteRules(ctx, first, batches, a)
	case iter.Seq[*record.PairBatch]:
		return out.WritePairs(ctx, batches, a)
	case iter.Seq[*record.TreeBatch]:
		return out.WriteTreeVerdicts(ctx, batches, a)
	case iter.Seq[*record.SentenceBatch]:
		return out.WriteTranslations(ctx, batches)
	}
	if w.Lexicon {
		return out.WriteLexicon(ctx, any(batches).(iter.Seq[*record.ProductionBatch]))
	}
	return out.WriteProductions(ctx, any(batches).(iter.Seq[*record.ProductionBatch]))
}

var errNoOutput = errors.New("a transform that writes needs an output; make one with Job.Create")

// A writing is the concluder of a transform that writes a file. The concluder for each kind of
// record embeds it and adds its own checks.
type writing[B record.Batch] struct {
	File   int
	Shards run.Ref[output.Shard]
	Source *planned // as in writeStep
}

// write adds a step that writes one shard for each work item of f. The concluder c stages the
// shards during the commit. The argument w must be c itself or the writing that c embeds; write
// initializes it. The summary may be nil.
func write[B record.Batch](s beam.Scope, f flow, out *Output, kind string, summary *schemas.Summary, c concluder[schemas.Summary], w *writing[B]) error {
	d, j := out.dest, out.job
	if out.written {
		return fmt.Errorf("%s: two transforms write to this output", d.Path)
	}
	if d.Kind, d.Columns, d.Synthetic = kind, f.Columns, f.Synthetic; f.source != nil {
		d.Synthetic = input.Synthetic(f.source.splits)
	}
	if summary == nil {
		summary = new(schemas.Summary)
	}
	if *w = (writing[B]{File: *j.indexOf(d)}); d.Format == input.Parquet && f.source != nil && !f.Derived {
		w.Source, f.need.Cells, f.need.Places, f.need.Origins = &f.source.planned, true, false, f.need.Origins || d.Annotated
	}
	w.Shards = apply(s, &f, "Write", &writeStep[B]{Spec: &d.Spec, Source: w.Source}).Ref()
	out.written, j.promises = true, append(j.promises, promise{f.lineage, c, summary})
	return nil
}

// conclude checks that every record that was read has been written, dropped or rejected. It returns
// the flow's summary, to which stage later adds the output.
func (w *writing[B]) conclude(_ context.Context, e *ended) (*schemas.Summary, error) {
	if e.Derived || e.Uncounted || e.weight() != "" {
		return &e.summary, nil
	}
	accounted := run.Sum(e.results, e.Binarizers...).Dropped + sumAsRead(e, w.Shards, func(s output.Shard) int64 { return s.Records - s.Gaps })
	for _, filter := range e.Filters {
		accounted += sumAsRead(e, filter, func(d drops) int64 { return d.Records })
	}
	for _, r := range e.results.Receipts(e.Later...) {
		accounted -= r.Partial
	}
	if accepted := e.accounts.Rules(0, maxSplits); accounted != accepted {
		return nil, fmt.Errorf("%d records were read and not rejected, but the runner has written or dropped %d", accepted, accounted)
	}
	return &e.summary, nil
}

// sumAsRead adds up a count over the tasks of a step that handled splits of the input. It skips the
// tasks that handled virtual rules.
func sumAsRead[R any](e *ended, step run.Ref[R], count func(R) int64) (n int64) {
	for i, value := range step.Values(e.results) {
		if e.results[string(step)][i].Part[0] < maxSplits {
			n += count(value)
		}
	}
	return n
}

func (w *writing[B]) stage(ctx context.Context, e *ended) error {
	shards, err := w.shards(ctx, e)
	if err != nil {
		return err
	}
	return w.prepare(ctx, e, shards)
}

// shards returns the shards that were written. If a user's transform dropped every batch, it writes
// and returns one empty shard.
func (w *writing[B]) shards(ctx context.Context, e *ended) ([]output.Shard, error) {
	if shards := w.Shards.Values(e.results); len(shards) > 0 {
		return shards, nil
	}
	step := writeStep[B]{Spec: &e.Files[w.File].Spec, Source: w.Source}
	empty, err := step.write(ctx, true, func(func(B) bool) {}, nil)
	return []output.Shard{empty}, err
}

// prepare stages the output, and describes it in the summary.
func (w *writing[B]) prepare(ctx context.Context, e *ended, shards []output.Shard) (err error) {
	if e.summary.Output, err = e.Files[w.File].Prepare(ctx, shards); err != nil {
		return err
	}
	if w.Source != nil {
		layout := e.Files[w.File].LayoutFor(slices.Collect(e.source.files))
		e.summary.Output.Renamed = layout.Renamed
		for _, warning := range layout.Warnings {
			e.warn(warning)
		}
	}
	if e.warnOfLosses(shards, w.Source != nil); e.source == nil {
		e.summary.Records = e.summary.Output.Records
	}
	return nil
}

// warnOfLosses warns about the columns, fields and comments of the input that the output could not
// store.
func (e *ended) warnOfLosses(shards []output.Shard, carried bool) {
	out := e.summary.Output
	for file := range e.source.files {
		if unread := file.Lost(out.Format, carried); len(unread) > 0 {
			e.warnf("%s: the columns %q are not copied to the output", file.Name, unread)
			break
		}
	}
	out.Losses = map[string]int64{}
	for _, r := range e.results.Receipts(e.Later...) {
		for loss, n := range r.Losses {
			out.Losses[loss] += n
		}
	}
	for _, loss := range slices.Sorted(maps.Keys(out.Losses)) {
		e.warnf("%s: %s had parts that the output cannot store: %s", out.Path, wording.Counted(out.Losses[loss], "rule"), loss)
	}
	if slices.ContainsFunc(shards, func(s output.Shard) bool { return s.Omitted }) {
		e.warnf("%s: some comments or blank lines were left out, because they are stored with a nearby rule and there was none", out.Path)
	}
}

// warnOfLimits records and warns about each reason why the tool that reads the output's format
// could not use the output.
func (e *ended) warnOfLimits(unmet []string) {
	out := e.summary.Output
	for _, limit := range unmet {
		out.UnmetLimits = append(out.UnmetLimits, limit)
		e.warnf("%s: %s", out.Path, wording.Escape(limit))
	}
}
