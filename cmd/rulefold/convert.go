package main

import (
	"github.com/spf13/cobra"

	"github.com/rulefold/rulefold/pipelines"
)

func convertCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "convert INPUT... -o OUTPUT",
		Short: "Convert rules or word alignments to another format",
		Long: `Convert copies records from one file format to another, keeping their order.

A rule table can be converted to Parquet, which is much faster to analyze and
can be queried with SQL. Converting it back gives the same text, byte for byte.
With --to, rules can also be translated to another decoder's format, or reduced
to their permutations.

Word alignments, together with their sentences, can be converted to Parquet or
to any alignment format. An LCFRS can be converted to Parquet or to any LCFRS
format, but its original spacing is not kept.`,
		Example: `  # Convert a rule table to Parquet.
  rulefold convert examples/de-en.grammar -o de-en.parquet

  # Join an alignment and its sentences into one file of JSON Lines.
  rulefold convert examples/corpus.align \
    --source examples/corpus.de --target examples/corpus.en -o corpus.jsonl`,
	}
	var o pipelines.ConvertOptions
	f := cmd.Flags()
	outputFlags(f, &o.Output)
	f.StringVar(&o.Prefix, "prefix", "", "`text` that begins the virtual labels of a binarized grammar, which get no glue rules (default "+pipelines.DefaultPrefix+")")
	finishFlags(f, &o.Finish, &o.Finish.MaxRank, maxRankHelp)
	inputFlags(f, &o.Input)
	c := jobFlags(f, &o.Input, &o.Run)

	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		o.Input.Paths = args
		return c.finish(pipelines.Convert(cmd.Context(), o))
	}
	return cmd
}
