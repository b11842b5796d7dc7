package main

import (
	"github.com/spf13/cobra"

	"github.com/rulefold/rulefold/pipelines"
)

func trainCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "train INPUT... [--model sitg|flat] -o GRAMMAR",
		Short: "Train a grammar for align or for parse",
		Long: `Train learns a grammar by expectation maximization. --model chooses the kind:

  sitg  A stochastic inversion transduction grammar for 'rulefold align', learned
        from unaligned sentence pairs. Training begins with a word translation
        model. It continues with an HMM for each direction, or with the
        inside-outside algorithm if --iterations, trees or a flag of the search
        are given. The HMMs are saved in the grammar, for 'rulefold align --model
        hmm' too, so hmm is another name for this kind.
  flat  The model of Kuhn (2005) for 'rulefold parse', in which a phrase is a head
        word with any number of sisters. It is learned from word-aligned pairs,
        from multitrees in a --bank file, or from both.

INPUT is what align or parse would read: a bitext for a SITG, or a file of word
links for a flat model. Their help explains the input flags.

With --grammar, train re-estimates the weights of that grammar instead of
starting a new one.

The likelihood of each iteration of inside-outside is logged on standard error. It
never falls, unless the search is pruned. If training is interrupted, run the same
command with --resume to continue from the last complete iteration.`,
		Example: `  # Train a SITG on two parallel files.
  rulefold train --source examples/corpus.de --target examples/corpus.en -o sitg.gz

  # Train a flat model on a word-aligned corpus, for three iterations.
  rulefold train --model flat examples/corpus.align --iterations 3 \
    --source examples/corpus.de --target examples/corpus.en -o flat.model`,
	}
	var o pipelines.TrainOptions
	f := cmd.Flags()
	outputFlags(f, &o.Output)
	f.StringVar(&o.Model, "model", "", "`kind` of grammar: sitg, for align, or flat, for parse (default sitg)")
	f.StringVar(&o.Bank, "bank", "", "also train the flat model on the multitrees in this `file`, in a format that parse writes")
	weightedFlags(f, &o.Grammar, "re-estimate the grammar in this `file` (default: train a new grammar)")
	sitgFlags(f, &o.SITG)
	guideFlags(f, &o.Guide, &o.Input.Alignments)
	scheduleFlags(f, &o.Schedule)
	parsedFlags(f, &o.Input)
	c := jobFlags(f, &o.Input, &o.Run)
	o.Schedule.Finished = c.logIteration

	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		o.Input.Paths = args
		return c.finish(pipelines.Train(cmd.Context(), o))
	}
	return cmd
}
