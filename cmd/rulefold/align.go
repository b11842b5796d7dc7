package main

import (
	"github.com/spf13/cobra"

	"github.com/rulefold/rulefold/pipelines"
)

func alignCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "align BITEXT... [--grammar FILE] [-o OUTPUT]",
		Short: "Find word alignments for parallel text",
		Long: `Align finds which words of each sentence pair translate each other. It parses
the pair with a stochastic inversion transduction grammar (SITG), as in Gascó et
al. (2010), and writes the word links of the best parse. Without --grammar, it
first trains a SITG on the input.

A BITEXT has one tokenized pair on each line, as "source ||| target". If each
language is in a file of its own, name the files with --source and --target
instead. With --trees or --source-trees, a parse may not cross those trees'
brackets.

The output has one line for each pair, even a rejected pair, so that it stays in
step with the input. By default it goes to standard output as Pharaoh links, such
as "0-0 1-2". JSON Lines and Parquet also contain each parse and its weight.`,
		Example: `  # Train on a corpus and print its links.
  rulefold align --source examples/corpus.de --target examples/corpus.en

  # Write the links to a file, and score them against reference links.
  rulefold align --source examples/corpus.de --target examples/corpus.en \
    --gold examples/corpus.align -o predicted.align`,
	}
	var o pipelines.AlignOptions
	f := cmd.Flags()
	outputFlags(f, &o.Output)
	weightedFlags(f, &o.Grammar, "rule `file` of the SITG (default: train a SITG on the input)")
	sitgFlags(f, &o.SITG)
	f.StringVar(&o.Gold, "gold", "", "report precision, recall and alignment error rate against the reference links in this `file`. With several inputs, the links are those of the last")
	f.BoolVar(&o.Compare, "compare", false, "run both values of --search, and report how often the enlarged search finds a better parse")
	scheduleFlags(f, &o.Schedule)
	parsedFlags(f, &o.Input)
	c := jobFlags(f, &o.Input, &o.Run)
	o.Schedule.Finished = c.logIteration

	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		o.Input.Paths = args
		c.defaultToStdout(&o.Output)
		return c.finish(pipelines.Align(cmd.Context(), o))
	}
	return cmd
}
