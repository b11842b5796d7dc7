// Package run turns the steps of a job into Beam transforms. It also adds what Beam's direct runner
// lacks: parallelism, cancellation, and grouping on disk.
//
// The package uses these terms:
//
//   - A work item ([Item]) is a unit of work: a split of the input, or a range of a grouping.
//     The code calls the number of either kind of work item its split.
//   - A [Step] is a function that processes one work item. It reads the item's batches in order,
//     emits batches of its own, and returns a small value, such as counts or the name of a shard.
//   - A [Task] is one execution of a step on one work item. It ends by emitting a [Result].
//   - A [Stage] is a step that has been added to a pipeline's graph.
//   - An entry is a key and a value that a task wants grouped by key.
//   - The submitter is the process that builds the pipeline and hands it to a runner.
//
// To build a pipeline, create a [Workspace]. Call [Begin] to apply the first step to the work
// items, and [Apply] to apply each further step to the batches of the previous one. A [Grouping]
// sorts the entries of some stages and turns them into new work items. [Gather] collects the
// results of the tasks. Work that comes before or after the steps, such as planning and committing,
// is done by a [Producer].
//
// A step's only side effect is to create files under new names. Later stages use only the files
// that are named in a result, and they use one result for each task. It is therefore safe for a
// runner to repeat any task.
//
// docs/architecture.md describes how a whole job runs.
package run

import (
	"cmp"
	"context"
	"iter"

	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/internal/run/shuffle"
	"github.com/rulefold/rulefold/internal/store"
)

// A Step processes the batches of one work item. It is implemented by a pointer to a struct that
// contains the step's options, which are sent to the workers as JSON. Run may be called from
// several goroutines at once. The result type R must be a struct.
type Step[In, Out record.Batch, R any] interface {
	Run(context.Context, *Task[In, Out]) (R, error)
}

// None is the result type of a step that returns no result. It is also the value of an [Item] that
// needs no value.
type None struct{}

// Nothing is the output type of a step that emits no batches.
type Nothing = *nothing

type nothing struct{ record.Header }

func (*nothing) Len() int { return 0 }

// A Task is one execution of a step. It provides the step's input and receives its output.
type Task[In, Out record.Batch] struct {
	// First is the first of the Batches. For a step that was added with [Begin], First is the work
	// item itself, and Batches yields nothing.
	First   In
	Batches iter.Seq[In]
	// Emit sends a batch to the step's main output, and SetAside sends a batch to its second
	// output. Both fill in the batch's header.
	Emit, SetAside func(Out) error
	Work
}

// Each calls f on each input batch, and stops at the first error.
func (t *Task[In, Out]) Each(f func(In) error) error {
	for b := range t.Batches {
		if err := f(b); err != nil {
			return err
		}
	}
	return nil
}

// Map calls f on each input batch, and emits the batch that f returns.
func (t *Task[In, Out]) Map(f func(In) (Out, error)) error {
	return t.Each(func(in In) error {
		out, err := f(in)
		if err != nil {
			return err
		}
		return t.Emit(out)
	})
}

// Work is the part of a [Task] that does not depend on the types of its batches.
type Work struct {
	record.Account
	// Part is the [record.Header.Part] of every batch that the task emits.
	Part []int
	// TempDir is a folder for temporary files that every worker can access.
	TempDir string
	// Warnings collects messages to show to the user.
	Warnings []string
	// Searches counts the distinct permutations or yields that the task has searched.
	Searches int64

	files   map[string]string
	entries *shuffle.Writer
	rejects *store.Writer
}

// Entries returns the destination for the entries that the task wants grouped. If combine is not
// nil, it may be used to merge the values of entries with equal keys before they are sent.
func (w *Work) Entries(combine record.Combine) record.Entries {
	w.entries.Combine = combine
	return w.entries
}

// Made records that the task has created the file at path. A resumed job reuses the task's result
// only if the file still has the given checksum. Made ignores an empty path.
func (w *Work) Made(path, checksum string) {
	if path != "" {
		w.files[path] = checksum
	}
}

// keepRejects makes the task write its rejected records to a temporary file, which is created when
// the first record is rejected.
func (w *Work) keepRejects(ctx context.Context) {
	var line []byte
	w.Keep = func(r record.Reject, text []byte) (err error) {
		if w.rejects == nil {
			if w.rejects, err = store.CreateIn(ctx, w.TempDir, "rejects"); err != nil {
				return err
			}
		}
		line = r.Append(line[:0], text)
		_, err = w.rejects.Write(line)
		return err
	}
}

// close finishes the task's files and fills in r. The argument err is the error that the step
// returned; if it is not nil, close only closes the rejects file and returns err.
func (w *Work) close(ctx context.Context, r *Result, err error) error {
	if w.rejects != nil {
		err = cmp.Or(err, w.rejects.Close())
		w.RejectsPath = w.rejects.Path()
		w.Made(w.RejectsPath, w.rejects.Checksum())
	}
	if err := cmp.Or(err, ctx.Err()); err != nil {
		return err
	}
	r.Measures, err = w.entries.Close(ctx)
	for _, load := range r.Measures.Loads {
		r.Shuffled += load.Bytes
	}
	for _, s := range r.Segments {
		w.Made(s.Path, s.Checksum)
	}
	r.Receipt, r.Warnings, r.Searches, r.Files = w.Receipt, w.Warnings, w.Searches, w.files
	return err
}
