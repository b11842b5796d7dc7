package main

import (
	"github.com/spf13/cobra"

	"github.com/rulefold/rulefold/pipelines"
)

func alignCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "align BITEXT... [--grammar FILE] [-o OUTPUT]",
		Short: "Find word alignments for parallel text",
		Long: `Align finds which words of each sentence pair translate each other. Without
--grammar, it first trains on the input: a stochastic inversion transduction
grammar (SITG), and a hidden Markov model (HMM) for each direction. --model
chooses the links:

  sitg  The most probable links that a binary tree can derive. They are one-to-one
        and always binarizable.
  hmm   The links of the two HMMs, combined by --symmetrize. They can have any
        order, so use these to measure a corpus with 'rulefold analyze'.

With --iterations, --beam, --max-exact, --search original or --compare, or with
a grammar that has no HMMs, align instead parses by the weights of the rules, as
in Gascó et al. (2010). That is slower and less accurate.

A BITEXT has one tokenized pair on each line, as "source ||| target". If each
language is in a file of its own, name the files with --source and --target
instead. With --trees or --source-trees, a parse may not cross those trees'
brackets.

The output has one line for each pair, even a rejected pair, so that it stays in
step with the input. By default it goes to standard output as Pharaoh links, such
as "0-0 1-2". JSON Lines and Parquet also contain each parse and its weight.`,
		Example: `  # Train on a corpus, write its links, and score them against reference links.
  rulefold align --source examples/corpus.de --target examples/corpus.en \
    --gold examples/corpus.align -o predicted.align

  # Find links that no ITG constrains.
  rulefold align --source examples/corpus.de --target examples/corpus.en \
    --model hmm -o free.parquet`,
	}
	var o pipelines.AlignOptions
	f := cmd.Flags()
	outputFlags(f, &o.Output)
	f.StringVar(&o.Model, "model", "", "`kind` of links: sitg or hmm (default sitg)")
	f.StringVar(&o.Symmetrize, "symmetrize", "", "with --model hmm, the `method` that combines the two directions: intersect, union or grow-diag-final-and (default grow-diag-final-and)")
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
