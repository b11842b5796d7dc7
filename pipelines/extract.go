package pipelines

import (
	"cmp"
	"context"

	"github.com/rulefold/rulefold/internal/dataset/input"
	"github.com/rulefold/rulefold/internal/usage"
	"github.com/rulefold/rulefold/schemas"
	"github.com/rulefold/rulefold/transforms"
)

// ExtractOptions are the options of [Extract]. Most are those of [transforms.ExtractOptions].
type ExtractOptions struct {
	Input       InputOptions
	Rules       string
	MaxComposed int `flag:"max-composed"`
	MaxPhrase   int `flag:"max-phrase"`
	MaxRank     int `flag:"max-rank"`
	MaxSymbols  int `flag:"max-symbols"`
	Merge       bool
	Output      OutputOptions
	Run         RunOptions `flag:"-"`
}

// Extract writes the rules of word-aligned sentence pairs, by default the minimal ones.
// If the pairs have trees these are GHKM rules (Galley et al. 2004). Otherwise there is
// one for each node of the tree of phrase pairs (Zhang, Gildea and Chiang 2008).
//
// Of a treebank it writes the LCFRS, each production once with its count.
func Extract(ctx context.Context, o ExtractOptions) (*schemas.Extraction, error) {
	options := transforms.ExtractOptions{Rules: o.Rules, MaxComposed: o.MaxComposed, MaxPhrase: o.MaxPhrase, MaxRank: o.MaxRank, MaxSymbols: o.MaxSymbols, Merge: o.Merge}
	format, err := formatOf(o.Output)
	if err := cmp.Or(err, options.Check()); err != nil {
		return nil, err
	}
	if input.KindOf(format) == schemas.AlignmentSchema {
		return nil, usage.Errorf("extract writes rules, and %s is a format of alignments", format)
	}
	return run(ctx, "extract", o, o.Run, func(ctx context.Context, j *transforms.Job) (*schemas.Extraction, error) {
		source, out, err := open(ctx, j, o.Input, transforms.Reading{Prefer: schemas.AlignmentSchema}, o.Output)
		if err != nil {
			return nil, err
		}
		s := j.Scope()
		if source.Kind() == schemas.AlignmentSchema {
			pairs, _ := transforms.ReadPairBatches(s, source)
			rules, e, err := transforms.Extract(ctx, s, pairs, options, out)
			if err != nil {
				return nil, err
			}
			return e, transforms.WriteRules(s, rules, out, &e.Summary)
		}
		productions, e, err := transforms.ExtractProductions(s, source, out)
		if err != nil {
			return nil, err
		}
		if cmp.Or(o.Rules, schemas.MinimalRules) != schemas.MinimalRules {
			return nil, usage.Errorf("--rules %s is for word alignments, and %s holds a treebank", o.Rules, o.Input.Paths[0])
		}
		return e, transforms.WriteProductions(ctx, s, productions, out, &e.Summary)
	})
}
