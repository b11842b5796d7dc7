package main

import (
	"bufio"
	"cmp"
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
	f.BoolVar(&c.json, "json", false, "print the result as JSON")
	return c
}

// attach has a job report to the console.
func (c *console) attach(o *pipelines.RunOptions) {
	o.Progress = c.bar.Update
	o.Warn = func(message string) {
		c.bar.Clear()
		fmt.Fprintln(os.Stderr, "rulefold: warning:", wording.Escape(message))
	}
}

func (c *console) logIteration(i schemas.Iteration) {
	c.bar.Clear()
	report.Iteration(os.Stderr, i)
}

// defaultToStdout has a job without -o write its records to standard output: as JSON
// Lines, if JSON was asked for.
func (c *console) defaultToStdout(o *pipelines.OutputOptions) {
	if o.Path = cmp.Or(o.Path, "-"); o.Path == "-" && c.json {
		o.Format = cmp.Or(o.Format, "jsonl")
	}
}

// fail ends a job that returned an error.
func (c *console) fail(err error) error {
	c.bar.Clear()
	return failure{err}
}

// print writes a result to out, as JSON or as the text that render writes.
func (c *console) print(out io.Writer, result any, render func(io.Writer)) error {
	c.bar.Clear()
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

// finish prints the result of a job that has a summary, and its bad records.
func (c *console) finish(s *schemas.Summary, result any, render func(io.Writer)) error {
	out := os.Stdout
	if s.Output != nil && s.Output.Path == "-" {
		out = os.Stderr // Standard output has the records.
	}
	if err := c.print(out, result, render); err != nil {
		return err
	}
	report.Rejects(os.Stderr, s)
	if s.Rejected > 0 && !c.allowRejects {
		return errRejected
	}
	return nil
}

// summarize ends a job whose result is only a summary.
func (c *console) summarize(s *schemas.Summary, err error) error {
	if err != nil {
		return c.fail(err)
	}
	return c.finish(s, s, func(w io.Writer) { report.Summary(w, s) })
}
