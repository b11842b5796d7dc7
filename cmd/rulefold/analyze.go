package main

import (
	"io"

	"github.com/spf13/cobra"

	"github.com/rulefold/rulefold/internal/report"
	"github.com/rulefold/rulefold/pipelines"
)

func analyzeCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "analyze INPUT...",
		Short: "Count a grammar's rules by rank, binarizability and complexity",
		Long: `Analyze factors every rule, finds the cheapest way to parse or decode with each
one that is not binarizable, and prints the tables of Huang et al. (2009) and
Zhang and Gildea (2007).

An INPUT is a file, a folder, a glob, or - for standard input. Its compression
and format are found from the content.`,
		Example: `  rulefold analyze rule-table.gz
  rulefold analyze 'shards/*.parquet' --objective parse,5gram-target --json
  rulefold analyze grammar.txt --annotate verdicts.parquet`,
	}
	var o pipelines.AnalyzeOptions
	f := cmd.Flags()
	c := newConsole(f)
	f.StringVar(&o.Annotate, "annotate", "", "also write every rule with its verdicts to this `path`, a Parquet file or folder/")
	searchFlags(f, &o.Search)
	inputFlags(f, &o.Input, c)
	runFlags(f, &o.Run)
	c.attach(&o.Run)

	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		o.Input.Paths = args
		a, err := pipelines.AnalyzeRules(cmd.Context(), o)
		if err != nil {
			return c.fail(err)
		}
		return c.finish(&a.Summary, a, func(w io.Writer) { report.RuleAnalysis(w, a) })
	}
	return cmd
}
