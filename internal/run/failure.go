package run

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"slices"
	"strings"
	"syscall"

	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/internal/store"
	"github.com/rulefold/rulefold/internal/usage"
)

// A Failure is the error of a task, together with the step and split in which it occurred.
type Failure struct {
	Step  string
	Split int
	Err   error
}

func (f *Failure) Error() string { return f.Err.Error() }

func (f *Failure) Unwrap() error { return f.Err }

// A Locator adds the file name and line number to a [record.LineError] that occurred in a split. It
// returns any other error unchanged.
type Locator interface {
	Locate(ctx context.Context, split int, err error) error
}

// blame wraps err in a [Failure] for the given step and split, using locator, unless it is empty,
// to add the file and line. If err already contains a Failure, then a later step has failed, and
// blame returns that Failure.
func blame(ctx context.Context, step string, split int, locator Packed, err error) error {
	if later, ok := errors.AsType[*Failure](err); ok {
		return later
	} else if err == nil {
		return nil
	}
	if locator.Type != "" {
		if l, failure := Unpack[Locator](locator); failure == nil {
			err = l.Locate(context.WithoutCancel(ctx), split, err)
		}
	}
	return &Failure{step, split, err}
}

// ErrCommit marks an error that occurred while committing a job's output, after all the processing
// had succeeded.
var ErrCommit = errors.New("the work is done, but could not be committed")

// WhileCommitting wraps err so that it also matches [ErrCommit], without changing its message. It
// returns nil if err is nil.
func WhileCommitting(err error) error {
	if err == nil {
		return nil
	}
	return commitError{err}
}

type commitError struct{ error }

func (e commitError) Unwrap() []error { return []error{e.error, ErrCommit} }

// A RunnerError is a failure of the runner or its cluster, as opposed to the failure of a task.
type RunnerError struct{ Err error }

// Error returns the message as one line of at most 500 bytes. The runner's logs contain the rest.
func (e RunnerError) Error() string {
	const limit = 500
	text := strings.Join(strings.Fields(e.Err.Error()), " ")
	return strings.ToValidUTF8(text[:min(len(text), limit)], "")
}

func (e RunnerError) Unwrap() error { return e.Err }

// codes names the errors that callers can test for with errors.Is.
//
// A cluster returns only the text of an error, so the error's type is lost. A task that fails on a
// cluster therefore saves a report in the temporary folder, listing the codes of the errors that
// its own error matches. [Workspace.Explain] rebuilds the error from the report.
var codes = map[string]error{
	"not-utf8": record.ErrNotUTF8, "overflow": record.ErrOverflow, "changed": store.ErrChanged, "unavailable": store.ErrUnavailable,
	"missing": fs.ErrNotExist, "forbidden": fs.ErrPermission, "disk-full": syscall.ENOSPC, "quota": syscall.EDQUOT, "too-large": syscall.EFBIG,
	"commit": ErrCommit,
}

const reportPrefix = "failure-"

type report struct {
	Step    string
	Split   int
	Message string
	Codes   []string
	// Usage is set if the error was a usage.Error. Path is set if it was a store.WriteError.
	Usage bool
	Path  string
}

// fail records err, the error that a DoFn is about to return, for [Workspace.Explain]. It returns
// the error that the DoFn should return. On the direct runner it keeps the first error in memory,
// and on a cluster it saves a report.
//
// A runner that loses a worker may repeat the steps of a job that has already been committed. Those
// steps fail because their temporary files are gone. The job has succeeded nevertheless, so fail
// returns nil in that case.
func (w *Workspace) fail(ctx context.Context, err error) error {
	if w.pool != nil {
		w.failure = cmp.Or(w.failure, err)
	}
	f, ok := errors.AsType[*Failure](err)
	if w.pool != nil || !ok || w.TempDir == "" {
		return err
	}
	if committed, _ := store.Exists(ctx, w.OutcomePath()); committed {
		return nil
	}
	r := report{Step: f.Step, Split: f.Split, Message: f.Error()}
	for code, kind := range codes {
		if errors.Is(err, kind) {
			r.Codes = append(r.Codes, code)
		}
	}
	_, r.Usage = errors.AsType[*usage.Error](err)
	if writing, ok := errors.AsType[store.WriteError](err); ok {
		r.Path = writing.Path
	}
	// If the report cannot be saved, the user still gets the runner's version of the error.
	_ = Save(ctx, store.Join(w.TempDir, reportPrefix+recordName(f.Step, f.Split)), &r)
	if w.FailurePath != "" {
		_ = store.Replace(ctx, w.FailurePath, func(out io.Writer) error {
			_, err := fmt.Fprintln(out, r.Message)
			return err
		})
	}
	return err
}

// Explain returns the cause of err, an error returned by a runner. The cause is the recorded
// failure of a task; if several tasks failed, it is the failure in the earliest split. If no task
// recorded a failure, Explain wraps err in a [RunnerError].
func (w *Workspace) Explain(ctx context.Context, err error) error {
	if w.pool.stop(); err == nil || w.failure != nil {
		return w.failure
	}
	var reports []*report
	names, _ := store.Names(ctx, w.TempDir)
	for _, name := range names {
		if strings.HasPrefix(name, reportPrefix) {
			if r, err := Load[*report](ctx, store.Join(w.TempDir, name)); err == nil {
				reports = append(reports, r)
			}
		}
	}
	if len(reports) == 0 {
		return RunnerError{err}
	}
	r := slices.MinFunc(reports, func(a, b *report) int { return cmp.Compare(a.Split, b.Split) })
	return &Failure{r.Step, r.Split, r}
}

func (r *report) Error() string { return r.Message }

func (r *report) Unwrap() (kinds []error) {
	for _, code := range r.Codes {
		kinds = append(kinds, codes[code])
	}
	if r.Usage {
		kinds = append(kinds, usage.Errorf("%s", r.Message))
	}
	if r.Path != "" {
		kinds = append(kinds, store.WriteError{Path: r.Path, Err: errors.New(r.Message)})
	}
	return kinds
}
