package main

import (
	"io"

	"github.com/spf13/cobra"

	"github.com/rulefold/rulefold/internal/report"
	"github.com/rulefold/rulefold/pipelines"
)

func trainCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "train BITEXT... -o GRAMMAR",
		Short: "Learn a stochastic ITG from parallel text",
		Long: `Train learns a bracketing SITG for align: first a lexical model with null links,
and then inside-outside EM. It logs each iteration's likelihood, which never falls
if the search is exact. An interrupted run goes on with --resume.`,
		Example: `  rulefold train corpus.en-fr -o sitg.gz
  rulefold train corpus.en-fr --grammar sitg.gz --iterations 3 -o better.gz`,
	}
	var o pipelines.TrainOptions
	f := cmd.Flags()
	outputFlags(f, &o.Output)
	weightedFlags(f, &o.Grammar, "rule `file` to re-estimate (default a new grammar)")
	sitgFlags(f, &o.SITG)
	c := newConsole(f)
	scheduleFlags(f, &o.Schedule, c)
	parsedFlags(f, &o.Input)
	rejectFlags(f, &o.Input, c)
	runFlags(f, &o.Run)
	c.attach(&o.Run)

	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		o.Input.Paths = args
		t, err := pipelines.Train(cmd.Context(), o)
		if err != nil {
			return c.fail(err)
		}
		return c.finish(&t.Summary, t, func(w io.Writer) { report.Summary(w, &t.Summary) })
	}
	return cmd
}
