package transforms

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"maps"
	"os"
	"slices"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/rulefold/rulefold/internal/dataset/input"
	"github.com/rulefold/rulefold/internal/dataset/output"
	"github.com/rulefold/rulefold/internal/format/wording"
	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/internal/run"
	"github.com/rulefold/rulefold/internal/store"
	"github.com/rulefold/rulefold/internal/usage"
	"github.com/rulefold/rulefold/schemas"
)

func init() {
	run.Register[*writeStep[*record.RuleBatch]]()
	run.Register[*writeStep[*record.PairBatch]]()
	run.Register[*writeStep[*record.ProductionBatch]]()
}

// OutputOptions say where a job writes its records.
type OutputOptions struct {
	// Path is a file, "-" for standard output or, if it ends in a slash, a
	// folder for shards and a manifest. A file named *.gz, *.bz2, *.zst or *.xz
	// is compressed.
	Path string `flag:"-"`
	// Format is one that the command lists. The default is Parquet for a folder or a file
	// named *.parquet, and otherwise the format that the rules have.
	Format string `flag:"to"`
}

// An Output is a file or a folder that a job is to write. Nothing appears there until the job has succeeded.
type Output struct {
	job  *Job
	dest *output.Destination
	// asked is the format that the options name or imply, if any.
	asked  string
	commit func(context.Context) error
}

// Create prepares an output, for one of the transforms that write. It is an error if that is an
// input, or exists and may not be overwritten. Bad records are kept beside the job's first output.
func (j *Job) Create(ctx context.Context, o OutputOptions) (*Output, error) {
	format, compression, err := output.Resolve(o.Path, o.Format)
	if err := cmp.Or(err, j.files.CheckNotInput(o.Path)); err != nil {
		return nil, err
	}
	if store.Is(j.options.Stdout, o.Path) && o.Path != os.DevNull {
		o.Path = output.Stdout
	}
	for _, d := range j.files.All {
		if store.Within(o.Path, d.Path) || store.Within(d.Path, o.Path) {
			return nil, usage.Errorf("%s and %s cannot both be written", d.Path, o.Path)
		}
	}
	d, err := j.open(ctx, o.Path)
	if err != nil {
		return nil, err
	}
	if err := d.CheckReplaceable(ctx); err != nil {
		return nil, err
	}
	if output.IsFolder(o.Path) && j.provenance.Options != nil { // whose shards are in another format by default
		j.provenance.Options["output"] = "folder"
	}
	d.Compression, d.Provenance = compression, j.provenance
	out := &Output{job: j, dest: d, asked: format}
	if j.outputs = append(j.outputs, out); len(j.outputs) > 1 {
		return out, nil
	}
	if err := j.openJournal(ctx, d); err != nil {
		return nil, err
	}
	return out, j.openRejects(ctx)
}

// open prepares a file that workers write.
func (j *Job) open(ctx context.Context, path string) (*output.Destination, error) {
	if err := j.options.checkVisible(path); err != nil {
		return nil, err
	}
	return j.files.Open(ctx, path)
}

// openBeside prepares a side file of records, whose shards go where a later run can find them.
func (o *Output) openBeside(ctx context.Context, path string) (*output.Destination, error) {
	d, err := o.job.open(ctx, path)
	if err == nil {
		o.job.files.Beside(d)
		d.Spec.Dir = o.dest.Spec.Dir
	}
	return d, err
}

type writeStep[B record.Batch] struct {
	Spec    *output.Spec
	Lexicon bool
}

func (w *writeStep[B]) Run(ctx context.Context, t *run.Task[B, run.Nothing]) (shard output.Shard, err error) {
	shard, err = w.write(ctx, slices.Max(t.Part) == 0, t.Batches, &t.Account)
	t.Made(shard.Path, shard.Checksum)
	return shard, err
}

func (w *writeStep[B]) write(ctx context.Context, first bool, batches iter.Seq[B], a *record.Account) (output.Shard, error) {
	switch batches := any(batches).(type) {
	case iter.Seq[*record.RuleBatch]:
		return w.Spec.WriteRules(ctx, first, batches, a)
	case iter.Seq[*record.PairBatch]:
		return w.Spec.WritePairs(ctx, batches, a)
	}
	if w.Lexicon {
		return w.Spec.WriteLexicon(ctx, any(batches).(iter.Seq[*record.ProductionBatch]))
	}
	return w.Spec.WriteProductions(ctx, any(batches).(iter.Seq[*record.ProductionBatch]))
}

var errNoOutput = errors.New("a transform that writes needs an output, which Job.Create makes")

