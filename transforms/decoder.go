package transforms

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/rulefold/rulefold/internal/dataset/input"
	"github.com/rulefold/rulefold/internal/dataset/output"
	"github.com/rulefold/rulefold/internal/format/alignfmt"
	"github.com/rulefold/rulefold/internal/format/weights"
	"github.com/rulefold/rulefold/internal/kernel/decoding"
	"github.com/rulefold/rulefold/internal/kernel/rewrite"
	"github.com/rulefold/rulefold/internal/progress"
	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/internal/usage"
)

// DefaultDecodingBeam is the default for [DecoderOptions.Beam].
const DefaultDecodingBeam = 100

// MaxNBest is the greatest value of [DecoderOptions.NBest]. Tuning uses a few hundred, and all the
// lists of a split are in memory at once.
const MaxNBest = 100_000

// DecoderOptions are the options of [Job.OpenDecoder]. Only Weights is required.
type DecoderOptions struct {
	// Weights is a file with a feature's name and its weight on each line.
	Weights string
	// LM is a language model in ARPA format, of order 5 or less.
	LM string
	// References are files of reference translations, each parallel to the sentences. If there are
	// any, the result includes BLEU.
	References []string `flag:"reference"`
	// Binarization is "synchronous" (the default), or "source" for the baseline of Huang et al.
	// (2009), which goes from left to right on the source side and puts off the language model until
	// a rule is whole.
	Binarization string
	// NonBinarizable is "keep" (the default), or "drop" to leave out the rules that have no binary
	// form.
	NonBinarizable string `flag:"non-binarizable"`
	// Beam is the pop limit of cube pruning for each span. Zero means [DefaultDecodingBeam], and a
	// negative number means that nothing is pruned.
	Beam int
	// MaxSpan, if positive, is the greatest number of words that a rule may cover.
	MaxSpan int `flag:"max-span"`
	// NBest, if positive, asks for that many distinct translations of each sentence.
	NBest int
	// NoGlue turns off glue and pass-through. A translation must then be one derivation from one of
	// the Starts, which default to the left-hand side of the first rule.
	NoGlue bool     `flag:"glue=false"`
	Starts []string `flag:"start"`
	// PassLabels are the labels of a word that passes through untranslated. The default is X.
	PassLabels []string `flag:"pass-label"`
	// Prefix begins the virtual labels of a binarized grammar, and defaults to [DefaultPrefix].
	Prefix string
}

func (o DecoderOptions) check() error {
	switch {
	case o.Weights == "":
		return usage.Errorf("no weights: name a file with --weights; each of its lines has a feature's name and its weight, as in LanguageModel 1.0")
	case o.MaxSpan < 0:
		return usage.Errorf("--max-span cannot be negative")
	case o.NBest < 0 || o.NBest > MaxNBest:
		return usage.Errorf("--nbest must be from 1 to %d", MaxNBest)
	case o.NoGlue && len(o.PassLabels) > 0:
		return usage.Errorf("--pass-label does not apply with --glue=false, which turns off pass-through")
	}
	return cmp.Or(
		usage.Choice("--binarization", o.Binarization, rewrite.Synchronous, record.SourceSide),
		usage.Choice("--non-binarizable", o.NonBinarizable, rewrite.Keep, rewrite.Factor, rewrite.Drop),
	)
}

// A Decoder is a file of sentences, together with everything but the grammar that [Decode] needs in
// order to translate them.
type Decoder struct {
	sentences *Source
	config    decoderConfig
}

// A decoderConfig is the part of a Decoder that workers need.
type decoderConfig struct {
	DecoderOptions
	Sentences planned
	// Model is nil if there is no language model.
	Model          *input.TextFile
	WeightsFile    *input.TextFile
	ReferenceFiles []*input.TextFile
}

