package pipelines

import (
	"cmp"
	"context"
	"io"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/rulefold/rulefold/internal/dataset/input"
	"github.com/rulefold/rulefold/internal/dataset/output"
	"github.com/rulefold/rulefold/internal/present/report"
	"github.com/rulefold/rulefold/internal/usage"
	"github.com/rulefold/rulefold/schemas"
	"github.com/rulefold/rulefold/transforms"
)

// AnalyzeOptions are the options of [Analyze].
type AnalyzeOptions struct {
	Input InputOptions
	// Search limits the work of each search and, for rules, lists the objectives.
	//
	// Weight names a Parquet column of whole numbers. Each rule or pair then counts as many times
	// as its value in that column. For an LCFRS, use "count" to weight each production by its
	// count.
	Search SearchOptions
	Weight string
	// GroupBy adds a result for each group of records. See [transforms.Reading].
	GroupBy []string `flag:"group-by"`
	// Annotate, if set, names a Parquet file to which every rule, pair or tree is written with its
	// measures, such as its branching factor. A path that ends in a slash is a folder of shards.
	Annotate string `flag:"-"`
	// Reports names files to which a report on the result is written. Each file's extension selects
	// its format, as in [ReportOptions].
	Reports []string   `flag:"-"`
	Run     RunOptions `flag:"-"`
	// Trees says how to prepare the trees of a treebank before they are measured.
	Trees TreeOptions
}

// Analyze measures how hard the input is to binarize. The input may contain rules, word alignments,
// or an LCFRS in the form of a grammar or a treebank. Only the corresponding field of the result is
// set.
//
// For rules, Analyze factors each permutation, and searches for the best strategy of each distinct
// non-binarizable permutation. For a sentence pair, it factors a maximum matching of the links,
// searches the other matchings if that one is not binarizable, and builds the tree of phrase pairs.
// For an LCFRS, it searches for the best binarization of each distinct yield function.
func Analyze(ctx context.Context, o AnalyzeOptions) (*schemas.Analysis, error) {
	if err := cmp.Or(o.Search.Check(), o.Trees.Check(), checkReports(o.Reports, report.Extensions())); err != nil {
		return nil, err
	}
	annotated := OutputOptions{Path: o.Annotate, Format: input.Parquet}
	if o.Annotate == output.Stdout {
		return nil, usage.Errorf("--annotate must name a file or a folder/, because the tables go to standard output")
	} else if _, err := formatOf(annotated); err != nil && o.Annotate != "" {
		return nil, err
	}
	var written *schemas.Summary // It counts sentences, where the analysis counts productions.
	a, err := run(ctx, "analyze", o, o.Run, func(ctx context.Context, j *transforms.Job) (a *schemas.Analysis, _ error) {
		source, out, err := open(ctx, j, o.Input, transforms.Reading{Weight: o.Weight, GroupBy: o.GroupBy}, annotated)
		if err != nil {
			return nil, err
		}
		if err := usage.Refuse(o.Trees, onlyTreebanks); err != nil && source.Kind() != schemas.LCFRSSchema {
			return nil, err
		}
		switch a = new(schemas.Analysis); source.Kind() {
		case schemas.AlignmentSchema:
			a.Alignments, err = o.analyzePairs(j.Scope(), source, out)
		case schemas.LCFRSSchema:
			a.LCFRS, written, err = o.analyzeLCFRS(j.Scope(), source, out)
		default:
			a.Rules, err = o.analyzeRules(j.Scope(), source, out)
		}
		for _, path := range o.Reports {
			if err == nil {
				err = j.Attach(ctx, path, func(w io.Writer) error { return report.Write(w, extension(path), schemas.SavedAnalysis{Analysis: *a}) })
			}
		}
		return a, err
	})
	if err == nil && written != nil {
		a.LCFRS.Output = written.Output
	}
	return a, err
}

func (o AnalyzeOptions) analyzeRules(s beam.Scope, source *transforms.Source, out *transforms.Output) (*schemas.RuleAnalysis, error) {
	rules, err := transforms.ReadRuleBatches(s, source)
	if err != nil {
		return nil, err
	}
	searched, err := transforms.Search(s, transforms.Factor(s, rules), o.Search)
	if err != nil {
		return nil, err
	}
	a := transforms.TallyRules(s, searched)
	if out == nil {
		return a, nil
	}
	if rules, err = transforms.AnnotateRules(s, searched); err != nil {
		return nil, err
	}
	return a, transforms.WriteRules(s, rules, out, &a.Summary)
}

func (o AnalyzeOptions) analyzePairs(s beam.Scope, source *transforms.Source, out *transforms.Output) (*schemas.AlignmentAnalysis, error) {
	forRules := AnalyzeOptions{Search: SearchOptions{Objectives: o.Search.Objectives}, Input: InputOptions{Scores: o.Input.Scores}}
	pairs, err := transforms.ReadPairBatches(s, source)
	if err := cmp.Or(err, usage.Refuse(forRules, "does not apply to word alignments")); err != nil {
		return nil, err
	}
	if out == nil {
		return transforms.TallyPairs(s, pairs, o.Search), nil
	}
	pairs = transforms.AnnotatePairs(s, pairs, o.Search)
	a := transforms.TallyPairs(s, pairs, o.Search)
	return a, transforms.WritePairs(s, pairs, out, &a.Summary)
}

func (o AnalyzeOptions) analyzeLCFRS(s beam.Scope, source *transforms.Source, out *transforms.Output) (a *schemas.LCFRSAnalysis, written *schemas.Summary, err error) {
	if err := usage.Refuse(SearchOptions{Objectives: o.Search.Objectives}, "applies only to synchronous rules; an LCFRS has only one measure of complexity"); err != nil {
		return nil, nil, err
	}
	if out == nil && o.Trees == (TreeOptions{}) {
		a, err = transforms.TallyLCFRS(s, source, o.Search)
		return a, nil, err
	}
	trees, err := transforms.ReadTreeBatches(s, source)
	switch {
	case err != nil && out != nil:
		return nil, nil, usage.Errorf("--annotate applies only to rules, alignments and treebanks; to see the measures of one production, use explain")
	case err != nil:
		return nil, nil, usage.Refuse(o.Trees, onlyTreebanks)
	}
	if trees = transforms.PrepareTrees(s, trees, o.Trees); out != nil {
		trees, written, err = transforms.WriteTreeVerdicts(s, trees, out)
	}
	return transforms.TallyTrees(s, trees, o.Search), written, err
}
