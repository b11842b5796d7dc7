package run

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"io"
	"io/fs"
	"slices"
	"strings"
	"syscall"

	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/internal/store"
)

// A Failure is the error of a task.
type Failure struct {
	Step  string
	Split int
	Err   error
}

func (f *Failure) Error() string { return f.Err.Error() }

func (f *Failure) Unwrap() error { return f.Err }

// blame makes an error a step's [Failure], unless it is that of a later step.
func blame(step string, split int, err error) error {
	if later, ok := errors.AsType[*Failure](err); ok {
		return later
	} else if err == nil {
		return nil
	}
	return &Failure{step, split, err}
}

// A RunnerError is a failure of the runner or its cluster, and not of a task.
type RunnerError struct{ Err error }

// Error is one line, since the runner's own logs have the rest.
func (e RunnerError) Error() string {
	const limit = 500
	text := strings.Join(strings.Fields(e.Err.Error()), " ")
	return text[:min(len(text), limit)]
}

func (e RunnerError) Unwrap() error { return e.Err }

// Only text comes back from a runner. So on a cluster, a task that fails leaves a report in
// the temporary folder, with a code for each of these errors that its own error is.
var codes = map[string]error{
	"not-utf8": record.ErrNotUTF8, "overflow": record.ErrOverflow, "changed": store.ErrChanged, "unavailable": store.ErrUnavailable,
	"missing": fs.ErrNotExist, "forbidden": fs.ErrPermission, "disk-full": syscall.ENOSPC, "quota": syscall.EDQUOT, "too-large": syscall.EFBIG,
}

const reportPrefix = "failure-"

type report struct {
	Step    string
	Split   int
	Message string
	Codes   []string
	// Line is that of a record.LineError, and Path that of a store.WriteError.
	Line *int64
	Path string
}

// fail keeps the error that a DoFn is about to return, if it is not nil.
func (w *Workspace) fail(ctx context.Context, err error) error {
	f, ok := errors.AsType[*Failure](err)
	if w.pool != nil {
		w.failure = cmp.Or(w.failure, err)
	}
	if w.pool != nil || !ok || w.TempDir == "" {
		return err
	}
	r := report{Step: f.Step, Split: f.Split, Message: f.Error()}
	for code, kind := range codes {
		if errors.Is(err, kind) {
			r.Codes = append(r.Codes, code)
		}
	}
	if at, ok := errors.AsType[*record.LineError](err); ok {
		r.Line = &at.Line
	}
	if writing, ok := errors.AsType[store.WriteError](err); ok {
		r.Path = writing.Path
	}
	// If this fails too, the job has the runner's account of the error.
	_ = store.Replace(ctx, store.Join(w.TempDir, reportPrefix+recordName(f.Step, f.Split)), func(out io.Writer) error { return encodeTo(out, &r) })
	return err
}

// explain returns the failure that has made a runner return err. Of several it is the earliest.
func (w *Workspace) explain(ctx context.Context, err error) error {
	if err == nil || w.failure != nil {
		return w.failure
	}
	var reports []*report
	names, _ := store.Names(ctx, w.TempDir)
	for _, name := range names {
		var content bytes.Buffer
		if strings.HasPrefix(name, reportPrefix) && store.Copy(ctx, &content, store.Join(w.TempDir, name)) == nil {
			if r, err := Decode[*report](content.Bytes()); err == nil && w.decoders[r.Step] != nil {
				reports = append(reports, r)
			}
		}
	}
	if len(reports) == 0 {
		return RunnerError{err}
	}
	r := slices.MinFunc(reports, func(a, b *report) int { return cmp.Compare(a.Split, b.Split) })
	if r.Line != nil {
		return &Failure{r.Step, r.Split, &record.LineError{Line: *r.Line, Err: r}}
	}
	return &Failure{r.Step, r.Split, r}
}

func (r *report) Error() string { return r.Message }

func (r *report) Unwrap() (kinds []error) {
	for _, code := range r.Codes {
		kinds = append(kinds, codes[code])
	}
	if r.Path != "" {
		kinds = append(kinds, store.WriteError{Path: r.Path, Err: errors.New(r.Message)})
	}
	return kinds
}