// OpenDecoder opens the sentences to translate, and the files that o names. The input must be one
// text file with a tokenized sentence on each line, so only its Paths, Encoding and Rejects apply.
// The other files are converted from that Encoding too, unless they are valid UTF-8.
func (j *Job) OpenDecoder(ctx context.Context, sentences Input, o DecoderOptions) (*Decoder, error) {
	if len(sentences.Paths) != 1 {
		return nil, usage.Errorf("name one file of sentences to translate, or - for standard input")
	}
	others := sentences
	others.Encoding = ""
	if err := cmp.Or(
		o.check(), usage.Refuse(others, "does not apply to the sentences to translate"),
		usage.StdinOnce(slices.Concat(sentences.Paths, o.References, []string{o.Weights, o.LM})...),
	); err != nil {
		return nil, err
	}
	if len(o.Starts) > 0 && !o.NoGlue {
		j.warnf("--start is ignored, because glue joins items of every label; to ask for a single item, add --glue=false")
		o.Starts = nil
	}
	o.Starts, o.PassLabels = unbracketed(o.Starts), unbracketed(o.PassLabels)
	d := &Decoder{sentences: j.newSource()}
	d.config = decoderConfig{DecoderOptions: o, Sentences: d.sentences.planned}
	err := d.sentences.add(ctx, sentences, input.Wants{Kind: record.Sentences})
	if err != nil {
		return nil, err
	}
	if d.config.WeightsFile, err = j.openText(ctx, input.OpenText, o.Weights, sentences.Encoding); err != nil {
		return nil, err
	}
	if _, err := d.config.readWeights(ctx); err != nil { // Report a mistake before the grammar is read.
		return nil, err
	}
	if o.LM != "" {
		if d.config.Model, err = j.openText(ctx, input.OpenText, o.LM, sentences.Encoding); err != nil {
			return nil, err
		}
		d.config.Model.Phase = progress.Loading
	}
	for _, path := range o.References {
		file, err := j.openText(ctx, input.OpenSentences, path, sentences.Encoding)
		if err != nil {
			return nil, err
		}
		d.config.ReferenceFiles = append(d.config.ReferenceFiles, file)
	}
	return d, nil
}

// unbracketed lets a user write a label as a rule file does, as in [S].
func unbracketed(labels []string) (plain []string) {
	for _, label := range labels {
		if len(label) > 2 && strings.HasPrefix(label, "[") && strings.HasSuffix(label, "]") {
			label = label[1 : len(label)-1]
		}
		plain = append(plain, label)
	}
	return plain
}

func (c *decoderConfig) readWeights(ctx context.Context) (decoding.Weights, error) {
	var p weights.Parser
	err := c.WeightsFile.Parse(ctx, &p)
	return decoding.Weights{File: c.WeightsFile.Rows.Name, Entries: p.Entries}, err
}

// readReferences returns the lines of each file of references, which must be as many as the
// sentences.
func (c *decoderConfig) readReferences(ctx context.Context) (all [][]string, _ error) {
	source, err := c.Sentences.load(ctx)
	if err != nil {
		return nil, err
	}
	for _, file := range c.ReferenceFiles {
		var lines []string
		if err := file.EachLine(ctx, func(line []byte) error {
			lines = append(lines, string(line))
			return nil
		}); err != nil {
			return nil, err
		}
		if n := source.splits[len(source.splits)-1].End; int64(len(lines)) != n {
			return nil, fmt.Errorf("the parallel files differ in length: %s has %d lines, and %s has %d", source.first().Name, n, file.Rows.Name, len(lines))
		}
		all = append(all, lines)
	}
	return all, nil
}

// formatFor returns the format in which the translations are written to out.
func (c *decoderConfig) formatFor(out *Output) (string, error) {
	switch asked := cmp.Or(out.asked, output.PairFormatOf(out.dest.Path)); {
	case asked == alignfmt.JSONLines || asked == input.Parquet:
		return asked, nil
	case out.asked != "":
		return "", usage.Errorf("translations cannot be written as %s; use jsonl or parquet, or leave out --to for text", asked)
	case c.NBest > 0:
		return output.NBestFormat, nil
	}
	return input.PlainFormat, nil
}
