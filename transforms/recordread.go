package transforms

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/log"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/register"

	"github.com/rulefold/rulefold/internal/dataset/input"
	"github.com/rulefold/rulefold/internal/format/alignfmt"
	"github.com/rulefold/rulefold/internal/format/scan"
	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/internal/run"
	"github.com/rulefold/rulefold/schemas"
)

// This file and recordanalyze.go contain the transforms whose elements are single records. They
// need no job and fit into any Beam pipeline, but are tens of times slower than those on batches.

func init() {
	run.Register[*loneReadStep[*record.RuleBatch]]()
	run.Register[*loneReadStep[*record.PairBatch]]()
	run.RegisterElement[*plannedFile]()
	beam.RegisterFunction(splitsOfFile)
	register.Function2x0(rulesOf)
	register.Function2x0(pairsOf)
	register.Emitter1[schemas.Rule]()
	register.Emitter1[schemas.Pair]()
	register.Emitter1[schemas.Reject]()
	beam.RegisterDoFn(&rejectsFn{})
}

// ReadRules reads rules into any Beam pipeline, without a [Job]. It returns a PCollection of
// [schemas.Rule], and a PCollection with a [schemas.Reject] for each rejected record. Within a job,
// prefer [ReadRuleBatches], which is tens of times faster.
//
// Comments and blank lines are skipped. Your own Parquet columns are skipped too, with a warning in
// Beam's log. The text must be valid UTF-8 after any conversion. ReadRules inspects the files
// immediately, so it returns an error before the pipeline runs if a file is missing or contains
// another kind of record.
func ReadRules(ctx context.Context, s beam.Scope, in Input) (rules, rejects beam.PCollection, _ error) {
	return readRecords[*record.RuleBatch](ctx, s.Scope("rulefold.ReadRules"), in, record.Rules, rulesOf)
}

// ReadPairs is like [ReadRules], but reads word alignments into a PCollection of [schemas.Pair].
// Unless [Input.TempDir] is set, each file is read by a single worker, and parallel files are not
// allowed.
func ReadPairs(ctx context.Context, s beam.Scope, in Input) (pairs, rejects beam.PCollection, _ error) {
	return readRecords[*record.PairBatch](ctx, s.Scope("rulefold.ReadPairs"), in, record.Alignments, pairsOf)
}

func readRecords[B record.Batch](ctx context.Context, s beam.Scope, in Input, kind string, unbatch any) (records, rejects beam.PCollection, _ error) {
	if len(in.Paths) == 0 || slices.Contains(in.Paths, "-") || in.Format != "" && in.Format != input.Parquet && input.KindOf(in.Format) != kind {
		return records, rejects, fmt.Errorf("transforms: expected the paths of files that contain %s, but got %q with the format %q", kind, in.Paths, in.Format)
	}
	wants := input.Wants{Kind: kind, Whole: true}
	said, err := in.resolve(&wants)
	if err == nil && in.TempDir == "" && len(said.Pairs.Files()) > 0 {
		err = errors.New("transforms: parallel files need a TempDir")
	}
	if err != nil {
		return records, rejects, err
	}
	splits, err := input.Plan(ctx, in.Paths, said, wants, input.Surroundings{TempDir: in.TempDir, Warn: func(message string) { log.Warn(ctx, message) }})
	if err != nil {
		return records, rejects, err
	}
	for f := range input.Files(splits) {
		if len(f.Unread) > 0 {
			log.Warnf(ctx, "%s: the columns %q are not read", f.Name, f.Unread)
		}
	}
	var files []*plannedFile
	for _, f := range byFile(splits) {
		files = append(files, &f)
	}
	work := run.NewWorkspace("", false)
	work.Shared = true
	items := run.Items{PCollection: beam.Reshuffle(s, beam.ParDo(s, splitsOfFile, beam.CreateList(s, files))), End: maxSplits}
	read := run.Begin(s, work, "Read", &loneReadStep[B]{}, items)
	return read.Out.ParDo(s, unbatch), beam.ParDo(s, &rejectsFn{splits, read.Name}, run.Gather(s, work, read.Stage)), nil
}

func splitsOfFile(f *plannedFile, emit func(splitItem)) {
	for _, split := range f.splits() {
		emit(&run.Item[input.Split]{Number: split.Index, Value: split})
	}
}

var loneNeed = input.Need{Detail: input.Whole, UTF8: true}

// loneReadStep reads a split outside any job, so it must add the file and line to its errors
// itself.
type loneReadStep[B record.Batch] struct{ reader input.Reader }

func (r *loneReadStep[B]) Run(ctx context.Context, t *run.Task[splitItem, B]) (run.None, error) {
	split := t.First.Value
	return run.None{}, split.Locate(ctx, input.Read(ctx, &r.reader, split, loneNeed, &t.Account, t.Emit))
}

func rulesOf(b *record.RuleBatch, emit func(schemas.Rule)) {
	for r := range b.All() {
		emit(schemas.Rule{
			Permutation: slices.Clone(r.Perm), LHS: string(r.LHS), Source: string(r.Source), Target: string(r.Target), Scores: string(r.Scores),
			ScoreScale: r.Scale, Format: r.Format, Text: string(r.Text), After: "\n",
		})
	}
}

func pairsOf(b *record.PairBatch, emit func(schemas.Pair)) {
	for p := range b.All() {
		emit(schemas.Pair{
			ID: p.ID, Source: orNull(strings.Join(p.Source, " ")), Target: orNull(strings.Join(p.Target, " ")),
			Links: string(alignfmt.AppendLinks(nil, p.Links)), Tree: orNull(string(scan.Trim(p.TreeText))), TreeSide: orNull(p.TreeSide),
		})
	}
}

func orNull(s string) *string {
	if s == "" {
		return nil
	}
	return &s
}

// rejectsFn emits the rejected records. A reject's line number depends on all the earlier splits,
// so the function waits for every receipt. To avoid storing the rejects in the meantime, it rereads
// any split that has more rejects than its receipt lists.
type rejectsFn struct {
	Splits []input.Split
	Step   string
}

func (fn *rejectsFn) ProcessElement(ctx context.Context, gathered *run.Gathered, emit func(schemas.Reject)) error {
	results, _, err := gathered.Check()
	if err != nil {
		return err
	}
	receipts := results.Receipts(fn.Step)
	accounts, err := input.NewAccounts(fn.Splits, receipts)
	if err != nil {
		return err
	}
	accounts.WarnOfContradictions(func(message string) { log.Warn(ctx, message) })
	var reader input.Reader
	for i, split := range fn.Splits {
		keep := func(r record.Reject, _ []byte) error {
			emit(schemas.Reject{Location: accounts.Locate(split.Index, r.Line), Cause: r.Cause})
			return nil
		}
		switch again := (&record.Account{Keep: keep}); {
		case receipts[i].Rejected <= record.ShownRejects:
			for _, r := range receipts[i].FirstRejects {
				err = keep(r, nil)
			}
		case split.File.Kind == record.Rules:
			err = input.Read(ctx, &reader, split, loneNeed, again, func(*record.RuleBatch) error { return nil })
		default:
			err = input.Read(ctx, &reader, split, loneNeed, again, func(*record.PairBatch) error { return nil })
		}
		if err != nil {
			return err
		}
	}
	return accounts.CheckFormats()
}
