package transforms

import (
	"context"
	"errors"
	"fmt"

	"github.com/rulefold/rulefold/internal/dataset/output"
	"github.com/rulefold/rulefold/internal/run"
	"github.com/rulefold/rulefold/internal/run/journal"
	"github.com/rulefold/rulefold/internal/store"
	"github.com/rulefold/rulefold/internal/usage"
	"github.com/rulefold/rulefold/schemas"
)

// A resumption contains the state that lets a job continue from an earlier, unfinished run.
type resumption struct {
	provenance schemas.Provenance
	journal    journal.Journal // empty if there is no output to store it beside
	// opaque is set if the pipeline contains a user's function. Such a job cannot be resumed,
	// because there is no way to check that the function is unchanged.
	opaque bool
	// resumed is set if the journal was started by an earlier run.
	resumed bool
}

// Describe records the job's name and options, for the manifest of an output folder. The inputs are
// added to p automatically as they are opened.
//
// By calling Describe, you promise that the name, options and inputs fully determine the output.
// The job then records its finished work beside the output, so that [RunOptions.Resume] can be
// used. That does not apply to a pipeline that contains your own function.
//
// Call Describe first, then open every input, and then call [Job.Create].
func (j *Job) Describe(p schemas.Provenance) { j.provenance = p }

func (j *Job) usableJournal() (journal.Journal, error) {
	switch {
	case j.options.Resume && (j.opaque || j.provenance.Job == ""):
		return "", usage.Errorf("a pipeline of your own cannot be resumed, because rulefold cannot check that it is unchanged since the earlier run")
	case j.options.Resume && (len(j.outputs) == 0 || j.outputs[0].dest.IsStream()):
		return "", usage.Errorf("--resume needs an output file or folder, because finished work is kept beside the output")
	case j.opaque:
		return "", nil
	}
	return j.journal, nil
}

// openJournal starts a journal in the output's staging folder. When resuming, it instead adopts the
// staging folder and journal of the earlier run.
func (j *Job) openJournal(ctx context.Context, out *output.Destination) error {
	if out.IsStream() || j.provenance.Job == "" || j.options.DryRun {
		return nil
	}
	others, err := out.Others(ctx)
	if err != nil {
		return err
	}
	for _, dir := range others {
		if journal.Journal(dir).IsSubmitted(ctx) {
			j.warnf("%s: a job on a cluster may still be writing this output, in %s; if so, whichever job ends first deletes the other's work", out.Path, dir)
		}
	}
	earlier, err := journal.Find(ctx, others, j.provenance)
	switch {
	case j.options.Resume && err != nil:
		return err
	case j.options.Resume && earlier != "":
		unused := out.Staging.Dir
		if err := out.MoveTo(string(earlier)); err != nil {
			return err
		}
		store.RemoveTemp(ctx, unused)
		j.journal, j.resumed, out.Spec.Dir = earlier, true, string(earlier)
		j.files.Resumed = true
	default:
		if earlier != "" {
			j.warnf("starting again from the beginning; use --resume to continue the unfinished run in %s instead", earlier)
		}
		if j.journal, err = journal.Begin(ctx, out.Staging.Dir, j.provenance); err != nil {
			return store.Named(out.Path, err)
		}
	}
	return j.journal.Uses(ctx, j.scratch)
}

// explainFailure adds context to err that only the job has: whether its unfinished work was
// deleted, and what the folder named in the error was for.
func (j *Job) explainFailure(ctx context.Context, err error) error {
	if ctx.Err() == nil && !j.cleared && !store.IsOutage(err) && j.journal.Lost(ctx) {
		j.journal = "" // There is nothing left to keep.
		return fmt.Errorf("%s: the unfinished work was deleted while this job ran, probably because another run finished writing the same output first (%w)", j.outputs[0].dest.Path, err)
	}
	if store.FailedIn(err, j.TempDir()) {
		return fmt.Errorf("%w; use --temp_location to choose another folder for temporary files", err)
	}
	for _, d := range j.files.All {
		staging := d.Staging
		if staging.Dir != "" && store.FailedIn(err, staging.Dir) {
			return fmt.Errorf("%s: %w", staging.Name, err)
		}
	}
	return err
}

// cleanUp deletes the temporary files of a job that ended with err. If running the same job again
// could succeed, it keeps the finished work for --resume.
func (j *Job) cleanUp(ctx context.Context, err error) {
	_, runnerFailed := errors.AsType[run.RunnerError](err)
	keep := err != nil && j.journal != "" && !j.cleared && !j.running && (j.resumed || errors.Is(err, run.ErrCommit) || runnerFailed || ctx.Err() != nil || store.IsOutage(err))
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), store.CleanUpTime)
	defer cancel()
	if keep {
		finished, err := j.journal.Finished(ctx)
		if keep = finished > 0 || err != nil; keep {
			j.journal.MarkEnded(ctx)
			j.warnf("the work so far is kept in %s and %s; to continue, run the same command with --resume", j.journal, j.TempDir())
		}
	}
	if !keep && !j.running {
		j.scratch.Remove(ctx)
	}
	j.scratch.Release()
	for _, d := range j.files.All {
		switch own, dir := d.Role == output.Attached, d.Staging.Dir; {
		case dir == "" || !own && (j.running || j.cleared) || keep && dir == string(j.journal):
			d.Release()
		case err == nil:
			clearStaging(ctx, d.Staging, j.TempDir())
		default:
			d.Release()
			journal.Journal(dir).Remove(ctx, j.TempDir())
		}
	}
}
