package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/rulefold/rulefold/pipelines"
)

func extractCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "extract INPUT... -o OUTPUT",
		Short: "Extract a grammar from word-aligned sentences or from a treebank",
		Long: `Extract reads word-aligned sentence pairs, and writes the synchronous rules that
derive them. --rules chooses the kind of rules:

  minimal   The smallest rules that derive each pair. With --trees these are the
            GHKM rules (Galley et al. 2004). Without trees, each node in the
            pair's tree of phrase pairs gives a rule (Zhang et al. 2008).
  composed  Every rule that can be built from up to --max-composed minimal GHKM
            rules (Galley et al. 2006). This needs trees.
  hiero     Every phrase pair, with up to --max-rank smaller phrase pairs inside
            it replaced by nonterminals (Chiang 2007). This uses no trees.

The default text format is joshua for rules without trees, isi for rules with
target trees, and travatar for rules with source trees.

Given a treebank, extract writes an LCFRS with counts, and its lexicon. The
output's extension chooses the format: .rules for disco-dop, .rcg for treetools,
and otherwise rulefold's own lcfrs. With --binarize, it first binarizes each tree
around its heads. That grammar is markovized: it derives more than the treebank's
own productions do, and the less context its labels have, the more it derives.`,
		Example: `  # Extract the minimal GHKM rules of an aligned and parsed corpus, with counts.
  rulefold extract examples/corpus.align --source examples/corpus.de \
    --trees examples/corpus.trees --merge -o ghkm.rules.txt

  # Extract a markovized LCFRS from a treebank. The lexicon goes to treebank.lex.
  rulefold extract examples/treebank.conllu --punctuation attach --root ROOT \
    --binarize head-driven --horizontal 1 -o treebank.rules`,
	}
	var o pipelines.ExtractOptions
	f := cmd.Flags()
	outputFlags(f, &o.Output)
	f.StringVar(&o.Rules, "rules", "", "`kind` of rules: minimal, composed or hiero (default minimal)")
	f.Var(positive{&o.MaxComposed}, "max-composed", fmt.Sprintf("build a composed rule from at most this `number` of minimal rules (default %d)", pipelines.DefaultMaxComposed))
	f.Var(positive{&o.MaxPhrase}, "max-phrase", fmt.Sprintf("extract Hiero rules from phrase pairs of at most this `number` of words on each side (default %d)", pipelines.DefaultMaxPhrase))
	f.Var(positive{&o.MaxSymbols}, "max-symbols", fmt.Sprintf("allow a Hiero rule at most this `number` of words and nonterminals on its source side (default %d)", pipelines.DefaultMaxSymbols))
	f.BoolVar(&o.Merge, "merge", false, "write each distinct rule once, with its count and relative frequencies, instead of once for each occurrence")
	f.BoolVar(&o.WordLinks, "word-links", false, "write the links between each rule's words. A merged rule gets its most frequent links")
	f.BoolVar(&o.LexicalWeights, "lexical-weights", false, "with --merge, also write the lexical weights of Koehn et al. (2003), in both directions")
	finishFlags(f, &o.Finish, &o.MaxRank, fmt.Sprintf("%s. With 0, Hiero rules are plain phrase pairs (default %d for Hiero rules, and otherwise no limit)", maxRankHelp, pipelines.DefaultMaxRank))
	treeFlags(f, &o.Trees)
	f.StringVar(&o.Markov.Order, "binarize", "", "binarize a treebank's trees, by adding each phrase's children to its head in this `order`: head-outward, or head-driven for the order that --minimize prefers")
	f.StringVar(&o.Markov.Minimize, "minimize", "", "with --binarize head-driven, the `measure` to minimize: fan-out or complexity (default fan-out)")
	f.Var(limit[int]{option: &o.Markov.Horizontal}, "horizontal", "with --binarize, name this `number` of the children added last in each virtual label (default: all of them)")
	f.Var(positive{&o.Markov.Vertical}, "vertical", "with --binarize, name this `number` of phrases in each label: its own, and those above it (default 1)")
	f.StringVar(&o.HeadRules, "head-rules", "", "with --binarize, a `file` of rules for the heads that the treebank does not mark (default: take the leftmost child)")
	workFlag(f, &o.Markov.MaxWork)
	inputFlags(f, &o.Input)
	c := jobFlags(f, &o.Input, &o.Run)

	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		o.Input.Paths = args
		return c.finish(pipelines.Extract(cmd.Context(), o))
	}
	return cmd
}
