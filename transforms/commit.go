package transforms

import (
	"context"
	"errors"
	"io/fs"

	"github.com/rulefold/rulefold/internal/dataset/output"
	"github.com/rulefold/rulefold/internal/progress"
	"github.com/rulefold/rulefold/internal/run"
	"github.com/rulefold/rulefold/internal/run/journal"
	"github.com/rulefold/rulefold/internal/store"
	"github.com/rulefold/rulefold/schemas"
)

// The last step of every pipeline is the commit. A runner may stop and repeat that step at any
// point, so it has three parts. Each part begins only after the previous part has saved a file in
// the job's temporary folder:
//
//  1. Compute the results, and stage every output under a new name. Save the list as "prepared",
//     unless another attempt has already saved one. (An attempt that the runner presumed dead may
//     still be running.)
//  2. Publish the files that "prepared" lists. This succeeds even if they are already published.
//     Then save "outcome".
//  3. Delete all the job's temporary files except "outcome".

func init() { run.RegisterProducer[*committer]() }

const preparedName = "prepared"

// An outcome contains everything that the first part of the commit produces.
type outcome struct {
	// Results contains the result of each of the blueprint's conclusions.
	Results    []run.Packed
	Warnings   []string
	Iterations []schemas.Iteration
	FirstLines firstLines
	// Files are the blueprint's files, each with its staged content.
	Files []*output.Destination
}

// firstLines maps a source and a split number to the location of the split's first line.
type firstLines map[int]map[int]schemas.Location

type committer struct{ Space *run.Workspace }

func (c *committer) Produce(ctx context.Context, gathered *run.Gathered, _ func(run.Signal) error) error {
	o, err := run.Load[*outcome](ctx, c.Space.OutcomePath())
	if errors.Is(err, fs.ErrNotExist) {
		if o, err = c.commit(ctx, gathered); err != nil {
			o, err = c.overtaken(ctx, err)
		}
	}
	if o == nil || err != nil {
		return err
	}
	if c.Space.FailurePath != "" {
		store.RemoveTemp(ctx, c.Space.FailurePath)
	}
	clearUp(ctx, o.Files, c.Space.TempDir)
	_, name := store.Split(c.Space.OutcomePath())
	store.RemoveTemp(ctx, c.Space.TempDir, name)
	return nil
}

// overtaken handles a failed attempt to commit. If another attempt committed and cleaned up in the
// meantime, the failure is harmless, and overtaken returns that attempt's outcome. Otherwise it
// returns failure.
func (c *committer) overtaken(ctx context.Context, failure error) (*outcome, error) {
	o, err := run.Load[*outcome](ctx, c.Space.OutcomePath())
	if err != nil {
		return nil, failure
	}
	for _, d := range o.Files {
		if d.Folder {
			d.Unmark(ctx)
		}
	}
	return o, nil
}

// commit runs the first two parts of the commit. If the submitter is to publish, it stops after the
// first part and returns a nil outcome.
func (c *committer) commit(ctx context.Context, gathered *run.Gathered) (*outcome, error) {
	progress.Enter(ctx, progress.Finishing)
	b, err := run.Load[*blueprint](ctx, store.Join(c.Space.TempDir, blueprintName))
	if err != nil {
		return nil, err
	}
	prepared := store.Join(c.Space.TempDir, preparedName)
	o, err := run.Load[*outcome](ctx, prepared)
	if errors.Is(err, fs.ErrNotExist) {
		if o, err = b.prepare(ctx, c.Space.TempDir, gathered); err == nil {
			o, err = run.SaveFirst(ctx, prepared, o)
			err = run.WhileCommitting(err)
		}
	}
	if err != nil || b.Held {
		return nil, err
	}
	if err = output.Publish(ctx, o.Files); err == nil {
		err = run.Save(ctx, c.Space.OutcomePath(), o)
	}
	return o, run.WhileCommitting(err)
}

// clearUp deletes the staging folders of published files, including any that other runs left for
// the same files. It does not touch the job's own temporary folder, or the attached files, which
// the submitter writes.
func clearUp(ctx context.Context, files []*output.Destination, tempDir string) {
	for _, d := range files {
		if d.Role != output.Attached {
			clearStaging(ctx, d.Staging, tempDir)
		}
	}
}

func clearStaging(ctx context.Context, s *store.Staging, tempDir string) {
	others, _ := s.Others(ctx) // Failing to clean up after other runs is harmless.
	s.Release()
	for _, dir := range append(others, s.Dir) {
		journal.Journal(dir).Remove(ctx, tempDir)
	}
}
