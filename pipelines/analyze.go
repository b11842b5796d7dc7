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
	// Search has the limit on work, and the objectives of rules. Weight names a Parquet column of whole
	// numbers, which say how often each rule or pair counts. For an LCFRS it can be "count".
	Search SearchOptions
	Weight string
	// GroupBy has the tables given for each group of records too, as in a [transforms.Reading].
	GroupBy []string `flag:"group-by"`
	// Annotate, if set, is a Parquet file, or a folder if it ends in a slash,
	// for every record and its verdicts.
	Annotate string `flag:"-"`
	// Reports are files to write the result to, as by [Report].
	Reports []string   `flag:"-"`
	Run     RunOptions `flag:"-"`
}

// Analyze returns the papers' tables for rules, word alignments or an LCFRS,
// whichever the input holds. An LCFRS may be a grammar or a treebank.
//
// It factors every rule, and searches each distinct non-binarizable permutation
// once. For each sentence pair it factors a maximum matching, searches the others
// if that is not binary, and finds the tree of phrase pairs.
func Analyze(ctx context.Context, o AnalyzeOptions) (*schemas.Analysis, error) {
	if err := cmp.Or(o.Search.Check(), checkReports(o.Reports, report.Extensions())); err != nil {
		return nil, err
	}
	annotated := OutputOptions{Path: o.Annotate, Format: input.Parquet}
	if o.Annotate == output.Stdout {
		return nil, usage.Errorf("--annotate names a file or a folder/; standard output has the tables")
	} else if _, err := formatOf(annotated); err != nil && o.Annotate != "" {
		return nil, err
	}
	return run(ctx, "analyze", o, o.Run, func(ctx context.Context, j *transforms.Job) (a *schemas.Analysis, _ error) {
		source, out, err := open(ctx, j, o.Input, transforms.Reading{Weight: o.Weight, GroupBy: o.GroupBy}, annotated)
		if err != nil {
			return nil, err
		}
		switch a = new(schemas.Analysis); source.Kind() {
		case schemas.AlignmentSchema:
			a.Alignments, err = o.analyzePairs(j.Scope(), source, out)
		case schemas.LCFRSSchema:
			a.LCFRS, err = o.analyzeLCFRS(j.Scope(), source)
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

func (o AnalyzeOptions) analyzeLCFRS(s beam.Scope, source *transforms.Source) (*schemas.LCFRSAnalysis, error) {
	if err := usage.Refuse(SearchOptions{Objectives: o.Search.Objectives}, "is for synchronous rules; an LCFRS has one complexity"); err != nil {
		return nil, err
	}
	if o.Annotate != "" {
		return nil, usage.Errorf("--annotate is for rules and alignments; explain shows one production")
	}
	return transforms.TallyLCFRS(s, source, o.Search)
}
