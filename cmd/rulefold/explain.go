package main

import (
	"errors"
	"io"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/rulefold/rulefold/internal/present/report"
	"github.com/rulefold/rulefold/pipelines"
)

func explainCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "explain PERMUTATION | RULE | PAIR | FILE --line N",
		Short: "Show step by step how one rule or sentence pair is binarized",
		Long: `Explain takes one record and shows how it is factored: its permutation as a
matrix and as a tree, the steps of the shift-reduce algorithm, the rules that it
splits into, and the cheapest order in which to combine its nonterminals.

  PERMUTATION  The source position of each nonterminal, in target order, as in
               2,4,1,3.
  RULE         One line of a rule table or of an LCFRS, in quotes. For an LCFRS
               production, explain shows the positions that each child covers,
               and the steps that binarize the production.
  PAIR         An aligned sentence pair in quotes, as in 'a b ||| x y ||| 0-1 1-0'.
               Explain draws the links, and lists the blocks of words that
               prevent binarization.

To explain a record in a file, name the file and give --line.`,
		Example: `  # Explain a permutation, and also draw it as an image.
  rulefold explain 5,7,4,6,3,1,2 -o permutation.svg

  # Explain the fifth sentence pair of an aligned corpus.
  rulefold explain examples/corpus.align --line 5 \
    --source examples/corpus.de --target examples/corpus.en`,
	}
	var o pipelines.ExplainOptions
	f := cmd.Flags()
	c := newConsole(f)
	f.StringVarP(&o.Output, "output", "o", "", "also draw the matrix and the tree in this SVG `file`")
	f.BoolVar(&o.Run.Overwrite, "overwrite", false, "replace output files that already exist")
	searchFlags(f, &o.Search)
	f.Int64Var(&o.Line, "line", 0, "explain the record that begins at this `line` of the file, counting from 1. In Parquet, this is the row")
	inputFlags(f, &o.Input)
	c.attach(&o.Run)

	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		switch {
		case o.Line > 0:
			o.Input.Paths = args
		case f.Changed("line"):
			return errors.New("--line counts from 1")
		default:
			o.Text = strings.Join(args, " ")
		}
		e, err := pipelines.Explain(cmd.Context(), o)
		if err != nil {
			return c.fail(err)
		}
		return c.print(os.Stdout, e.Result(), func(w io.Writer) { report.Explanation(w, e) })
	}
	return cmd
}
