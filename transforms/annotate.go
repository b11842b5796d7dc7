package transforms

import (
	"cmp"
	"context"
	"errors"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/rulefold/rulefold/internal/dataset/input"
	"github.com/rulefold/rulefold/internal/format/wording"
	"github.com/rulefold/rulefold/internal/kernel/tally"
	"github.com/rulefold/rulefold/internal/progress"
	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/internal/run"
	"github.com/rulefold/rulefold/internal/store"
	"github.com/rulefold/rulefold/schemas"
)

func init() { run.Register[*annotateStep]() }

// examples returns a function that looks up the location and text of an example rule. If the
// pipeline read only the permutations of a Parquet file, the function fetches the text from the
// file, which is cheap because few rules are shown.
func (e *ended) examples(ctx context.Context, texts *input.StoredTexts) func(tally.Occurrences) (schemas.Location, string, error) {
	return func(o tally.Occurrences) (schemas.Location, string, error) {
		location, text := e.Locate(o.Split, o.Line), o.Text
		if len(text) > 0 || location.Line == 0 {
			return location, wording.Escape(string(text)), nil
		}
		if file := e.accounts.File(o.Split); file.Ours && file.Format != record.PermutationFormat {
			stored, err := texts.At(ctx, &file.Stored, location.Line-1)
			if err != nil {
				return location, "", store.Named(file.Name, err)
			}
			text = tally.Abridge(nil, []byte(stored))
		}
		return location, wording.Escape(string(text)), nil
	}
}

// AnnotateRules attaches to each rule the results of [Search]: whether the rule is binarizable, its
// branching factor and its complexities. [WriteRules] stores them as extra columns of Parquet.
//
// The pipeline does not keep the rules while their permutations are searched, so AnnotateRules
// reads the source a second time. It therefore returns an error if the rules were filtered,
// rewritten or made by the pipeline. Write such rules to a file, and annotate the file in another
// job.
func AnnotateRules(s beam.Scope, searched Searched) (Rules, error) {
	f := searched.rules
	if !f.isAsRead() {
		return Rules{}, errors.New("filtered, rewritten or generated rules cannot be annotated; write them to a file first, and annotate that file")
	}
	s = s.Scope("AnnotateRules")
	searched.how.Verdicts, f.need.Detail = true, max(f.need.Detail, input.Permutations)
	f.Reading.Uncut = true // A piece of a compressed file would have to keep its text until the search ends.
	f.need = &input.Need{Detail: input.Whole, Again: true, Phase: progress.Writing}
	w := f.job.work
	splits := run.Join[input.Split](s, w, tally.SearchPartitions, tally.SearchPartitions+maxSplits, f.splitsAgain(s), stagesOf(searched.rounds)...)
	f.stream, f.factored = run.Begin(s, w, "Annotate", &annotateStep{How: searched.how, Need: f.need}, splits).Out, false
	f.Columns.Annotated, f.Columns.Objectives, f.Columns.Weighted = true, searched.how.Objectives, f.source.first().Weight != ""
	return Rules{f}, nil
}

type annotateStep struct {
	How    *searching
	Need   *input.Need
	reader input.Reader
}

func (step *annotateStep) Run(ctx context.Context, t *run.Task[splitItem, *record.RuleBatch]) (run.None, error) {
	searcher, err := step.How.get()
	if err != nil {
		return run.None{}, err
	}
	split, annotator := t.First.Value, tally.Annotator{Searcher: searcher, Hard: t.First.Groups(ctx)}
	// The first reading has already counted the rejects, so discard this account.
	return run.None{}, input.Read(ctx, &step.reader, split, *step.Need, new(record.Account), func(b *record.RuleBatch) error {
		if same, err := annotator.Annotate(ctx, b); err != nil || !same {
			return cmp.Or(err, store.Named(split.File.Name, store.ErrChanged))
		}
		return t.Emit(b)
	})
}
