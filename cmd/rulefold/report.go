package main

import (
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"

	"github.com/rulefold/rulefold/internal/format/wording"
	"github.com/rulefold/rulefold/internal/present/report"
	"github.com/rulefold/rulefold/pipelines"
)

const reportUsage = "*.html, *.md, *.csv, *.tex or *.json, or *.svg or *.pdf for the charts"

func reportCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "report RESULT.json...",
		Short: "Render saved results of analyze again, alone or side by side",
		Long: `Report reads results that analyze has saved, with --json or --report FILE.json,
and renders them without reading the corpus again. Several are set side by side,
under the names of their files.

Without -o it prints the tables.`,
		Example: `  rulefold report grammar.json -o report.html
  rulefold report hiero.json ghkm.json -o tables.tex
  rulefold report 'results/*.json'`,
	}
	var o pipelines.ReportOptions
	f := cmd.Flags()
	c := newConsole(f)
	f.StringVarP(&o.Output, "output", "o", "", "`file` to write: "+reportUsage)
	f.BoolVar(&o.Run.Overwrite, "overwrite", false, "replace outputs that exist")
	c.attach(&o.Run)

	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		o.Results = args
		results, err := pipelines.Report(cmd.Context(), o)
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
