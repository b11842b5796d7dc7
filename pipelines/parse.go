package pipelines

import (
	"cmp"
	"context"
	"slices"

	"github.com/rulefold/rulefold/algo/earley"
	"github.com/rulefold/rulefold/internal/dataset/input"
	"github.com/rulefold/rulefold/internal/dataset/output"
	"github.com/rulefold/rulefold/internal/format/alignfmt"
	"github.com/rulefold/rulefold/internal/progress"
	"github.com/rulefold/rulefold/internal/steps"
	"github.com/rulefold/rulefold/schemas"
)

// GuideOptions say how links guide a parser. All are optional.
type GuideOptions struct {
	// Master is "source", "target" or "auto", the default.
	Master string
	// These are as in [earley.Options].
	Discontinuous bool `flag:"continuity=false"`
	Unguided      bool
	MaxChart      int `flag:"max-chart"`
}

func (o GuideOptions) resolve() (*earley.Options, error) {
	masters := []string{earley.Auto: "auto", earley.Source: input.SourceSide, earley.Target: input.TargetSide}
	if o.MaxChart < 0 || o.MaxChart > earley.MaxChartLimit {
		return nil, optionErrorf("--max-chart is from 1 to %d", earley.MaxChartLimit)
	}
	master := earley.Master(max(slices.Index(masters, o.Master), 0))
	return &earley.Options{Master: master, Discontinuous: o.Discontinuous, Unguided: o.Unguided, MaxChart: o.MaxChart}, checkChoice("--master", o.Master, masters...)
}

// ParseOptions are the options of [Parse].
type ParseOptions struct {
	// Input is alignments with their words. If the parser is unguided, a bitext will do.
	Input InputOptions
	// Grammar is a rule file, a grammar in Kuhn's notation, or a flat model. It is required.
	Grammar GrammarOptions
	Guide   GuideOptions
	// Output is in the format "multitree", unless its name or its Format says "jsonl" or "parquet".
	Output OutputOptions
	Run    RunOptions `flag:"-"`
}

// Parse writes the best multitree of each aligned pair, and its two monolingual trees
// (Kuhn 2005). For a pair that has none, it writes the reason.
func Parse(ctx context.Context, o ParseOptions) (*schemas.Parsing, error) {
	format, compression, err := o.Output.resolve()
	guide, errGuide := o.Guide.resolve()
	format = cmp.Or(format, pairFormatOf(o.Output.Path), alignfmt.Multitrees.Name)
	if err := cmp.Or(err, errGuide, o.Input.checkStdin(o.Grammar.Path), checkChoice("--to", format, alignfmt.Multitrees.Name, output.JSONLines, input.Parquet)); err != nil {
		return nil, err
	}
	if o.Grammar.Path == "" {
		return nil, optionErrorf("no grammar: name one with --grammar; train --model flat learns one, and extract writes one")
	}
	return runJob(ctx, newProvenance("parse", o), o.Run, func(ctx context.Context, j *job) (_ *schemas.Parsing, err error) {
		m := steps.Model{Guided: guide}
		if m.Grammar, err = j.addGrammar(ctx, o.Grammar, o.Input.Encoding, true); err != nil {
			return nil, err
		}
		if err := j.addGuides(ctx, o.Input, m); err != nil {
			return nil, err
		}
		if err := j.prepare(ctx, o.Output.Path, o.Input.Rejects); err != nil {
			return nil, err
		}
		j.out.Format, j.out.Compression, j.out.Parsed, j.out.BaseKnown = format, compression, true, true
		j.expect(ctx, progress.Reading)
		outcome, err := j.run(ctx, steps.ParsePairs(j.scope, j.items, j.workspace(), m, j.out.Spec))
		if err != nil {
			return nil, err
		}
		p := &schemas.Parsing{Coverage: outcome.Tally.Parses.Coverage, ChartItems: outcome.Tally.Parses.ChartItems}
		p.Summary, err = j.commit(ctx, outcome, len(j.items))
		return p, err
	})
}

// addGuides plans aligned pairs for a model to parse.
func (j *job) addGuides(ctx context.Context, o InputOptions, m steps.Model) (err error) {
	if a := o.Alignments; a.SourceTags+a.TargetTags != "" && m.Grammar.Format() != "" && m.Grammar.Format() != input.FlatFormat {
		return optionErrorf("--source-tags and --target-tags are for a flat model; the rules of a grammar have words")
	}
	if m.Guided.Unguided {
		_, err = j.addSentences(ctx, o, "")
		return err
	}
	if err := j.addInput(ctx, o, input.Options{Kind: input.Alignments, Whole: true, Parsed: true}); err != nil {
		return err
	}
	return cmp.Or(j.requireWords(), j.requireBase())
}
