package pipelines

import (
	"cmp"
	"context"
	"slices"

	"github.com/rulefold/rulefold/internal/usage"
	"github.com/rulefold/rulefold/schemas"
	"github.com/rulefold/rulefold/transforms"
)

// DecoderOptions name the weights and the language model of [Decode], and control its search.
// Package transforms documents the fields.
type DecoderOptions = transforms.DecoderOptions

// DefaultDecodingBeam is the default for the Beam of [DecoderOptions].
const DefaultDecodingBeam = transforms.DefaultDecodingBeam

// DecodeOptions are the options of [Decode].
type DecodeOptions struct {
	// Input is one text file with a tokenized sentence on each line. Only its Paths, Encoding and
	// Rejects apply.
	Input InputOptions
	// Grammar contains synchronous rules of any rank, in any format. They may have been binarized.
	// Its Encoding defaults to that of Input, and applies only to files that are not valid UTF-8.
	Grammar InputOptions
	Decoder DecoderOptions
	// Output is text, unless its name or its Format selects "jsonl" or "parquet".
	Output OutputOptions
	Run    RunOptions `flag:"-"`
}

// Decode translates sentences with a synchronous grammar and a language model, by CKY parsing with
// cube pruning (Huang et al. 2009, sections 2 and 5.3). It writes the best translation of each
// sentence, or a list of the best.
func Decode(ctx context.Context, o DecodeOptions) (*schemas.Decoding, error) {
	if len(o.Grammar.Paths) == 0 {
		return nil, usage.Errorf("no grammar: name one with --grammar; to make one, use extract --merge")
	}
	_, err := formatOf(o.Output)
	if err := cmp.Or(err, usage.StdinOnce(slices.Concat(o.Input.Paths, o.Grammar.Paths, o.Decoder.References, []string{o.Decoder.Weights, o.Decoder.LM})...)); err != nil {
		return nil, err
	}
	o.Grammar.Encoding = cmp.Or(o.Grammar.Encoding, o.Input.Encoding)
	return run(ctx, "decode", o, o.Run, func(ctx context.Context, j *transforms.Job) (*schemas.Decoding, error) {
		decoder, err := j.OpenDecoder(ctx, o.Input, o.Decoder)
		if err != nil {
			return nil, err
		}
		source, out, err := open(ctx, j, o.Grammar, transforms.Reading{AsGrammar: true, Prefer: schemas.RuleSchema, KeepUTF8: true}, o.Output)
		if err != nil {
			return nil, err
		}
		s := j.Scope()
		rules, err := transforms.ReadRuleBatches(s, source)
		if err != nil {
			return nil, err
		}
		return transforms.Decode(s, decoder, rules, out)
	})
}
