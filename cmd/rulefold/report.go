package main

import (
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"

	"github.com/rulefold/rulefold/internal/format/wording"
	"github.com/rulefold/rulefold/internal/present/report"
	"github.com/rulefold/rulefold/pipelines"
	"github.com/rulefold/rulefold/schemas"
)

const reportUsage = "The extension chooses the format: .html, .md, .csv, .tex or .json, or .svg or .pdf for the charts alone"

func reportCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "report RESULT.json...",
		Short: "Print a saved result, or compare several side by side",
		Long: `Report shows the results of earlier jobs without reading their input again.

Given the file that any job wrote with --result, report prints what that job
would have printed, including its warnings and first rejected records, and exits
with the job's status. This is how to read the result of a job on a cluster.

Given results of analyze, saved with --result, --json or --report FILE.json,
report prints their tables, or writes them to the file named by -o. Several
results are set side by side, under the names of their files.`,
		Example: `  # Save a result, and turn it into LaTeX tables later.
  rulefold analyze examples/de-en.grammar --result saved.json
  rulefold report saved.json -o saved.tex

  # Compare the sample grammar with 1,000 synthetic rules.
  rulefold analyze examples/de-en.grammar --result sample.json
  rulefold generate --records 1000 -o - | rulefold analyze - --result other.json
  rulefold report sample.json other.json`,
	}
	var o pipelines.ReportOptions
	f := cmd.Flags()
	c := newConsole(f)
	f.StringVarP(&o.Output, "output", "o", "", "write the tables to this `file` instead of printing them. "+reportUsage)
	f.BoolVar(&o.Run.Overwrite, "overwrite", false, "replace output files that already exist")
	allowRejectsFlag(f, c)
	c.attach(&o.Run)

	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		o.Results = args
		saved, err := pipelines.Results(cmd.Context(), o)
		if err != nil {
			return c.fail(err)
		}
		c.bar.Stop()
		for _, s := range saved {
			c.replay(s, len(saved) > 1)
		}
		if len(saved) == 1 && saved[0].Run != nil && o.Output == "" {
			return c.conclude(os.Stdout, saved[0].Result)
		}
		results, err := report.OnlyAnalyses(saved)
		switch {
		case err != nil:
			return c.fail(err)
		case c.json:
			if err := report.Write(os.Stdout, report.JSON, results...); err != nil {
				return c.fail(err)
			}
			return nil
		}
		return c.print(os.Stdout, nil, func(w io.Writer) {
			if o.Output == "" {
				report.Analyses(w, results...)
			} else {
				fmt.Fprintf(w, "Wrote %s.\n", wording.Escape(o.Output))
			}
		})
	}
	return cmd
}

// replay prints the warnings and training iterations that were saved with a result, as the job
// printed them while it ran. If named is true, each warning begins with the result's file name.
func (c *console) replay(s schemas.SavedResult, named bool) {
	if s.Run == nil {
		return
	}
	for _, warning := range s.Run.Warnings {
		if named {
			warning = s.File + ": " + warning
		}
		c.warn(warning)
	}
	var iterations []schemas.Iteration
	switch r := s.Result.(type) {
	case *schemas.Training:
		iterations = r.Iterations
	case *schemas.Aligning:
		iterations = r.Iterations
	}
	for _, i := range iterations {
		c.logIteration(i)
	}
}
