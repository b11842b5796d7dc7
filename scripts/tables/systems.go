package main

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"

	"github.com/rulefold/rulefold/algo/bleu"
	"github.com/rulefold/rulefold/pipelines"
	"github.com/rulefold/rulefold/scripts/internal/parsed"
	"github.com/rulefold/rulefold/scripts/internal/tuning"
)

// This file builds, tunes and runs the translation systems of decoding.go.

// A language is the source side of one of the two corpora.
type language struct {
	name, corpus, extension string
	// minCount is the --min-count of the composed rules. The French corpus has millions of long
	// rules that occur once, and the Japanese corpus is too small to do without them.
	minCount int
}

var languages = []language{{"French", parsed.Hansards, "fr", 2}, {"Japanese", parsed.KFTT, "ja", 1}}

// The kinds of grammar.
const (
	composedGrammar = "composed"
	hieroGrammar    = "hiero"
	phraseGrammar   = "phrases"
)

const (
	synchronous = "synchronous"
	sourceSide  = "source"

	// topRules is the --top of every grammar.
	topRules = 30
	// Tuning uses a narrow beam, because it decodes the sentences many times.
	tuningBeam   = 20
	tuningRounds = 8
)

// initialWeights is where tuning starts. The scores of the rules are costs.
const initialWeights = `LanguageModel 2
EgivenF -0.5
FgivenE -0.5
LexEgivenF -0.3
LexFgivenE -0.3
RuleGivenLHS -0.1
Rules 0
Words 1.5
Glue -0.5
PassThrough -3
`

// A system is a grammar of one language, with its language model and its weights.
type system struct {
	parsed.Task
	language language
	grammar  string
}

func (s system) files() (grammar, weights string) { return s.grammar + ".cdec", s.grammar + ".weights" }

// build extracts the grammar and tunes the weights.
func (s system) build(ctx context.Context) error {
	grammar, weights := s.files()
	flags := []string{"--lexical-weights", "--top", fmt.Sprint(topRules), "--features", "EgivenF,FgivenE,LexEgivenF,LexFgivenE,RuleGivenLHS,Rules=one"}
	binarizations := []string{synchronous} // The two are the same for rules of rank 2 or less.
	switch s.grammar {
	case composedGrammar:
		flags = append(flags, "--rules", "composed", "--trees", filepath.Join(s.Parsed, "trees"), "--drop-unary-cycles", "--min-count", fmt.Sprint(s.language.minCount))
		binarizations = append(binarizations, sourceSide)
	case hieroGrammar:
		flags = append(flags, "--rules", "hiero")
	case phraseGrammar:
		flags = append(flags, "--rules", "hiero", "--max-rank", "0", "--max-symbols", "7")
	}
	if err := s.Grammar(ctx, grammar, flags...); err != nil {
		return err
	}
	if err := s.CachedText("initial.weights", nil, func() ([]byte, error) { return []byte(initialWeights), nil }); err != nil {
		return err
	}
	return s.CachedText(weights, []string{s.Path(grammar), s.Path("model.arpa")}, func() ([]byte, error) {
		job := tuning.Job{Decode: s.options("tune", "initial.weights"), Binarizations: binarizations, Rounds: tuningRounds, Seed: 1, Log: func(format string, args ...any) {
			fmt.Fprintf(os.Stderr, format+"\n", args...)
		}}
		job.Decode.Decoder.Beam = tuningBeam
		return job.Run(ctx)
	})
}

func (s system) options(part, weights string) pipelines.DecodeOptions {
	grammar, _ := s.files()
	o := pipelines.DecodeOptions{
		Input: pipelines.InputOptions{Paths: []string{s.Path(part + ".source")}}, Grammar: pipelines.InputOptions{Paths: []string{s.Path(grammar)}},
		Decoder: pipelines.DecoderOptions{Weights: s.Path(weights), LM: s.Path("model.arpa"), References: []string{s.Path(part + ".reference")}},
	}
	if s.grammar == composedGrammar {
		o.Decoder.PassLabels = []string{"NNP", "NN"} // Most unknown words are names or other nouns.
	}
	return o
}

// A trial is the outcome of translating the test sentences once.
type trial struct {
	Rules     int64 // that the sentences can use
	Edges     int64
	Sentences []outcome
}

// An outcome describes the translation of one sentence.
type outcome struct {
	Translation string
	Score       float64
	Counts      bleu.Counts
}

// A search says how to translate.
type search struct {
	binarization string
	beam         int
	drop         bool // leave out the non-binarizable rules
}

// test translates the test sentences.
func (s system) test(ctx context.Context, how search) (*trial, error) {
	_, weights := s.files()
	name := fmt.Sprintf("%s-%s-%d-%v.json", s.grammar, how.binarization, how.beam, how.drop)
	if err := s.CachedText(name, []string{s.Path(weights)}, func() ([]byte, error) {
		o := s.options("test", weights)
		if o.Decoder.Binarization, o.Decoder.Beam = how.binarization, how.beam; how.drop {
			o.Decoder.NonBinarizable = "drop"
		}
		t, err := translate(ctx, o)
		if err != nil {
			return nil, err
		}
		return json.Marshal(t)
	}); err != nil {
		return nil, err
	}
	saved, err := os.ReadFile(s.Path(name))
	if err != nil {
		return nil, err
	}
	var t trial
	return &t, json.Unmarshal(saved, &t)
}

func translate(ctx context.Context, o pipelines.DecodeOptions) (*trial, error) {
	references, err := tuning.ReadReferences(ctx, o.Decoder.References...)
	if err != nil {
		return nil, err
	}
	result, translations, err := tuning.Translate(ctx, o)
	if err != nil {
		return nil, err
	}
	if result.Translated != int64(len(references)) {
		return nil, fmt.Errorf("only %d of the %d sentences were translated", result.Translated, len(references))
	}
	t := &trial{Rules: result.UsableRules, Edges: result.Edges}
	for i, best := range translations {
		t.Sentences = append(t.Sentences, outcome{*best.Translation, *best.Score, tuning.Count(*best.Translation, references[i])})
	}
	return t, nil
}
