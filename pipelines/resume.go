package pipelines

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/rulefold/rulefold/internal/format/wording"
	"github.com/rulefold/rulefold/internal/run/journal"
	"github.com/rulefold/rulefold/internal/store"
)

// openJournal begins the journal in the output's stage or, to resume, makes an
// earlier run's stage the output's.
func (j *job) openJournal(ctx context.Context) error {
	if j.out.IsStream() {
		return nil
	}
	others, err := j.out.Others(ctx)
	if err != nil {
		return err
	}
	earlier, err := journal.Find(ctx, others, j.provenance)
	switch {
	case j.Resume && err != nil:
		return err
	case j.Resume && earlier != "":
		unused := j.out.Stage.Dir
		if err := j.out.MoveTo(string(earlier)); err != nil {
			return err
		}
		store.RemoveTemp(ctx, unused)
		j.journal, j.resumed, j.out.Spec.Dir = earlier, true, string(earlier)
	default:
		if earlier != "" {
			j.Warn(fmt.Sprintf("starting again, though --resume would go on from the run in %s", earlier))
		}
		if j.journal, err = journal.Begin(ctx, j.out.Stage.Dir, j.provenance); err != nil {
			return store.Named(j.outPath, err)
		}
	}
	return j.journal.Uses(ctx, j.scratch)
}

// A runnerError is a failure of the runner or its cluster, and not of a work item.
type runnerError struct{ error }

// Error is one line, since the runner's own logs have the rest.
func (e runnerError) Error() string {
	const limit = 500
	text := strings.Join(strings.Fields(e.error.Error()), " ")
	return text[:min(len(text), limit)]
}

// explainFailure adds what only the job knows of an error: what became of its folders, and
// what each was for.
func (j *job) explainFailure(ctx context.Context, err error) error {
	if ctx.Err() == nil && !store.IsOutage(err) && j.journal.Lost(ctx) {
		j.journal = "" // so there is nothing to keep
		return fmt.Errorf("%s: the unfinished work was deleted while this job ran, as it is when another run writes the same output first (%w)", j.outPath, err)
	}
	if store.FailedIn(err, j.temp) {
		return fmt.Errorf("%w; --temp_location names another place for temporary files", err)
	}
	for _, stage := range j.stages {
		if store.FailedIn(err, stage.Dir) {
			return fmt.Errorf("%s: %w", stage.Name(), err)
		}
	}
	return err
}

// cleanUp ends a job that has returned err. If the same job could yet succeed,
// what is finished of it is kept.
func (j *job) cleanUp(ctx context.Context, err error) {
	_, runnerFailed := errors.AsType[runnerError](err)
	keep := err != nil && j.journal != "" && (j.resumed || j.committing || runnerFailed || ctx.Err() != nil || store.IsOutage(err))
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), store.CleanUpTime)
	defer cancel()
	if keep {
		finished, err := j.journal.Finished(ctx)
		if keep = finished > 0 || err != nil; keep {
			j.Warn(fmt.Sprintf("the work so far is kept in %s and %s; to go on, run the same command with --resume", j.journal, j.temp))
		}
	}
	if !keep {
		j.scratch.Remove(ctx)
	}
	j.scratch.Release()
	for _, stage := range j.stages {
		if err == nil { // Whatever other runs left can no longer be of use.
			others, _ := stage.Others(ctx)
			for _, dir := range others {
				journal.Journal(dir).Remove(ctx)
			}
		}
		if stage.Release(); !keep || stage.Dir != string(j.journal) {
			journal.Journal(stage.Dir).Remove(ctx)
		}
	}
}

func (j *job) reportReuse() {
	if j.Resume {
		j.Warn(fmt.Sprintf("resumed with %s of %s already done", wording.Count(int64(j.reused)), wording.Counted(int64(j.worked), "work item")))
	}
}
