package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/rulefold/rulefold/pipelines"
)

func decodeCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "decode SENTENCES --grammar FILE --weights FILE [--lm FILE] [-o OUTPUT]",
		Short: "Translate sentences with a grammar and a language model",
		Long: `Decode translates each line of SENTENCES, which must be tokenized like the
grammar's source side. It is the CKY decoder of Huang et al. (2009), with cube
pruning. The grammar can have any rank and any format, and may be binarized.

A translation's score is the sum of weight times value over its features, and
the highest score wins. A rule's features have their own names, or else are
called PhraseModel_0, PhraseModel_1 and so on. The decoder adds LanguageModel,
Words, Glue (joins between the pieces of a translation) and PassThrough (words
that are copied because no rule translates them). A feature without a weight
has weight 0.

The output has one line for each sentence, even an empty or rejected one. JSON
Lines and Parquet also contain the score, the features and the number of edges
that the search proposed.`,
		Example: `  # Extract a grammar, and translate with it.
  rulefold extract examples/corpus.align --source examples/corpus.de \
    --trees examples/corpus.trees --rules composed --merge -o composed.rules
  rulefold decode examples/corpus.de --grammar composed.rules \
    --lm examples/corpus.arpa --weights examples/decoder.weights

  # List the three best translations, and score the best against references.
  rulefold decode examples/corpus.de --grammar composed.rules --nbest 3 \
    --lm examples/corpus.arpa --weights examples/decoder.weights \
    --reference examples/corpus.en -o nbest.txt`,
	}
	var o pipelines.DecodeOptions
	f, d := cmd.Flags(), &o.Decoder
	f.Var(paths{&o.Grammar.Paths}, "grammar", "`file`, folder or glob with the rules (required); repeatable")
	f.StringVar(&d.Weights, "weights", "", "`file` with a feature's name and its weight on each line. Moses' form, TM0= 0.2 0.3, also works (required)")
	f.StringVar(&d.LM, "lm", "", "`file` with a language model in ARPA format, of order 5 or less")
	f.StringArrayVar(&d.References, "reference", nil, "report BLEU against the translations in this `file`, which has a line for each sentence; repeatable")
	f.StringVarP(&o.Output.Path, "output", "o", "", "`path` to write: a file, a folder/ for one file per shard, or - for standard output, which is the default")
	f.StringVar(&o.Output.Format, "to", "", "`format` of the output: jsonl or parquet (default: jsonl for a .jsonl file, parquet for a .parquet file or a folder, and otherwise text)")
	f.Var(positive{&d.NBest}, "nbest", "write this `number` of distinct translations for each sentence. As text, they are an n-best list in Moses' format")
	f.StringVar(&d.Binarization, "binarization", "", "`method` of splitting long rules: synchronous, or source for the baseline, which goes from left to right and puts off the language model until a rule is whole (default synchronous)")
	f.StringVar(&d.NonBinarizable, "non-binarizable", "", "`action` for rules that have no binary form: keep or drop. A rule that is kept is split as far as possible, so factor means the same (default keep)")
	f.Var(limit[int]{option: &d.Beam}, "beam", fmt.Sprintf("pop limit of cube pruning: the `number` of items that each span keeps. 0 searches exactly, which suits only short sentences and small grammars (default %d)", pipelines.DefaultDecodingBeam))
	f.IntVar(&d.MaxSpan, "max-span", 0, "greatest `number` of words that a rule other than glue may cover (default: no limit)")
	f.VarPF(opposite{&d.NoGlue}, "glue", "", "join the translations of neighbouring spans, and let unknown words pass through. With --glue=false, a sentence must be one --start item").NoOptDefVal = "true"
	f.StringArrayVar(&d.Starts, "start", nil, "with --glue=false, a `label` allowed at the root; repeatable (default: the first rule's left-hand side)")
	f.StringArrayVar(&d.PassLabels, "pass-label", nil, "`label` of a word that passes through, which lets rules use the word as that nonterminal; repeatable (default X)")
	f.StringVar(&d.Prefix, "prefix", "", "`text` that begins the virtual labels of a binarized grammar, which glue never joins (default "+pipelines.DefaultPrefix+")")
	f.StringVar(&o.Grammar.Scores, "scores", "", "`scale` of the rules' scores: probability, cost or log. A probability counts as its natural logarithm, and any other score as it is written (default: the format's usual scale)")
	f.StringVar(&o.Grammar.Format, "format", "", "`format` of the grammar, if it is not to be detected from the content, such as joshua, cdec or moses")
	f.StringVar(&o.Grammar.Column, "column", "", "read the rules from this `column` of a Parquet file or a spreadsheet")
	f.StringVar(&o.Input.Encoding, "encoding", "", "character `encoding` of the sentences, such as latin1 or euc-jp. Every other file is converted from it too, unless that file is valid UTF-8")
	c := jobFlags(f, &o.Input, &o.Run)

	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		o.Input.Paths = args
		c.defaultToStdout(&o.Output)
		return c.finish(pipelines.Decode(cmd.Context(), o))
	}
	return cmd
}
