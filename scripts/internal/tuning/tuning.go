// Package tuning finds weights for the decode command that give a high BLEU on a tuning set.
package tuning

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"

	"github.com/rulefold/rulefold/algo/bleu"
	"github.com/rulefold/rulefold/internal/dataset/input"
	"github.com/rulefold/rulefold/internal/format/scan"
	"github.com/rulefold/rulefold/internal/format/weights"
	"github.com/rulefold/rulefold/internal/store"
	"github.com/rulefold/rulefold/pipelines"
	"github.com/rulefold/rulefold/schemas"
)

// A Job describes what to tune.
type Job struct {
	// Decode names the tuning sentences, their references and the system. Its weights are where
	// tuning starts, and only the features that they name are tuned. Its output is ignored.
	Decode pipelines.DecodeOptions
	// Binarizations are all decoded in every round, so that the weights favour none of them.
	Binarizations []string
	// Rounds is the greatest number of times that the weights are improved.
	Rounds int
	Seed   uint64
	// Log receives a line for each round.
	Log func(format string, args ...any)
}

// DefaultNBest is the default length of the lists of translations.
const DefaultNBest = 100

// A tuner contains the state of a [Job].
type tuner struct {
	Job
	temp       string
	names      []string
	references [][][]string // the words of each reference of each sentence
	pool       pool
	seen       map[string]bool // identifies the candidates in the pool
}

// Run returns the text of the weights file that gave the highest BLEU in any round, averaged over
// the binarizations.
//
// Each round decodes the sentences, adds their best translations to those of the earlier rounds,
// and then optimizes the weights on all of them. Tuning ends early if a round adds nothing.
func (j Job) Run(ctx context.Context) (best []byte, _ error) {
	temp, err := store.TempDir(ctx, "", "rulefold-tune-")
	if err != nil {
		return nil, err
	}
	defer store.RemoveTemp(ctx, temp)
	t := &tuner{Job: j, temp: temp, seen: map[string]bool{}}
	current, err := t.readWeights(ctx)
	if err != nil {
		return nil, err
	}
	if t.references, err = ReadReferences(ctx, j.Decode.Decoder.References...); err != nil {
		return nil, err
	}
	t.pool = make(pool, len(t.references))
	random, bestScore := rand.New(rand.NewPCG(j.Seed, 2003)), -1.0
	for round := 0; ; round++ {
		text, known := t.format(current), len(t.seen)
		score, err := t.decode(ctx, text)
		if err != nil {
			return nil, err
		}
		if j.Log("round %d: BLEU %.2f, with %d translations so far", round, score, len(t.seen)); score > bestScore {
			best, bestScore = text, score
		}
		if round >= j.Rounds || len(t.seen) == known {
			return best, nil
		}
		current, _ = t.pool.optimize(random, current)
	}
}

func (t *tuner) surroundings() input.Surroundings {
	return input.Surroundings{TempDir: t.temp, Warn: func(message string) { t.Log("%s", message) }}
}

func (t *tuner) readWeights(ctx context.Context) (values []float64, _ error) {
	path := t.Decode.Decoder.Weights
	file, err := input.OpenText(ctx, path, "", t.surroundings())
	if err != nil {
		return nil, err
	}
	var p weights.Parser
	if err := file.Parse(ctx, &p); err != nil {
		return nil, err
	}
	for _, e := range p.Entries {
		if e.IsVector {
			return nil, fmt.Errorf("%s:%d: to tune a weight, give it a line of its own, as in PhraseModel_0 0.2", path, e.Line)
		}
		t.names, values = append(t.names, e.Name), append(values, e.Values[0])
	}
	return values, nil
}

func (t *tuner) format(values []float64) (text []byte) {
	for i, name := range t.names {
		text = fmt.Appendf(text, "%s %.6g\n", name, values[i])
	}
	return text
}

// decode adds the translations under the given weights to the pool, and returns their mean BLEU.
func (t *tuner) decode(ctx context.Context, weights []byte) (mean float64, _ error) {
	o := t.Decode
	o.Decoder.Weights, o.Decoder.NBest = filepath.Join(t.temp, "weights"), cmp.Or(o.Decoder.NBest, DefaultNBest)
	if err := os.WriteFile(o.Decoder.Weights, weights, 0o666); err != nil {
		return 0, err
	}
	if len(t.seen) == 0 { // Later rounds would repeat the warnings.
		o.Run.Warn = t.surroundings().Warn
	}
	for _, o.Decoder.Binarization = range t.Binarizations {
		result, translations, err := Translate(ctx, o)
		if err != nil {
			return 0, err
		}
		mean += *result.BLEU / float64(len(t.Binarizations))
		for sentence, translation := range translations {
			if translation.Translation == nil {
				translation.NBest = make([]schemas.Hypothesis, 1)
			}
			for _, h := range translation.NBest {
				t.add(sentence, h)
			}
		}
	}
	return mean, nil
}

func (t *tuner) add(sentence int, h schemas.Hypothesis) {
	features := make([]float64, len(t.names))
	for i, name := range t.names {
		features[i] = h.Features[name]
	}
	if key := fmt.Sprintf("%d %s %.6g", sentence, h.Translation, features); !t.seen[key] {
		t.seen[key] = true
		t.pool[sentence] = append(t.pool[sentence], candidate{features, Count(h.Translation, t.references[sentence])})
	}
}

// Count returns the counts for BLEU of one translation.
func Count(translation string, references [][]string) bleu.Counts {
	return bleu.Count(scan.AppendTokens(nil, translation), references...)
}

// ReadReferences reads parallel files of references, and returns the words of each reference of
// each sentence.
func ReadReferences(ctx context.Context, paths ...string) (all [][][]string, _ error) {
	for _, path := range paths {
		file, err := input.OpenSentences(ctx, path, "", input.Surroundings{Warn: func(string) {}})
		if err != nil {
			return nil, err
		}
		line := 0
		if err := file.EachLine(ctx, func(text []byte) error {
			if line == len(all) {
				all = append(all, nil)
			}
			all[line], line = append(all[line], scan.AppendTokens(nil, string(text))), line+1
			return nil
		}); err != nil {
			return nil, err
		}
	}
	return all, nil
}

// Translate runs the decode job, and returns the translations instead of writing them.
func Translate(ctx context.Context, o pipelines.DecodeOptions) (*schemas.Decoding, []schemas.Translation, error) {
	var out bytes.Buffer
	o.Output, o.Run.Stdout = pipelines.OutputOptions{Path: "-", Format: "jsonl"}, &out
	result, err := pipelines.Decode(ctx, o)
	if err != nil {
		return nil, nil, err
	}
	var all []schemas.Translation
	for d := json.NewDecoder(&out); d.More() && err == nil; {
		all = append(all, schemas.Translation{})
		err = d.Decode(&all[len(all)-1])
	}
	return result, all, err
}
