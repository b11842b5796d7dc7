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
		Short: "Show how one rule or sentence pair factors, and what it costs",
		Long: `Explain shows the matrix of one permutation, its tree, the shift-reduce trace,
the rules that it factors into, and each step of its best strategies.

A PERMUTATION lists, in target order, the source position of each nonterminal.
A RULE is one line of a rule table or of an LCFRS, in quotes. For a production it
shows the position sets, and the reductions that binarize it.

For an aligned sentence PAIR, it draws the links and points out the words that
block binarization. --line picks a rule or a pair from a file.`,
		Example: `  rulefold explain 5,7,4,6,3,1,2
  rulefold explain 2,4,1,3 -o matrix.svg
  rulefold explain '[S] ||| [NP,1] [PP,2] [VP,3] ||| [NP,1] [VP,3] [PP,2] ||| 0'
  rulefold explain 'A -> B C D : <x1.1 "a" x2.1 x1.2, x3.1 "b" x3.2>'
  rulefold explain --format discodop 0123,1302
  rulefold explain 'a b c d ||| w x y z ||| 0-2 1-0 2-3 3-1'
  rulefold explain corpus.align --line 68 --source corpus.fr --target corpus.en`,
	}
	var o pipelines.ExplainOptions
	f := cmd.Flags()
	c := newConsole(f)
	f.StringVarP(&o.Output, "output", "o", "", "also draw the matrix and the tree in this `file`.svg")
	f.BoolVar(&o.Run.Overwrite, "overwrite", false, "replace outputs that exist")
	searchFlags(f, &o.Search)
	f.Int64Var(&o.Line, "line", 0, "explain the record that begins at this `line` or row of the file")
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
