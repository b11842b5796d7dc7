package main

import (
	"io"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/rulefold/rulefold/internal/report"
	"github.com/rulefold/rulefold/pipelines"
)

func explainCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "explain PERMUTATION | RULE",
		Short: "Show how one rule factors, and what it costs",
		Long: `Explain shows the matrix of one permutation, its tree, the shift-reduce trace,
the rules that it factors into, and each step of its best strategies.

A PERMUTATION lists, in target order, the source position of each nonterminal.
A RULE is one line of a rule table, in quotes.`,
		Example: `  rulefold explain 5,7,4,6,3,1,2
  rulefold explain '[S] ||| [NP,1] [PP,2] [VP,3] ||| [NP,1] [VP,3] [PP,2] ||| 0'`,
	}
	var o pipelines.ExplainOptions
	f := cmd.Flags()
	c := newConsole(f)
	searchFlags(f, &o.Search)
	f.StringVar(&o.Format, "format", "", "the rule's `format`, found from the content by default")

	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		o.Text = strings.Join(args, " ")
		e, err := pipelines.Explain(cmd.Context(), o)
		if err != nil {
			return c.fail(err)
		}
		return c.print(os.Stdout, e, func(w io.Writer) { report.Explanation(w, e) })
	}
	return cmd
}
