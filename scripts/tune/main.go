// Tune finds weights for "rulefold decode" that give a high BLEU on a tuning set, by minimum error
// rate training, and prints them. For example:
//
//	go run ./scripts/tune tune.fr --reference tune.en --grammar grammar.txt --lm model.arpa \
//		--weights initial.weights > tuned.weights
//
// It tunes the features that the initial weights name. Each round decodes the sentences once, so
// first make the grammar small with "rulefold convert --filter".
package main

import (
	"context"
	"log"
	"os"
	"os/signal"

	"github.com/spf13/pflag"

	"github.com/rulefold/rulefold/scripts/internal/tuning"
)

func main() {
	log.SetFlags(0)
	if err := run(); err != nil {
		log.Fatal("tune: ", err)
	}
}

func run() error {
	job := tuning.Job{Log: log.Printf}
	o, d := &job.Decode, &job.Decode.Decoder
	pflag.StringArrayVar(&o.Grammar.Paths, "grammar", nil, "`file` with the rules; repeatable (required)")
	pflag.StringVar(&d.Weights, "weights", "", "`file` with the features to tune and their initial weights (required)")
	pflag.StringArrayVar(&d.References, "reference", nil, "`file` with a reference translation of each sentence; repeatable (required)")
	pflag.StringVar(&d.LM, "lm", "", "`file` with a language model in ARPA format")
	pflag.IntVar(&d.Beam, "beam", 0, "pop limit, as in decode")
	pflag.IntVar(&d.MaxSpan, "max-span", 0, "greatest number of words that a rule may cover, as in decode")
	pflag.StringArrayVar(&d.PassLabels, "pass-label", nil, "`label` of a word that passes through, as in decode")
	pflag.IntVar(&d.NBest, "nbest", tuning.DefaultNBest, "number of translations to collect for each sentence in each round")
	pflag.StringSliceVar(&job.Binarizations, "binarization", []string{"synchronous"}, "`methods` to decode with in each round")
	pflag.IntVar(&job.Rounds, "rounds", 8, "greatest number of times to improve the weights")
	pflag.Uint64Var(&job.Seed, "seed", 1, "seed of the random search directions")
	pflag.Parse()
	if o.Input.Paths = pflag.Args(); len(d.References) == 0 || d.Weights == "" || len(job.Binarizations) == 0 {
		log.Println("usage: tune SENTENCES --reference FILE --grammar FILE --weights FILE [--lm FILE]")
		pflag.PrintDefaults()
		os.Exit(2)
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	tuned, err := job.Run(ctx)
	if err == nil {
		_, err = os.Stdout.Write(tuned)
	}
	return err
}
