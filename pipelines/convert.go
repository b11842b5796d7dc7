package pipelines

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/rulefold/rulefold/internal/dataset/input"
	"github.com/rulefold/rulefold/internal/dataset/output"
	"github.com/rulefold/rulefold/internal/format/alignfmt"
	"github.com/rulefold/rulefold/internal/format/rulefmt"
	"github.com/rulefold/rulefold/internal/steps"
	"github.com/rulefold/rulefold/internal/store"
	"github.com/rulefold/rulefold/schemas"
)

// ConvertOptions are the options of [Convert].
type ConvertOptions struct {
	Input  InputOptions
	Output OutputOptions
	Run    RunOptions `flag:"-"`
}

// Convert copies rules or word alignments between text and Parquet, in order.
// Rules that go to Parquet and back have the same bytes. Alignments can go from
// any format to any other that can hold them, and their links then count from 0.
// An LCFRS moves between its formats likewise, and synchronous rules can become one.
func Convert(ctx context.Context, o ConvertOptions) (*schemas.Summary, error) {
	format, compression, err := o.Output.resolve()
	if err != nil {
		return nil, err
	}
	return runJob(ctx, newProvenance("convert", o), o.Run, func(ctx context.Context, j *job) (*schemas.Summary, error) {
		// Only these hold a transducer's rules as they are.
		copies := slices.Contains([]string{"", input.Parquet, input.Tiburon, input.PermutationFormat}, format) && !o.Output.namesLCFRS()
		if err := j.plan(ctx, o.Input, input.Options{IfEmpty: input.KindOf(format), Constraints: !copies}, o.Output.Path); err != nil {
			return nil, err
		}
		if j.kind() == input.LCFRS || j.kind() == input.Rules && o.Output.namesLCFRS() {
			return j.convertProductions(ctx, format, compression)
		}
		if kind := input.KindOf(format); kind != "" && kind != j.kind() {
			return nil, fmt.Errorf("%s holds %s, and %s is a format of %s; extract makes rules from alignments", j.items[0].File.Name, j.kind(), format, kind)
		}
		j.out.Format, j.out.Compression = format, compression
		prepare := j.convertRules
		if j.kind() == input.Alignments {
			prepare = j.convertPairs
		}
		if err := prepare(); err != nil {
			return nil, err
		}

		outcome, err := j.run(ctx, steps.Convert(j.scope, j.items, j.workspace(), j.out.Spec))
		if err != nil {
			return nil, err
		}
		if err := j.checkNumbering(output.NumberingOf(outcome.Shards)); err != nil {
			return nil, err
		}
		summary, err := j.commitTable(ctx, outcome, len(j.items))
		return &summary, err
	})
}

func (j *job) convertProductions(ctx context.Context, format, compression string) (*schemas.Summary, error) {
	if err := j.requireGrammar(); err != nil {
		return nil, err
	}
	g, err := j.prepareGrammar(ctx, format, compression)
	if err != nil {
		return nil, err
	}
	outcome, err := j.run(ctx, steps.ReduceProductions(j.scope, j.items, g.Reduction))
	if err != nil {
		return nil, err
	}
	summary, err := j.commitGrammar(ctx, g, outcome, len(j.items))
	return &summary, err
}

// convertRules settles the output's format, and checks that it suits the rules.
func (j *job) convertRules() error {
	j.out.Strip = j.out.Format == input.PermutationFormat
	// One table has one scale, so rules that come on several get their format's.
	scales := map[string]bool{"": true}
	for f := range j.files {
		scales[f.Scale] = true
	}
	j.out.Conform, j.out.Virtual = j.out.Format != "" || len(scales) > 2, DefaultPrefix
	// By default it is the first file's, unless a later one's can hold that too.
	common, files := input.PermutationFormat, 0
	for f := range j.files {
		if files++; f.Format != "" && (common == input.PermutationFormat || output.Verbatim(common, f.Format)) {
			common = f.Format
		}
	}
	j.out.Format = cmp.Or(j.out.Format, common)
	for f := range j.files {
		if err := j.out.CheckConversion(f.Format); f.Format != "" && err != nil {
			return store.Named(f.Name, err)
		}
	}
	if to, _ := rulefmt.Lookup(j.out.Format); to != nil && to.BlockEnd() != "" {
		var rewritten, labelled bool
		for f := range j.files {
			rewritten = rewritten || f.Format != to.Name || j.out.Conform && f.Scale != to.Scale
			labelled = labelled || f.Sample.Labelled
		}
		j.out.Blocks = rewritten && labelled
	}
	if j.out.Format == input.Tiburon && files > 1 {
		j.Warn("a Tiburon file has one start state, at its top; check those of the files joined")
	}
	return nil
}

// convertPairs settles the output's format, and checks that it suits the pairs.
func (j *job) convertPairs() error {
	first := &j.items[0].File
	if j.out.Format == "" {
		own, _ := alignfmt.Lookup(first.Format)
		switch named := pairFormatOf(j.outPath); {
		case named != "":
			j.out.Format = named
		case first.HasSource && first.HasTarget && !own.Words:
			j.out.Format = "bitext-links"
		default:
			j.out.Format = own.Name
		}
	}
	if format, err := alignfmt.Lookup(j.out.Format); err == nil {
		if first.Pairs.TreeSide != "" {
			j.Warn(fmt.Sprintf("%s has no place for the trees; Parquet does", format.Name))
		}
		if format.Based {
			return j.requireBase()
		}
	}
	return j.agreeOnBase()
}
