package pipelines

import (
	"cmp"
	"context"

	"github.com/rulefold/rulefold/internal/dataset/output"
	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/internal/usage"
	"github.com/rulefold/rulefold/schemas"
	"github.com/rulefold/rulefold/transforms"
)

// BinarizeOptions are the options of [Binarize]. Most are those of [transforms.BinarizeOptions].
type BinarizeOptions struct {
	Input InputOptions
	// A baseline for a Method leaves gaps, so either its Output is an LCFRS, or it has none and is only
	// counted. The same goes for a NonBinarizable of "lcfrs".
	Method         string
	NonBinarizable string `flag:"non-binarizable"`
	Minimize       string
	MaxFanOut      int    `flag:"max-fan-out"`
	MaxWork        int64  `flag:"max-work"`
	Dropped        string `flag:"-"`
	All            bool
	Prefix, Names  string
	Output         OutputOptions
	Run            RunOptions `flag:"-"`
}

// Binarize writes an equivalent grammar whose rules have the least possible
// rank, which for a binarizable rule is 2 (Huang et al. 2009, section 4.2).
//
// Each rule's scores stay on its top rule, in the input's order. After those
// come the virtual rules, each once, however many rules share it.
//
// An LCFRS gets rank 2 and the least fan-out (Gómez-Rodríguez et al. 2009).
func Binarize(ctx context.Context, o BinarizeOptions) (*schemas.Binarization, error) {
	options := transforms.BinarizeOptions{
		Method: o.Method, NonBinarizable: o.NonBinarizable, Minimize: o.Minimize, MaxFanOut: o.MaxFanOut,
		MaxWork: o.MaxWork, Dropped: o.Dropped, All: o.All, Prefix: o.Prefix, Names: o.Names,
	}
	baseline, toLCFRS := o.Method == record.SourceSide || o.Method == record.TargetSide, o.NonBinarizable == "lcfrs" || output.NamesLCFRS(o.Output.Path, o.Output.Format)
	counting := o.Output == OutputOptions{} && (baseline || toLCFRS)
	_, noOutput := formatOf(o.Output)
	switch err := options.Check(); {
	case baseline && !counting && !toLCFRS:
		return nil, usage.Errorf("--method %s leaves gaps, which only --to lcfrs can hold; without -o it reports their cost", o.Method)
	case err != nil || noOutput != nil && !counting:
		return nil, cmp.Or(err, noOutput)
	}
	return run(ctx, "binarize", o, o.Run, func(ctx context.Context, j *transforms.Job) (b *schemas.Binarization, _ error) {
		source, out, err := open(ctx, j, o.Input, transforms.Reading{AsGrammar: true}, o.Output)
		if err != nil {
			return nil, err
		}
		s := j.Scope()
		var rules transforms.Rules
		var productions transforms.Productions
		if source.Kind() == schemas.LCFRSSchema {
			if productions, err = transforms.ReadProductionBatches(s, source); err == nil {
				productions, b, err = transforms.BinarizeProductions(ctx, s, productions, options, out)
			}
			err = cmp.Or(err, noOutput)
		} else if rules, err = transforms.ReadRuleBatches(s, source); err == nil && (toLCFRS || counting) {
			productions, b, err = transforms.ReduceRules(ctx, s, rules, options, out)
		} else if err == nil {
			if rules, b, err = transforms.Binarize(ctx, s, rules, options, out); err == nil {
				return b, transforms.WriteRules(s, rules, out, &b.Summary)
			}
		}
		if err != nil || counting {
			return b, err
		}
		return b, transforms.WriteProductions(ctx, s, productions, out, &b.Summary)
	})
}
