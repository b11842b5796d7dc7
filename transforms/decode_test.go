package transforms_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"strings"
	"testing"

	"github.com/rulefold/rulefold/schemas"
	"github.com/rulefold/rulefold/transforms"
)

var (
	sampleCorpus = transforms.Input{
		Paths:      []string{"../examples/corpus.align"},
		Alignments: transforms.AlignmentOptions{Source: "../examples/corpus.de", Trees: "../examples/corpus.trees"},
	}
	sampleSentences = transforms.Input{Paths: []string{"../examples/corpus.de"}}
)

// This example extracts a grammar and translates with it, in one pipeline that never writes the
// rules.
func ExampleDecode() {
	var decoding *schemas.Decoding
	err := transforms.Run(context.Background(), transforms.RunOptions{Stdout: os.Stdout}, func(ctx context.Context, job *transforms.Job) error {
		decoder, err := job.OpenDecoder(ctx, sampleSentences, transforms.DecoderOptions{
			Weights: "../examples/decoder.weights", LM: "../examples/corpus.arpa", References: []string{"../examples/corpus.en"},
		})
		if err != nil {
			return err
		}
		corpus, err := job.Open(ctx, sampleCorpus, transforms.Reading{})
		if err != nil {
			return err
		}
		out, err := job.Create(ctx, transforms.OutputOptions{Path: "-"})
		if err != nil {
			return err
		}
		s := job.Scope()
		pairs, err := transforms.ReadPairBatches(s, corpus)
		if err != nil {
			return err
		}
		rules, _, err := transforms.Extract(ctx, s, pairs, transforms.ExtractOptions{Rules: "composed", Merge: true}, nil)
		if err != nil {
			return err
		}
		decoding, err = transforms.Decode(s, decoder, rules, out)
		return err
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("BLEU %.0f\n", *decoding.BLEU)
	// Output:
	// we read the motion .
	// she has bought the house .
	// because the council rejects the plan
	// I saw him yesterday .
	// Anna wrote the letter yesterday .
	// the bridge was opened in May at last .
	// BLEU 100
}

// This example keeps the rules that occur at least four times, and writes two scores for each.
func ExampleTrim() {
	err := transforms.Run(context.Background(), transforms.RunOptions{Stdout: os.Stdout}, func(ctx context.Context, job *transforms.Job) error {
		corpus, err := job.Open(ctx, sampleCorpus, transforms.Reading{})
		if err != nil {
			return err
		}
		out, err := job.Create(ctx, transforms.OutputOptions{Path: "-", Format: "cdec"})
		if err != nil {
			return err
		}
		s := job.Scope()
		pairs, err := transforms.ReadPairBatches(s, corpus)
		if err != nil {
			return err
		}
		rules, _, err := transforms.Extract(ctx, s, pairs, transforms.ExtractOptions{Merge: true}, out)
		if err != nil {
			return err
		}
		if rules, err = transforms.Trim(s, rules, transforms.TrimOptions{MinCount: 4}); err != nil {
			return err
		}
		if rules, err = transforms.ChooseScores(s, rules, []string{"Seen=Count", "Rules=one"}, out); err != nil {
			return err
		}
		return transforms.WriteRules(s, rules, out, new(schemas.Summary))
	})
	if err != nil {
		log.Fatal(err)
	}
	// Output:
	// [NP] ||| [PRP,1] ||| [PRP,1] ||| Seen=4 Rules=1
	// [NP] ||| [DT,1] [NN,2] ||| [DT,1] [NN,2] ||| Seen=6 Rules=1
	// [.] ||| . ||| . ||| Seen=5 Rules=1
}

// The only rule for the whole sentence has rank 3. Glue earns a reward, so the list would differ if
// glue could join the virtual label, whose prefix Decode must learn from Binarize.
func TestDecodeTakesRulesFromBinarize(t *testing.T) {
	rules := write(t, "[A] ||| a ||| x ||| 1\n[B] ||| b ||| y ||| 2\n[C] ||| c ||| z ||| 4\n[S] ||| [A,1] [B,2] [C,3] ||| [C,3] [B,2] [A,1] ||| 8\n")
	sentences, options := from(write(t, "a b c\n")), transforms.DecoderOptions{Weights: write(t, "PhraseModel_0 -1\nGlue 1\n"), Beam: -1, NBest: 10}
	var written strings.Builder
	var binarization *schemas.Binarization
	check(t, transforms.Run(t.Context(), transforms.RunOptions{Stdout: &written}, func(ctx context.Context, job *transforms.Job) (err error) {
		decoder, source := must(job.OpenDecoder(ctx, sentences, options))(t), must(job.Open(ctx, from(rules), transforms.Reading{AsGrammar: true}))(t)
		out, s := must(job.Create(ctx, to("-")))(t), job.Scope()
		var binary transforms.Rules
		binary, binarization, err = transforms.Binarize(ctx, s, must(transforms.ReadRuleBatches(s, source))(t), transforms.BinarizeOptions{Prefix: "part"}, nil)
		check(t, err)
		_, err = transforms.Decode(s, decoder, binary, out)
		return err
	}))
	if binarization.VirtualRules != 1 {
		t.Errorf("there are %d virtual rules, want 1", binarization.VirtualRules)
	}
	same(t, written.String(), "0 ||| x y z ||| Glue= 2 PassThrough= 0 PhraseModel_0= 7 Words= 3 ||| -5\n"+
		"0 ||| z y x ||| Glue= 0 PassThrough= 0 PhraseModel_0= 15 Words= 3 ||| -15\n")
}
