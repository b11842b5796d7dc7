package pipelines

import (
	"cmp"
	"context"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/rulefold/rulefold/internal/dataset/output"
	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/internal/usage"
	"github.com/rulefold/rulefold/schemas"
	"github.com/rulefold/rulefold/transforms"
)

// BinarizeOptions are the options of [Binarize]. The fields from Method to Names are documented in
// [transforms.BinarizeOptions].
type BinarizeOptions struct {
	Input InputOptions
	// The baseline methods "source" and "target" produce rules with gaps, and so does a
	// NonBinarizable of "lcfrs". With those values, Output must either be in an LCFRS format or be
	// left empty. If it is empty, Binarize only counts the rules.
	Method         string
	NonBinarizable string `flag:"non-binarizable"`
	Minimize       string
	MaxFanOut      int    `flag:"max-fan-out"`
	MaxWork        int64  `flag:"max-work"`
	Dropped        string `flag:"-"`
	All, Flatten   bool
	Prefix, Names  string
	Finish         FinishOptions
	Output         OutputOptions
	Run            RunOptions `flag:"-"`
}

// Binarize writes an equivalent grammar in which every rule has the least possible rank. For a
// binarizable rule, that rank is 2 (Huang et al. 2009, section 4.2).
//
// A long rule is split into a top rule, which keeps the original left-hand side and scores, and
// virtual rules, which define new nonterminals. The top rules come first, in the order of the
// input. The virtual rules follow. Each appears once, however many rules share it.
//
// If the input is an LCFRS, the output has rank 2 and, by default, the least possible fan-out
// (Gómez-Rodríguez et al. 2009).
func Binarize(ctx context.Context, o BinarizeOptions) (*schemas.Binarization, error) {
	_, noOutput := formatOf(o.Output)
	baseline := o.Method == record.SourceSide || o.Method == record.TargetSide
	gaps := o.NonBinarizable == "lcfrs" || output.NamesLCFRS(o.Output.Path, o.Output.Format)
	counting := o.Output == OutputOptions{} && (baseline || gaps)
	switch err := o.options().Check(); {
	case baseline && !gaps && !counting:
		return nil, usage.Errorf("--method %s produces rules with gaps; write them with --to lcfrs, or leave out -o to see only the counts", o.Method)
	case err != nil:
		return nil, err
	case noOutput != nil && !counting:
		return nil, noOutput
	}
	return run(ctx, "binarize", o, o.Run, func(ctx context.Context, j *transforms.Job) (*schemas.Binarization, error) {
		trim, err := o.Finish.open(ctx, j, o.Input, o.Prefix)
		if err != nil {
			return nil, err
		}
		source, out, err := open(ctx, j, o.Input, transforms.Reading{AsGrammar: true}, o.Output)
		switch {
		case err != nil:
			return nil, err
		case source.Kind() == schemas.LCFRSSchema && counting && !baseline: // Only synchronous rules can be counted without an output.
			return nil, noOutput
		case source.Kind() == schemas.LCFRSSchema:
			return o.binarizeProductions(ctx, j.Scope(), source, out)
		}
		rules, err := readRules(j.Scope(), source, trim)
		if err != nil {
			return nil, err
		}
		if baseline || gaps {
			return o.reduceRules(ctx, j.Scope(), rules, out)
		}
		return o.binarizeRules(ctx, j.Scope(), rules, out)
	})
}

func (o BinarizeOptions) options() transforms.BinarizeOptions {
	return transforms.BinarizeOptions{
		Method: o.Method, NonBinarizable: o.NonBinarizable, Minimize: o.Minimize, MaxFanOut: o.MaxFanOut,
		MaxWork: o.MaxWork, Dropped: o.Dropped, All: o.All, Flatten: o.Flatten, Prefix: o.Prefix, Names: o.Names,
	}
}

func (o BinarizeOptions) binarizeRules(ctx context.Context, s beam.Scope, rules transforms.Rules, out *transforms.Output) (*schemas.Binarization, error) {
	binary, b, err := transforms.Binarize(ctx, s, rules, o.options(), out)
	if err != nil {
		return nil, err
	}
	return b, o.Finish.write(ctx, s, binary, out, &b.Summary)
}

func (o BinarizeOptions) reduceRules(ctx context.Context, s beam.Scope, rules transforms.Rules, out *transforms.Output) (*schemas.Binarization, error) {
	if err := o.Finish.refuseForLCFRS(); err != nil {
		return nil, err
	}
	binary, b, err := transforms.ReduceRules(ctx, s, rules, o.options(), out)
	if err != nil || out == nil {
		return b, err
	}
	return b, transforms.WriteProductions(ctx, s, binary, out, &b.Summary)
}

func (o BinarizeOptions) binarizeProductions(ctx context.Context, s beam.Scope, source *transforms.Source, out *transforms.Output) (*schemas.Binarization, error) {
	productions, err := transforms.ReadProductionBatches(s, source)
	if err := cmp.Or(err, refuseOnlyRules(BinarizeOptions{Flatten: o.Flatten, Finish: o.Finish})); err != nil {
		return nil, err
	}
	binary, b, err := transforms.BinarizeProductions(ctx, s, productions, o.options(), out)
	if err != nil {
		return nil, err
	}
	return b, transforms.WriteProductions(ctx, s, binary, out, &b.Summary)
}
