package transforms

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"unicode/utf8"

	"github.com/rulefold/rulefold/internal/dataset/output"
	"github.com/rulefold/rulefold/internal/run"
	"github.com/rulefold/rulefold/internal/store"
	"github.com/rulefold/rulefold/internal/usage"
	"github.com/rulefold/rulefold/schemas"
)

// blueprintName is the name of the blueprint's file in the job's temporary folder.
const blueprintName = "job"

// A blueprint describes a job to the first and last steps of its pipeline (the plan and the
// commit), which may run on any worker. The submitter saves it as a file.
type blueprint struct {
	// Run describes the job for the result file, and includes the warnings issued so far.
	Run schemas.Run
	// Requests contains the request of each source. It is nil if the submitter has already planned
	// the sources.
	Requests    []*request
	Conclusions []conclusion
	// Readings contains the last reading of each source that the pipeline reads.
	Readings []*reading
	// Checkpoint is the path of the final checkpoint of training, or "" if the job does not train.
	Checkpoint string
	Resume     bool

	// Files lists every file that the job writes. Rejects is the index of the rejects file in
	// Files, or nil if there is none. RejectsNamed is set if the user named that file, and so
	// expects it to exist even if it is empty.
	Files        []*output.Destination
	Rejects      *int
	RejectsNamed bool
	// Result and Summary are indices in Conclusions. The result file contains the result of the
	// first, with the summary of the second.
	Result, Summary int
	// Held means that the submitter publishes the outputs, and the pipeline only stages them.
	Held bool
	// Locates is set if a user's function sees records. The commit then saves the line numbers that
	// [Collection.Locate] needs.
	Locates bool
}

// complete adds the commit step to the pipeline, and returns the job's blueprint.
func (j *Job) complete(ctx context.Context) (b *blueprint, err error) {
	if err := cmp.Or(j.err, j.openRejects(ctx), j.openResult(ctx), j.checkOutputs()); err != nil {
		return nil, err
	}
	if j.work.Journal, err = j.usableJournal(); err != nil {
		return nil, err
	}
	if j.options.Async {
		if j.work.FailurePath, err = store.Abs(j.options.Result + schemas.FailureSuffix); err != nil {
			return nil, err
		}
	}
	j.work.Resumed, j.work.KeepRejects = j.resumed, j.rejects.Destination != nil
	run.Produce(j.scope, j.work, "Commit", &committer{j.work}, run.Gather(j.scope, j.work, j.work.Stages()[j.checkpointed:]...))

	b = &blueprint{
		Run:   schemas.Run{Version: schemas.RunVersion, Job: j.provenance.Job, Release: j.provenance.Release},
		Files: j.files.All, Rejects: j.indexOf(j.rejects.Destination), RejectsNamed: j.rejects.named != "",
		Checkpoint: j.checkpoint, Resume: j.options.Resume, Held: j.holds(), Locates: j.opaque,
	}
	for _, source := range j.sources {
		if source.reading != nil {
			b.Readings = append(b.Readings, source.reading)
		}
	}
	for _, p := range j.promises {
		packed, err := run.Pack(p.concluder)
		if err != nil {
			return nil, err
		}
		b.Conclusions = append(b.Conclusions, conclusion{p.flow, packed})
	}
	b.Result, b.Summary = j.lastResult()
	return b, nil
}

// lastResult chooses what the result file contains, as indices in j.promises. The result is the
// last promise that is not a writer's summary or, if they all are, the last of all. The summary is
// the last promise that fills in the Summary of that result.
func (j *Job) lastResult() (result, summary int) {
	for i, p := range j.promises {
		switch last := j.promises[result]; {
		case !p.isWriters() || last.isWriters():
			result, summary = i, i
		case p.result == summaryOf(last.result):
			summary = i
		}
	}
	return result, summary
}

func (j *Job) checkOutputs() error {
	for _, out := range j.outputs {
		if !out.written {
			return fmt.Errorf("%s: this output was created, but no transform writes to it", out.dest.Path)
		}
	}
	for _, d := range j.files.All {
		if !j.isDirect() && !utf8.ValidString(d.Spec.Dir+j.TempDir()) {
			return fmt.Errorf("%s: the paths of the output's folder and the temporary folder must be valid UTF-8, because they are sent to the runner as text", d.Path)
		}
		if j.options.Async && (d.IsStream() || d.Role == output.Attached) {
			return usage.Errorf("--async cannot be used to write %s, which only this process can write; send records to a file, and make reports afterwards from the --result file", d.Path)
		}
	}
	return nil
}

// holds reports whether the submitter, instead of the pipeline, publishes the outputs. That is
// always so on the direct runner, and there are two other cases. Only the submitter can write to a
// stream. And a user's DoFn might fail after the commit step has run, because the runner does not
// know that the DoFn must finish first.
func (j *Job) holds() bool {
	return j.isDirect() || j.work.Shared && !j.options.Async || slices.ContainsFunc(j.files.All, func(d *output.Destination) bool { return d.IsStream() })
}

// outliveSubmitter marks the job's folders as in use, so that other runs do not treat the job as
// dead when this process releases its locks. For an async job it also deletes any earlier result
// file, which could be mistaken for this job's result.
func (j *Job) outliveSubmitter(ctx context.Context) error {
	if j.options.Async {
		store.RemoveTemp(ctx, j.work.FailurePath)
		if i := slices.IndexFunc(j.files.All, func(d *output.Destination) bool { return d.Role == output.Result }); j.options.Overwrite {
			if err := j.files.All[i].Publish(ctx, store.Staged{Withdrawn: true}, nil); err != nil {
				return store.Named(j.options.Result, err)
			}
		}
	}
	return cmp.Or(j.scratch.Keep(), j.journal.MarkSubmitted(ctx))
}

// handOver saves the files that the first and last steps of the pipeline will load: the blueprint
// and, on the direct runner, the plan.
func (j *Job) handOver(ctx context.Context, b *blueprint) (err error) {
	if j.isDirect() {
		err = savePlan(ctx, j.TempDir(), j.sources, nil)
	} else {
		b.Requests = j.requests()
	}
	if err == nil && j.options.remoteWorkers() {
		err = j.outliveSubmitter(ctx)
	}
	if b.Run.Warnings = j.warnings; err != nil {
		return err
	}
	return run.Save(ctx, store.Join(j.TempDir(), blueprintName), b)
}
