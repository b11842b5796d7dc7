package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/rulefold/rulefold/internal/format/wording"
	"github.com/rulefold/rulefold/pipelines"
)

func analyzeCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "analyze INPUT...",
		Short: "Measure a grammar, a word alignment or a treebank",
		Long: `Analyze measures how much of its input can be binarized, and what the rest costs
to parse. What it prints depends on the kind of input:

  Rule table  The number of rules of each rank (number of nonterminals), how
              many are binarizable, and the cheapest way to parse or decode with
              those that are not (Huang et al. 2009).
  Alignment   The rank of the largest rule that each sentence pair needs, called
              its branching factor (Zhang and Gildea 2007).
  Treebank    The least fan-out and parsing complexity that binarization can
  or LCFRS    reach (Gómez-Rodríguez et al. 2009). For a treebank, also the gap
              degree of its sentences, and how many are well-nested.

An INPUT is a file, a folder, a quoted glob, a gs:// URL, or - for standard
input. Its format and compression are detected from its content.`,
		Example: `  # Measure a grammar, and also write the tables with charts as a web page.
  rulefold analyze examples/de-en.grammar --report grammar.html

  # Measure a word alignment.
  rulefold analyze examples/corpus.align \
    --source examples/corpus.de --target examples/corpus.en`,
	}
	var o pipelines.AnalyzeOptions
	f := cmd.Flags()
	f.StringArrayVar(&o.Reports, "report", nil, "also write the tables to this `file`; repeatable. "+reportUsage)
	f.StringVar(&o.Annotate, "annotate", "", "also write every record, with its own results in extra columns, to this `path`: a Parquet file or a folder/")
	f.StringVar(&o.Weight, "weight", "", "count each record as many times as this Parquet `column` says. For a text grammar, the value count uses each rule's own count")
	f.StringArrayVar(&o.GroupBy, "group-by", nil, "also print the tables for each value of this `name`: a column, the key of key=value folders, lhs (the left-hand side) or input_file. Repeat the flag to group by several")
	searchFlags(f, &o.Search)
	treeFlags(f, &o.Trees)
	inputFlags(f, &o.Input)
	c := jobFlags(f, &o.Input, &o.Run)

	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		o.Input.Paths = args
		if slices.Contains([]string{".csv", ".tsv", ".json", ".jsonl", ".txt"}, filepath.Ext(o.Annotate)) {
			c.warn("--annotate always writes Parquet, even to " + o.Annotate)
		}
		result, err := pipelines.Analyze(cmd.Context(), o)
		if err == nil && len(o.Reports) > 0 && !c.json {
			defer fmt.Fprintf(os.Stderr, "\nWrote %s.\n", wording.Escape(strings.Join(o.Reports, ", ")))
		}
		return c.finish(result, err)
	}
	cmd.SetFlagErrorFunc(func(_ *cobra.Command, err error) error {
		if unknown, ok := errors.AsType[*pflag.NotExistError](err); ok && slices.Contains([]string{"o", "output"}, unknown.GetSpecifiedName()) {
			return errors.New("analyze has no -o; use --report FILE to save the tables, or --annotate FILE.parquet for the results of each record")
		}
		return err
	})
	return cmd
}
