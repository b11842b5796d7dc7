// Package transforms lets a Beam pipeline of your own read what rulefold reads, and ask
// what it asks of each record. The program in examples/filter shows how.
//
// Here each record is an element, which is what makes these compose with any other
// transform. It is also many times slower than the jobs of package pipelines, which
// handle a whole work item at a time.
package transforms

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/log"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/register"

	"github.com/rulefold/rulefold/internal/dataset/input"
	"github.com/rulefold/rulefold/internal/format/alignfmt"
	"github.com/rulefold/rulefold/internal/format/scan"
	"github.com/rulefold/rulefold/internal/steps"
	"github.com/rulefold/rulefold/schemas"
)

func init() {
	register.DoFn4x1[context.Context, input.Item, func(schemas.Rule), func(account), error](&readRulesFn{})
	register.DoFn4x1[context.Context, input.Item, func(schemas.Pair), func(account), error](&readPairsFn{})
	register.DoFn3x1[[]byte, func(*account) bool, func(schemas.Reject), error](&locateFn{})
	register.Emitter1[schemas.Rule]()
	register.Emitter1[schemas.Pair]()
	register.Emitter1[schemas.Reject]()
	register.Emitter1[account]()
	register.Iter1[account]()
}

// An Input says what to read. Only Paths is required.
type Input struct {
	// Paths are files, folders or globs that every worker can see. They may be in Cloud Storage.
	Paths []string
	// These are the command's flags of the same names. Text has to be UTF-8 once it is converted.
	Format, Column, Encoding string
	// TempDir takes a copy of a file that workers cannot read in place, as they cannot one in
	// the formats of GIZA++ and NAACL. It is the caller's to delete, once the pipeline has run.
	TempDir string
}

// ReadRules returns a collection of [schemas.Rule], and one with a [schemas.Reject] for
// each bad record. Comments and blank lines are left out. It inspects the files at once, so
// that one which is missing or of the wrong kind is an error before the pipeline runs.
func ReadRules(ctx context.Context, s beam.Scope, in Input) (rules, rejects beam.PCollection, _ error) {
	return read(ctx, s.Scope("rulefold.ReadRules"), in, input.Rules, &readRulesFn{})
}

// ReadPairs is the same for word alignments, which come as [schemas.Pair]. They have their
// words if their files do; the convert job joins parallel files into one that does.
func ReadPairs(ctx context.Context, s beam.Scope, in Input) (pairs, rejects beam.PCollection, _ error) {
	return read(ctx, s.Scope("rulefold.ReadPairs"), in, input.Alignments, &readPairsFn{})
}

func read(ctx context.Context, s beam.Scope, in Input, kind string, fn any) (records, rejects beam.PCollection, _ error) {
	if len(in.Paths) == 0 || slices.Contains(in.Paths, "-") || in.Format != "" && in.Format != input.Parquet && input.KindOf(in.Format) != kind {
		return records, rejects, fmt.Errorf("transforms: want the paths of files of %s, and got %q in the format %q", kind, in.Paths, in.Format)
	}
	items, err := input.Plan(ctx, in.Paths, input.Options{
		Kind: kind, Format: in.Format, Column: in.Column, Encoding: in.Encoding, TempDir: in.TempDir,
		Whole: kind == input.Rules, Pairs: input.PairOptions{Base: input.UnknownBase},
		Warn: func(message string) { log.Warn(ctx, message) },
	})
	if err != nil {
		return records, rejects, err
	}
	records, accounts := beam.ParDo2(s, fn, steps.Spread(s, items))
	return records, beam.ParDo(s, &locateFn{Items: items}, beam.Impulse(s), beam.SideInput{Input: accounts}), nil
}

// An account is what became of the lines of a work item.
type account struct {
	Receipt input.Receipt
	Rejects []input.Reject
}

// readFn is what the two readers share.
type readFn struct{ reader input.Reader }

func (fn *readFn) read(ctx context.Context, item input.Item, v input.Visitor, settle func(account)) (err error) {
	var a account
	v.UTF8, v.Rejected = true, func(r input.Reject) { a.Rejects = append(a.Rejects, r) }
	if a.Receipt, err = fn.reader.Read(ctx, item, v); err == nil {
		settle(a)
	}
	return err
}

type readRulesFn struct{ readFn }

func (fn *readRulesFn) ProcessElement(ctx context.Context, item input.Item, emit func(schemas.Rule), settle func(account)) error {
	return fn.read(ctx, item, input.Visitor{Detail: input.Whole, Between: func(_, _ []byte) error { return nil }, Rule: func(r *input.Rule) error {
		emit(schemas.Rule{
			Permutation: slices.Clone(r.Perm), LHS: string(r.LHS), Source: string(r.Source), Target: string(r.Target), Scores: string(r.Scores),
			ScoreScale: string(r.Scale), Format: string(r.Format), Text: string(r.Text), After: "\n",
		})
		return nil
	}}, settle)
}

type readPairsFn struct{ readFn }

func (fn *readPairsFn) ProcessElement(ctx context.Context, item input.Item, emit func(schemas.Pair), settle func(account)) error {
	return fn.read(ctx, item, input.Visitor{Pair: func(p *input.Pair) error {
		emit(schemas.Pair{
			ID: p.ID, Source: orNull(strings.Join(p.Source, " ")), Target: orNull(strings.Join(p.Target, " ")),
			Links: string(alignfmt.AppendLinks(nil, p.Links)), Tree: orNull(string(scan.Trim(p.TreeText))), TreeSide: orNull(p.TreeSide),
		})
		return nil
	}}, settle)
}

func orNull(s string) *string {
	if s == "" {
		return nil
	}
	return &s
}

// locateFn gives bad records their lines, which depend on the items before theirs.
type locateFn struct{ Items []input.Item }

func (fn *locateFn) ProcessElement(_ []byte, next func(*account) bool, emit func(schemas.Reject)) error {
	var receipts []input.Receipt
	rejects := make([][]input.Reject, len(fn.Items))
	for a := new(account); next(a); a = new(account) {
		receipts, rejects[a.Receipt.Item] = append(receipts, a.Receipt), a.Rejects
	}
	ledger, err := input.NewLedger(fn.Items, receipts)
	if err != nil {
		return err
	}
	for item := range rejects {
		for _, r := range rejects[item] {
			emit(schemas.Reject{Location: ledger.Locate(item, r.Line), Cause: r.Cause})
		}
	}
	return ledger.CheckFormats()
}
