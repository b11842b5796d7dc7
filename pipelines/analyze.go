package pipelines

import (
	"context"
	"fmt"

	"github.com/rulefold/rulefold/internal/input"
	"github.com/rulefold/rulefold/internal/output"
	"github.com/rulefold/rulefold/internal/progress"
	"github.com/rulefold/rulefold/internal/report"
	"github.com/rulefold/rulefold/internal/storage"
	"github.com/rulefold/rulefold/internal/tally"
	"github.com/rulefold/rulefold/schemas"
	"github.com/rulefold/rulefold/transforms"
)

// AnalyzeOptions are the options of [AnalyzeRules].
type AnalyzeOptions struct {
	Input  InputOptions
	Search SearchOptions
	// Annotate, if set, is a Parquet file, or a folder if it ends in a slash,
	// for every rule and its verdicts.
	Annotate string
	Run      RunOptions
}

// AnalyzeRules factors every rule of the input, searches each distinct
// non-binarizable permutation once, and returns the tables.
func AnalyzeRules(ctx context.Context, o AnalyzeOptions) (*schemas.RuleAnalysis, error) {
	objectives, err := o.Search.objectives()
	if err != nil {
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
	return runJob(ctx, o.Run, func(ctx context.Context, j *job) (*schemas.RuleAnalysis, error) {
		if err := j.plan(ctx, o.Input, o.Annotate); err != nil {
			return nil, err
		}
		a := transforms.Analysis{MaxWork: o.Search.MaxWork, TempDir: j.temp, RejectsDir: j.rejectsDir()}
		for _, objective := range objectives {
			a.Objectives = append(a.Objectives, objective.String())
		}
		if j.out != nil {
			j.out.Format, j.out.Objectives = input.Parquet, a.Objectives
			a.Annotate = &j.out.Spec
			j.expect(ctx, progress.Writing)
		}

		total, receipts, shards := transforms.AnalyzeRules(j.scope, j.items, a)
		loadTotal := collect[tally.Rules](j, "total", total)
		outcome, err := j.run(ctx, receipts, shards)
		if err != nil {
			return nil, err
		}
		totals, err := loadTotal(ctx)
		if err != nil {
			return nil, err
		}
		if len(totals) != 1 || totals[0].Rank.Total() != outcome.summary.Records {
			return nil, fmt.Errorf("the runner's tables do not add up to the %d records read", outcome.summary.Records)
		}

		analysis, err := totals[0].Analysis(a.Objectives, examples(ctx, j.items, outcome.ledger))
		if err != nil {
			return nil, err
		}
		analysis.Summary, err = j.commit(ctx, outcome, len(j.items))
		return analysis, err
	})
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
				return location, "", storage.Named(f.Name, err)
			}
			text = tally.Abridge(nil, []byte(stored))
		}
		return location, report.Escape(string(text)), nil
	}
}
