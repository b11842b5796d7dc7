package pipelines

import (
	"cmp"
	"context"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/rulefold/rulefold/internal/dataset/input"
	"github.com/rulefold/rulefold/internal/usage"
	"github.com/rulefold/rulefold/schemas"
	"github.com/rulefold/rulefold/transforms"
)

// ExtractOptions are the options of [Extract]. The fields from Rules to LexicalWeights are documented in
// [transforms.ExtractOptions].
type ExtractOptions struct {
	Input          InputOptions
	Rules          string
	MaxComposed    int `flag:"max-composed"`
	MaxPhrase      int `flag:"max-phrase"`
	MaxRank        int `flag:"max-rank"`
	MaxSymbols     int `flag:"max-symbols"`
	Merge          bool
	WordLinks      bool `flag:"word-links"`
	LexicalWeights bool `flag:"lexical-weights"`
	Finish         FinishOptions
	Output         OutputOptions
	Run            RunOptions `flag:"-"`

	// These apply to a treebank. Its trees are binarized only if Markov has an Order. HeadRules may then
	// name a file for [transforms.Job.OpenHeadRules].
	Trees     TreeOptions
	Markov    MarkovOptions
	HeadRules string `flag:"head-rules"`
}

// Extract extracts synchronous rules from word-aligned sentence pairs, and writes them. By default
// it extracts minimal rules. If the pairs have parse trees, these are GHKM rules (Galley et al.
// 2004). Otherwise there is one rule for each node in a pair's tree of phrase pairs (Zhang, Gildea
// and Chiang 2008).
//
// If the input is a treebank, Extract writes its LCFRS, in which each distinct production appears
// once with its count. It can first prepare the trees, and binarize them around their heads.
func Extract(ctx context.Context, o ExtractOptions) (*schemas.Extraction, error) {
	options := transforms.ExtractOptions{
		Rules: o.Rules, MaxComposed: o.MaxComposed, MaxPhrase: o.MaxPhrase, MaxRank: o.MaxRank, MaxSymbols: o.MaxSymbols,
		Merge: o.Merge, WordLinks: o.WordLinks, LexicalWeights: o.LexicalWeights,
	}
	format, err := formatOf(o.Output)
	if err := cmp.Or(err, options.Check(), o.Trees.Check(), o.Markov.Check()); err != nil {
		return nil, err
	}
	if o.HeadRules != "" && o.Markov.Order == "" {
		return nil, usage.Errorf("--head-rules requires --binarize")
	}
	if input.KindOf(format) == schemas.AlignmentSchema {
		return nil, usage.Errorf("extract writes rules, but %s is a format of alignments", format)
	}
	return run(ctx, "extract", o, o.Run, func(ctx context.Context, j *transforms.Job) (*schemas.Extraction, error) {
		if options.Trim, err = o.Finish.open(ctx, j, o.Input, ""); err != nil {
			return nil, err
		}
		var heads transforms.HeadRules
		if o.HeadRules != "" {
			if heads, err = j.OpenHeadRules(ctx, o.HeadRules, o.Input.Encoding); err != nil {
				return nil, err
			}
		}
		source, out, err := open(ctx, j, o.Input, transforms.Reading{Prefer: schemas.AlignmentSchema}, o.Output)
		if err != nil {
			return nil, err
		}
		s := j.Scope()
		if source.Kind() == schemas.AlignmentSchema {
			if err := usage.Refuse(ExtractOptions{Trees: o.Trees, Markov: o.Markov}, onlyTreebanks); err != nil {
				return nil, err
			}
			pairs, _ := transforms.ReadPairBatches(s, source)
			rules, e, err := transforms.Extract(ctx, s, pairs, options, out)
			if err != nil {
				return nil, err
			}
			return e, o.Finish.write(ctx, s, rules, out, &e.Summary)
		}
		productions, e, err := o.productions(s, source, heads, out)
		onlyRules := ExtractOptions{MaxRank: o.MaxRank, WordLinks: o.WordLinks, LexicalWeights: o.LexicalWeights, Finish: o.Finish}
		if err := cmp.Or(err, refuseOnlyRules(onlyRules)); err != nil {
			return nil, err
		}
		if cmp.Or(o.Rules, schemas.MinimalRules) != schemas.MinimalRules {
			return nil, usage.Errorf("--rules %s applies only to word alignments, but %s contains a treebank", o.Rules, o.Input.Paths[0])
		}
		return e, transforms.WriteProductions(ctx, s, productions, out, &e.Summary)
	})
}

const onlyTreebanks = "applies only to a treebank"

func (o ExtractOptions) productions(s beam.Scope, source *transforms.Source, heads transforms.HeadRules, out *transforms.Output) (transforms.Productions, *schemas.Extraction, error) {
	if o.Trees == (TreeOptions{}) && o.Markov.Order == "" {
		return transforms.ExtractProductions(s, source, out)
	}
	trees, err := transforms.ReadTreeBatches(s, source)
	if err != nil {
		return transforms.Productions{}, nil, err
	}
	if trees = transforms.PrepareTrees(s, trees, o.Trees); o.Markov.Order != "" {
		if trees, err = transforms.BinarizeTrees(s, transforms.FindHeads(s, trees, heads), o.Markov, out); err != nil {
			return transforms.Productions{}, nil, err
		}
	}
	return transforms.TreesToProductions(s, trees, out)
}
