package main

import (
	"github.com/spf13/cobra"

	"github.com/rulefold/rulefold/pipelines"
)

func parseCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "parse INPUT... --grammar FILE [-o OUTPUT]",
		Short: "Parse both sentences of word-aligned pairs at once",
		Long: `Parse finds the best multitree for each word-aligned sentence pair, as in Kuhn
(2005). A multitree is a single tree that covers both sentences. The word links
limit which words can be paired, which makes parsing fast even with long rules.

INPUT is a file of word links. Name its sentences with --source and --target, or
with --bitext. If many of the links are marked as only possible, parsing is very
slow unless you add --links sure.

The grammar can be a rule table, a file in Kuhn's notation, or a model from
'rulefold train --model flat'.

The output has one line for each pair, even a rejected pair. A line contains the
multitree, the source tree and the target tree, separated by tabs. If the pair
has no parse, the line says why. JSON Lines and Parquet also contain the weights
and the size of the chart.`,
		Example: `  # Train a flat model, and print the parses that it gives.
  rulefold train --model flat examples/corpus.align \
    --source examples/corpus.de --target examples/corpus.en -o parser.model
  rulefold parse examples/corpus.align --grammar parser.model \
    --source examples/corpus.de --target examples/corpus.en

  # Parse a corpus with the rules that were extracted from it.
  rulefold extract examples/corpus.align \
    --source examples/corpus.de --target examples/corpus.en -o parser.grammar
  rulefold parse examples/corpus.align --grammar parser.grammar \
    --source examples/corpus.de --target examples/corpus.en -o parses.jsonl`,
	}
	var o pipelines.ParseOptions
	f := cmd.Flags()
	outputFlags(f, &o.Output)
	weightedFlags(f, &o.Grammar, "`file` with the rules or the flat model to parse with (required)")
	guideFlags(f, &o.Guide, &o.Input.Alignments)
	formatFlags(f, &o.Input)
	pairFlags(f, &o.Input.Alignments)
	c := jobFlags(f, &o.Input, &o.Run)

	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		o.Input.Paths = args
		c.defaultToStdout(&o.Output)
		return c.finish(pipelines.Parse(cmd.Context(), o))
	}
	return cmd
}