// A finish is a writer's own part in a commit. Check finds what no later run could put right, and
// before comes while the shards are still there.
type finish struct {
	check  func([]output.Shard) error
	before func(context.Context, []output.Shard) error
	after  func(*schemas.Output, []output.Shard)
}

// write writes a shard for each split of a flow, and has the job commit them. The summary may be nil.
func write[B record.Batch](s beam.Scope, f flow, out *Output, kind string, summary *schemas.Summary, own finish) error {
	d, j := out.dest, out.job
	if out.commit != nil {
		return fmt.Errorf("%s: two transforms write to it", d.Path)
	}
	if d.Kind, d.Columns, d.Synthetic = kind, f.columns, f.synthetic; f.source != nil {
		d.Synthetic = input.Synthetic(f.source.splits)
	}
	step := &writeStep[B]{Spec: &d.Spec}
	written := apply(s, &f, "Write", step)
	// The caller's summary may be that of a result, which a report is to have without the output.
	var counts schemas.Summary
	f.conclude(&counts, func(_ context.Context, accounts *input.Accounts) error { return f.checkWritten(accounts, written) })
	var shards []output.Shard
	j.staging = append(j.staging, func(ctx context.Context) (err error) {
		if shards = written.Values(); len(shards) == 0 { // A user's transform has dropped every batch.
			shards = make([]output.Shard, 1)
			shards[0], err = step.write(ctx, true, func(func(B) bool) {}, nil)
		}
		if err == nil && own.before != nil {
			err = own.before(ctx, shards)
		}
		return err
	})
	out.commit = func(ctx context.Context) (err error) {
		if counts.Output, err = d.Commit(ctx, shards); err != nil {
			return store.Named(d.Path, err)
		}
		if f.warnOfLosses(counts.Output, shards); own.after != nil {
			own.after(counts.Output, shards)
		}
		if f.source == nil {
			counts.Records = counts.Output.Records
		}
		if summary != nil {
			*summary = counts
		}
		return nil
	}
	j.after(func(context.Context) error {
		if !f.uncounted && len(written.Results) < f.stream.Splits {
			return fmt.Errorf("the runner did not return a shard for each of the %d splits", f.stream.Splits)
		}
		if own.check != nil {
			return own.check(written.Values())
		}
		return nil
	})
	return nil
}

// checkWritten returns an error unless each record that was read has been written, dropped or rejected.
func (f flow) checkWritten(accounts *input.Accounts, written run.Outcome[output.Shard]) error {
	if f.derived || f.uncounted || f.source.first().Weight != "" {
		return nil
	}
	var accounted int64
	for i, shard := range written.Values() {
		if written.Results[i].Part[0] < len(f.source.splits) {
			accounted += shard.Records - shard.Gaps
		}
	}
	for _, r := range run.Receipts(f.later...) {
		accounted -= r.Partial
	}
	for _, dropped := range f.dropped {
		accounted += dropped()
	}
	if accepted := accounts.Rules(0, len(f.source.splits)); accounted != accepted {
		return fmt.Errorf("%d records were read and not rejected, but the runner has written or dropped %d", accepted, accounted)
	}
	return nil
}

// warnOfLosses says what the input had, and an output has no place for.
func (f flow) warnOfLosses(out *schemas.Output, shards []output.Shard) {
	j := f.job
	if f.source != nil {
		for file := range f.source.files {
			unread := file.Unread
			if file.Rules != nil && file.Rules.Sample.Counted && out.Format != input.Parquet { // The lines have what these columns do.
				unread = slices.DeleteFunc(slices.Clone(unread), func(name string) bool { return slices.Contains(input.FrequencyColumns, name) })
			}
			if len(unread) > 0 {
				j.warnf("%s: the columns %q are not copied to the output", file.Name, unread)
				break
			}
		}
	}
	out.Losses = map[string]int64{}
	for _, r := range run.Receipts(f.later...) {
		for loss, n := range r.Losses {
			out.Losses[loss] += n
		}
	}
	for _, loss := range slices.Sorted(maps.Keys(out.Losses)) {
		j.warnf("%s: left out of %s: %s", out.Path, wording.Counted(out.Losses[loss], "rule"), loss)
	}
	if slices.ContainsFunc(shards, func(s output.Shard) bool { return s.Omitted }) {
		j.warnf("%s: some comments or blank lines were left out, as there was no rule near them to store them with", out.Path)
	}
}

// warnOfLimits says why the tool of an output's format could not use it.
func (j *Job) warnOfLimits(out *schemas.Output, unmet []string) {
	for _, limit := range unmet {
		out.UnmetLimits = append(out.UnmetLimits, limit)
		j.warnf("%s: %s", out.Path, wording.Escape(limit))
	}
}
