package pipelines

import (
	"context"
	"fmt"

	"github.com/rulefold/rulefold/internal/dataset/input"
	"github.com/rulefold/rulefold/internal/dataset/output"
	"github.com/rulefold/rulefold/internal/format/wording"
	"github.com/rulefold/rulefold/internal/kernel/tally"
	"github.com/rulefold/rulefold/internal/present/report"
	"github.com/rulefold/rulefold/internal/progress"
	"github.com/rulefold/rulefold/internal/steps"
	"github.com/rulefold/rulefold/internal/store"
	"github.com/rulefold/rulefold/schemas"
)

// AnalyzeOptions are the options of [Analyze].
type AnalyzeOptions struct {
	Input InputOptions
	// Search has the limit on work, and the objectives of rules. Weight names a Parquet column of whole
	// numbers, which say how often each rule counts. For an LCFRS it can be "count".
	Search SearchOptions
	Weight string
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
	objectives, err := o.Search.objectives()
	if err != nil {
		return nil, err
	}
	if err := checkReports(o.Reports, report.Extensions()); err != nil {
		return nil, err
	}
	if o.Annotate == output.Stdout {
		return nil, optionErrorf("--annotate names a file or a folder/; standard output has the tables")
	}
	if o.Annotate != "" {
		if _, _, err := (OutputOptions{o.Annotate, input.Parquet}).resolve(); err != nil {
			return nil, err
		}
	}
	return runJob(ctx, newProvenance("analyze", o), o.Run, func(ctx context.Context, j *job) (*schemas.Analysis, error) {
		if err := j.plan(ctx, o.Input, input.Options{Weight: o.Weight}, o.Annotate); err != nil {
			return nil, err
		}
		if err := o.checkApply(j.kind()); err != nil {
			return nil, err
		}
		reports, err := j.openReports(ctx, o.Reports)
		if err != nil {
			return nil, err
		}
		t := steps.Analysis{MaxWork: o.Search.MaxWork, Workspace: j.workspace()}
		if j.out != nil {
			j.out.Format, j.out.Annotated = input.Parquet, true
		}
		var a schemas.Analysis
		var made *outcome
		switch j.kind() {
		case input.Alignments:
			a.Alignments, made, err = j.analyzeAlignments(ctx, t, o.Input.Paths)
		case input.LCFRS:
			a.LCFRS, made, err = j.analyzeProductions(ctx, t)
		default:
			for _, objective := range objectives {
				t.Objectives = append(t.Objectives, objective.String())
			}
			a.Rules, made, err = j.analyzeRules(ctx, t)
		}
		if err != nil {
			return nil, err
		}
		return &a, j.commitAnalysis(ctx, a, made, reports)
	})
}

// checkApply refuses the options that mean nothing for a kind of input.
func (o AnalyzeOptions) checkApply(kind string) error {
	switch kind {
	case input.Alignments:
		return refuseFlags(AnalyzeOptions{Search: SearchOptions{Objectives: o.Search.Objectives}, Input: InputOptions{Scores: o.Input.Scores}}, "does not apply to word alignments")
	case input.LCFRS:
		return refuseFlags(SearchOptions{Objectives: o.Search.Objectives}, "is for synchronous rules; an LCFRS has one complexity")
	}
	return nil
}

// commitAnalysis is commit with reports among the side files. It fills in a's summary.
func (j *job) commitAnalysis(ctx context.Context, a schemas.Analysis, o *outcome, reports []sideFile) (err error) {
	_, s := a.Result()
	if *s, err = j.stageRejects(ctx, o); err != nil {
		return err
	}
	if err := j.stageReports(ctx, reports, schemas.SavedAnalysis{Analysis: a}); err != nil {
		return err
	}
	s.Output, err = j.publish(ctx, o, len(j.items))
	return err
}

func (j *job) analyzeRules(ctx context.Context, t steps.Analysis) (*schemas.RuleAnalysis, *outcome, error) {
	if j.out != nil {
		j.out.Objectives, j.out.Weighted = t.Objectives, j.items[0].File.Weight != ""
		t.Annotate = j.out.Spec
		j.expect(ctx, progress.Writing)
	}
	o, err := j.run(ctx, steps.AnalyzeRules(j.scope, j.items, t))
	if err != nil {
		return nil, nil, err
	}
	a, err := o.Tally.Rules.Analysis(t.Objectives, examples(ctx, j.items, o.ledger))
	if err != nil {
		return nil, nil, err
	}
	a.Weight = j.items[0].File.Weight
	return a, o, o.checkTotal(a.Rank)
}

func (j *job) analyzeAlignments(ctx context.Context, t steps.Analysis, paths []string) (*schemas.AlignmentAnalysis, *outcome, error) {
	if j.out != nil {
		if err := j.agreeOnBase(); err != nil {
			return nil, nil, err
		}
		j.out.MaxWork = t.MaxWork
		t.Annotate = j.out.Spec
	}
	o, err := j.run(ctx, steps.AnalyzeAlignments(j.scope, j.items, t))
	if err != nil {
		return nil, nil, err
	}
	a := o.Tally.Pairs.Analysis(paths, o.ledger)
	return a, o, o.checkTotal(a.PhraseRank)
}

func (j *job) analyzeProductions(ctx context.Context, t steps.Analysis) (*schemas.LCFRSAnalysis, *outcome, error) {
	if j.out != nil {
		return nil, nil, optionErrorf("--annotate is for rules and alignments; explain shows one production")
	}
	o, err := j.run(ctx, steps.AnalyzeRules(j.scope, j.items, t))
	if err != nil {
		return nil, nil, err
	}
	a, err := o.Tally.Productions.Analysis(func(first tally.Occurrences) (schemas.Location, string) {
		return o.ledger.Locate(first.Item, first.Line), wording.Escape(string(first.Text))
	})
	if err != nil {
		return nil, nil, err
	}
	a.Weight = j.items[0].File.Weight
	return a, o, o.checkTotal(a.Rank)
}

// checkTotal returns an error unless a table has each record read exactly once.
func (o *outcome) checkTotal(table schemas.Histogram) error {
	if table.Total() != o.summary.Records {
		return fmt.Errorf("the runner's tables have %d records, but %d were read", table.Total(), o.summary.Records)
	}
	return nil
}

// examples returns a function that gives the place and text of a rule. The
// pipeline reads only the permutations of a Parquet file, so there the text of
// the few rules that get shown is fetched now.
func examples(ctx context.Context, items []input.Item, ledger *input.Ledger) func(tally.Occurrences) (schemas.Location, string, error) {
	var reader input.Reader
	return func(o tally.Occurrences) (schemas.Location, string, error) {
		location, text := ledger.Locate(o.Item, o.Line), o.Text
		if f := &items[o.Item].File; f.Stored && f.Format != input.PermutationFormat {
			stored, err := reader.StoredText(ctx, f, location.Line-1)
			if err != nil {
				return location, "", store.Named(f.Name, err)
			}
			text = tally.Abridge(nil, []byte(stored))
		}
		return location, wording.Escape(string(text)), nil
	}
}
