package main

import (
	"github.com/spf13/cobra"

	"github.com/rulefold/rulefold/pipelines"
)

func analyzeCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "analyze INPUT...",
		Short: "Print the papers' tables for a grammar, a treebank or word alignments",
		Long: `Analyze factors every rule, finds the cheapest way to parse or decode with each
one that is not binarizable, and prints the tables of Huang et al. (2009).

For word alignments it prints Table 2 of Zhang and Gildea (2007), the branching
factor that each sentence pair needs, and beside it the phrase rank.

For an LCFRS grammar or a treebank it prints the least fan-out and complexity
that binarization can give (Gómez-Rodríguez et al. 2009).

An INPUT is a file, a folder, a glob, or - for standard input. Its compression
and format are found from the content.`,
		Example: `  rulefold analyze rule-table.gz
  rulefold analyze 'shards/*.parquet' --objective parse,5gram-target --json
  rulefold analyze grammar.txt --report report.html --report tables.tex
  rulefold analyze grammar.txt --annotate verdicts.parquet
  rulefold analyze table/ --group-by lang --report languages.html
  rulefold analyze corpus.align --source corpus.fr --target corpus.en
  rulefold analyze treebank.conllu`,
	}
	var o pipelines.AnalyzeOptions
	f := cmd.Flags()
	f.StringArrayVar(&o.Reports, "report", nil, "also write the result to this `file`: "+reportUsage+"; repeatable")
	f.StringVar(&o.Annotate, "annotate", "", "also write every record with its verdicts to this `path`, a Parquet file or folder/")
	f.StringVar(&o.Weight, "weight", "", "count each rule or pair as often as this Parquet `column` says; in text, count is the rule's own")
	f.StringArrayVar(&o.GroupBy, "group-by", nil, "also give the tables for each value of this `name`: a column, a Hive key, lhs or input_file; repeatable")
	searchFlags(f, &o.Search)
	inputFlags(f, &o.Input)
	c := jobFlags(f, &o.Input, &o.Run)

	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		o.Input.Paths = args
		return c.finish(pipelines.Analyze(cmd.Context(), o))
	}
	return cmd
}
