package main

import (
	"errors"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/rulefold/rulefold/pipelines"
)

func verifyCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "verify ORIGINAL REWRITTEN",
		Short: "Check that a binarized grammar is equivalent to the original",
		Long: `Verify puts a rewritten grammar back together, and compares it with the original.
It replaces each nonterminal that occurs only in REWRITTEN with that
nonterminal's rule. The rules that result must be exactly those of ORIGINAL, with
the same scores. Their order and their file formats may differ.

If the grammars differ, verify prints the first differences and exits with
status 1.

If ORIGINAL is a treebank, verify checks that the LCFRS in REWRITTEN derives each
of its trees. Use this for a grammar from 'rulefold extract --binarize', with the
same --punctuation, --root and --functions.

Flags such as --format and --scores describe ORIGINAL, and the flags that begin
with --rewritten- describe REWRITTEN. If the two grammars have the same format,
their scores are assumed to be on the same scale.`,
		Example: `  # Binarize a grammar, and check the result.
  rulefold binarize examples/de-en.grammar -o checked.grammar
  rulefold verify examples/de-en.grammar checked.grammar

  # Check a grammar that was also translated to the Moses format.
  rulefold binarize examples/de-en.grammar --to moses -o checked.moses
  rulefold verify examples/de-en.grammar checked.moses`,
	}
	var o pipelines.VerifyOptions
	f := cmd.Flags()
	f.StringVar(&o.Dropped, "dropped", "", "`file` of rules that were dropped from REWRITTEN on purpose (default REWRITTEN.dropped, if it exists)")
	treeFlags(f, &o.Trees)
	grammarFlags(f, &o.Original, &o.Rewritten)
	c := jobFlags(f, &o.Original, &o.Run)
	f.Lookup("resume").Hidden = true // A job without an output has nothing to resume.

	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if len(args) != 2 {
			return errors.New("verify needs two grammars: the original, and then the rewritten grammar")
		}
		o.Original.Paths, o.Rewritten.Paths = args[:1], args[1:]
		return c.finish(pipelines.Verify(cmd.Context(), o))
	}
	return cmd
}

// grammarFlags defines the flags of fileFlags twice: under their usual names for the original
// grammar, and with the prefix "rewritten-" for the rewritten grammar.
func grammarFlags(f *pflag.FlagSet, original, rewritten *pipelines.InputOptions) {
	var first, second pflag.FlagSet
	fileFlags(&first, original)
	fileFlags(&second, rewritten)
	first.VisitAll(func(flag *pflag.Flag) {
		name := flag.Name
		placeholder, _ := pflag.UnquoteUsage(flag)
		f.AddFlag(flag)
		f.Var(second.Lookup(name).Value, "rewritten-"+name, "the same as --"+name+" `"+placeholder+"`, but for REWRITTEN")
	})
}
