package main

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/spf13/pflag"

	"github.com/rulefold/rulefold/internal/format/wording"
	"github.com/rulefold/rulefold/internal/present/report"
	"github.com/rulefold/rulefold/pipelines"
	"github.com/rulefold/rulefold/schemas"
)

// A console shows a job's progress and warnings on standard error, and its
// result on standard output.
type console struct {
	json         bool
	allowRejects bool
	bar          *report.ProgressBar
}

func newConsole(f *pflag.FlagSet) *console {
	c := &console{bar: report.NewProgressBar(os.Stderr)}
	f.BoolVar(&c.json, "json", false, "print the result as JSON instead of tables")
	return c
}

// attach sends a job's warnings and progress to the console.
func (c *console) attach(o *pipelines.RunOptions) {
	o.Warn = c.warn
	// Following a cluster's progress costs storage requests, so ask only if the bar is visible.
	if c.bar.Shown() {
		o.Progress = c.bar.Update
	}
}

func (c *console) warn(message string) {
	c.bar.Interrupt(func() { fmt.Fprintln(os.Stderr, "rulefold: warning:", wording.Escape(message)) })
}

func (c *console) logIteration(i schemas.Iteration) {
	c.bar.Interrupt(func() { report.Iteration(os.Stderr, i) })
}

// defaultToStdout sends a job's records to standard output if -o was not given. With --json,
// records on standard output are JSON Lines by default.
func (c *console) defaultToStdout(o *pipelines.OutputOptions) {
	if o.Path = cmp.Or(o.Path, "-"); o.Path == "-" && c.json {
		o.Format = cmp.Or(o.Format, "jsonl")
	}
}

// fail removes the progress bar, and marks err as a job's failure.
func (c *console) fail(err error) error {
	c.bar.Stop()
	return failure{err}
}

// print writes a result to out, as JSON or as the text that render writes.
func (c *console) print(out io.Writer, result any, render func(io.Writer)) error {
	c.bar.Stop()
	w := bufio.NewWriter(out)
	var err error
	if c.json {
		err = report.WriteJSON(w, result)
	} else {
		render(w)
	}
	if err := cmp.Or(err, w.Flush()); err != nil {
		return failure{err}
	}
	return nil
}

// finish prints what a pipeline returned: the plan of a job that was only submitted, or the
// result of a job that ran. It returns the error that decides the exit status.
func (c *console) finish(result any, err error) error {
	if pending, ok := errors.AsType[*pipelines.Pending](err); ok {
		return c.print(os.Stdout, pending.Submission, func(w io.Writer) { report.Submission(w, &pending.Submission) })
	} else if err != nil {
		return c.fail(err)
	}
	out := os.Stdout
	if written := report.Of(result).Output; written != nil && written.Path == "-" {
		out = os.Stderr // The records went to standard output, so keep the summary apart.
	}
	return c.conclude(out, result)
}

// conclude prints a job's result and its first rejected records. It returns the error that decides
// the exit status.
func (c *console) conclude(out io.Writer, result any) error {
	p := report.Of(result)
	if err := c.print(out, p.JSON, p.Text); err != nil {
		return err
	}
	report.Rejects(os.Stderr, p.Summary)
	if v, ok := result.(*schemas.Verification); ok && !v.Equivalent {
		return errDifferent
	}
	if p.Rejected > 0 && !c.allowRejects {
		return errRejected
	}
	return nil
}
