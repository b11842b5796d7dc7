package main

import (
	"io"

	"github.com/spf13/cobra"

	"github.com/rulefold/rulefold/internal/report"
	"github.com/rulefold/rulefold/pipelines"
)

func extractCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "extract INPUT... -o OUTPUT",
		Short: "Extract minimal rules from word-aligned sentences, or an LCFRS from a treebank",
		Long: `Extract writes the minimal synchronous rules of each sentence pair. With --trees
they are GHKM rules (Galley et al. 2004). Without, there is one for each node of
the pair's tree of phrase pairs (Zhang, Gildea and Chiang 2008).

As text, the default format is joshua without trees, isi with target trees, and
travatar with source trees.

Of a treebank it writes the counted LCFRS and its lexicon, in the format that the
output's name implies: *.rules for disco-dop, *.rcg for rparse, or else lcfrs.`,
		Example: `  rulefold extract corpus.align --source corpus.fr --trees corpus.trees -o rules.parquet
  rulefold extract corpus.align --bitext corpus.fr-en --merge --to moses -o rule-table.gz
  rulefold extract treebank.export -o grammar.rules`,
	}
	var o pipelines.ExtractOptions
	f := cmd.Flags()
	outputFlags(f, &o.Output)
	f.BoolVar(&o.Merge, "merge", false, "write each distinct rule once, with its count and relative frequencies")
	inputFlags(f, &o.Input)
	c := jobFlags(f, &o.Input, &o.Run)

	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		o.Input.Paths = args
		e, err := pipelines.Extract(cmd.Context(), o)
		if err != nil {
			return c.fail(err)
		}
		return c.finish(&e.Summary, e, func(w io.Writer) { report.Extraction(w, e) })
	}
	return cmd
}
