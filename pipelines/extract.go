package pipelines

import (
	"cmp"
	"context"
	"fmt"

	"github.com/rulefold/rulefold/internal/extraction"
	"github.com/rulefold/rulefold/internal/input"
	"github.com/rulefold/rulefold/internal/rulefmt"
	"github.com/rulefold/rulefold/internal/shuffle"
	"github.com/rulefold/rulefold/internal/steps"
	"github.com/rulefold/rulefold/schemas"
)

// ExtractOptions are the options of [Extract].
type ExtractOptions struct {
	Input InputOptions
	// Merge writes each distinct rule once, with its count and its relative
	// frequencies.
	Merge  bool
	Output OutputOptions
	Run    RunOptions `flag:"-"`
}

// methods describes extraction by the side that has the trees. Its format is the
// default, and that of the text in Parquet.
var methods = map[string]struct{ name, format string }{
	"":               {"phrase", "joshua"},
	input.TargetSide: {"ghkm-target", "isi"},
	input.SourceSide: {"ghkm-source", "travatar"},
}

// Extract writes the minimal rules of word-aligned sentence pairs. If the pairs
// have trees these are GHKM rules (Galley et al. 2004). Otherwise there is one
// for each node of the tree of phrase pairs (Zhang, Gildea and Chiang 2008).
//
// Of a treebank it writes the LCFRS, each production once with its count.
func Extract(ctx context.Context, o ExtractOptions) (*schemas.Extraction, error) {
	format, compression, err := o.Output.resolve()
	if err != nil {
		return nil, err
	}
	if input.KindOf(format) == input.Alignments {
		return nil, optionErrorf("extract writes rules, and %s is a format of alignments", format)
	}
	return runJob(ctx, newProvenance("extract", o), o.Run, func(ctx context.Context, j *job) (*schemas.Extraction, error) {
		if err := j.plan(ctx, o.Input, input.Options{Prefer: input.Alignments}, o.Output.Path); err != nil {
			return nil, err
		}
		if j.kind() != input.Alignments {
			return j.extractProductions(ctx, format, compression)
		}
		if input.KindOf(format) == input.LCFRS {
			return nil, optionErrorf("alignments give synchronous rules, and %s is a format of LCFRS; convert can write those so afterwards", format)
		}
		treeSide, err := j.checkExtractable()
		if err != nil {
			return nil, err
		}
		method := methods[treeSide]
		j.out.Kind, j.out.Counted, j.out.Compression = input.Rules, o.Merge, compression
		j.out.Format, j.out.RuleFormat = cmp.Or(format, method.format), method.format
		if text, err := rulefmt.Lookup(j.out.Format); err == nil {
			flattens, err := text.Holds(extraction.Shape(treeSide))
			if err != nil {
				return nil, optionErrorf("%v", err)
			}
			if j.out.RuleFormat = text.Name; flattens && text.Name != input.PermutationFormat {
				j.Warn(fmt.Sprintf("%s has no place for the inner nodes of the rules' trees, which are left out", text.Name))
			}
		}

		t := steps.Extraction{TreeSide: treeSide, Workspace: j.workspace(), Output: j.out.Spec}
		outcome, err := j.run(ctx, steps.ExtractRules(j.scope, j.items, t))
		if err != nil {
			return nil, err
		}
		summary, err := j.commit(ctx, outcome, t.Shards(len(j.items)))
		if err != nil {
			return nil, err
		}
		return &schemas.Extraction{Summary: summary, Method: method.name, Occurrences: outcome.Occurrences, RulesOut: summary.Output.Records}, nil
	})
}

func (j *job) extractProductions(ctx context.Context, format, compression string) (*schemas.Extraction, error) {
	for f := range j.files {
		if !f.IsTreebank() {
			return nil, fmt.Errorf("%s holds %s, but word alignments or a treebank are wanted here", f.Name, f.Holds())
		}
	}
	g, err := j.prepareGrammar(ctx, format, compression)
	if err != nil {
		return nil, err
	}
	outcome, err := j.run(ctx, steps.ExtractProductions(j.scope, j.items, g.Reduction))
	if err != nil {
		return nil, err
	}
	summary, err := j.commitGrammar(ctx, g, outcome, shuffle.Partitions)
	if err != nil {
		return nil, err
	}
	return &schemas.Extraction{Summary: summary, Method: input.LCFRS, Occurrences: outcome.Occurrences, RulesOut: summary.Output.Records + summary.Output.LexiconRecords}, nil
}

// checkExtractable returns the side that all the files have their trees on.
func (j *job) checkExtractable() (treeSide string, err error) {
	if err := j.requireWords(); err != nil {
		return "", err
	}
	first := &j.items[0].File
	for f := range j.files {
		if f.Pairs.TreeSide != first.Pairs.TreeSide {
			return "", fmt.Errorf("%s and %s do not have trees on the same side", first.Name, f.Name)
		}
	}
	if _, ok := methods[first.Pairs.TreeSide]; !ok {
		return "", fmt.Errorf("%s: its tree_side is %q, not source or target", first.Name, first.Pairs.TreeSide)
	}
	return first.Pairs.TreeSide, j.requireBase()
}
