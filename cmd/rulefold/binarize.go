package main

import (
	"github.com/spf13/cobra"

	"github.com/rulefold/rulefold/pipelines"
)

func binarizeCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "binarize INPUT... -o OUTPUT",
		Aliases: []string{"factor"},
		Short:   "Split long rules into binary ones, giving an equivalent grammar",
		Long: `Binarize splits each long rule into rules of at most two nonterminals, by the
synchronous binarization of Huang et al. (2009). The new nonterminals that join
the pieces are called virtual. A rule that has no binary form is split into the
smallest pieces possible (Zhang and Gildea 2007).

The new grammar derives the same sentence pairs with the same scores as the
original. 'rulefold verify' checks this.

For an LCFRS, such as a treebank grammar, binarize gives every production at
most two children, with the least possible fan-out (Gómez-Rodríguez et al. 2009).`,
		Example: `  # Binarize a grammar. The output has the input's format, compressed with gzip.
  rulefold binarize examples/de-en.grammar -o binary.grammar.gz

  # Write it for the Joshua decoder, without the rules that have no binary form.
  rulefold binarize examples/de-en.grammar --to joshua --non-binarizable drop \
    -o binary.joshua`,
	}
	var o pipelines.BinarizeOptions
	f := cmd.Flags()
	outputFlags(f, &o.Output)
	f.StringVar(&o.NonBinarizable, "non-binarizable", "", "`action` for a rule that has no binary form: factor (split it as far as possible), keep, drop, fail, or lcfrs (split it into pieces with gaps). The default is factor")
	f.StringVar(&o.Dropped, "dropped", "", "save the dropped rules in this `file` (default OUTPUT.dropped)")
	f.BoolVar(&o.All, "all", false, "also split rules that have two nonterminals and some source words")
	f.BoolVar(&o.Flatten, "flatten", false, "drop the inner nodes of trees first, so that a tree rule needs no extra unary rule")
	f.StringVar(&o.Prefix, "prefix", "", "`text` that the name of every virtual nonterminal begins with. No label of the input may begin with it (default "+pipelines.DefaultPrefix+")")
	f.StringVar(&o.Names, "names", "", "`style` of the virtual nonterminals' names: hash, or readable, which spells out what the nonterminal derives (default hash)")
	f.StringVar(&o.Method, "method", "", "`name` of the method: synchronous, or, as a baseline to compare with, source or target, which binarize from left to right on that side alone (default synchronous)")
	f.StringVar(&o.Minimize, "minimize", "", "for an LCFRS, the `measure` to minimize: fan-out or complexity. The other measure breaks ties (default fan-out)")
	f.Var(positive{&o.MaxFanOut}, "max-fan-out", "for an LCFRS, treat a production as non-binarizable if it needs a fan-out above this `number`. It is kept whole, unless --non-binarizable is drop or fail")
	workFlag(f, &o.MaxWork)
	finishFlags(f, &o.Finish, &o.Finish.MaxRank, maxRankHelp)
	fileFlags(f, &o.Input)
	c := jobFlags(f, &o.Input, &o.Run)

	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		o.Input.Paths = args
		return c.finish(pipelines.Binarize(cmd.Context(), o))
	}
	return cmd
}
