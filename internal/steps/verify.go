package steps

import (
	"context"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/register"

	"github.com/rulefold/rulefold/internal/dataset/input"
	"github.com/rulefold/rulefold/internal/format/lcfrsfmt"
	"github.com/rulefold/rulefold/internal/format/rulefmt"
	"github.com/rulefold/rulefold/internal/kernel/verify"
	"github.com/rulefold/rulefold/internal/progress"
	"github.com/rulefold/rulefold/internal/run/shuffle"
)

func init() {
	register.DoFn3x1[context.Context, input.Item, func(Product), error](&verifyOriginalFn{})
	register.DoFn5x1[context.Context, int, func(*input.Item) bool, func(*verify.Table) bool, func(Product), error](&verifyRewrittenFn{})
	register.DoFn4x1[context.Context, int, func(*shuffle.Segment) bool, func(Product), error](&verifyIndexFn{})
	register.DoFn5x1[context.Context, int, func(*shuffle.Segment) bool, func(*verify.Table) bool, func(Product), error](&verifyExpandFn{})
	register.DoFn5x1[context.Context, int, func(*shuffle.Segment) bool, func(*verify.Table) bool, func(Product), error](&verifyCompareFn{})
}

// A Verification says how to compare two grammars.
type Verification struct {
	// The items are the original's, then from FirstRewritten on the rewritten
	// grammar's, and from FirstDropped on those of the dropped rules.
	FirstRewritten, FirstDropped int
	// Columns is the format, if any, that scores are compared as, and Tool that whose
	// limits the rewritten grammar is checked against.
	Columns, Tool string
	// UsualPrefix begins labels of an LCFRS that this check need not remember.
	UsualPrefix string
	Workspace   Workspace
}

// Verify expands the nonterminals that only the rewritten grammar has, and
// finds how its rules then differ from the original's.
func Verify(s beam.Scope, items []input.Item, v Verification) beam.PCollection {
	s = s.Scope("Verify")
	w := v.Workspace

	step := s.Scope("ReadOriginal")
	original := beam.ParDo(step, &verifyOriginalFn{worker: w.worker("original"), Options: v, Items: len(items)}, Spread(step, items[:v.FirstRewritten]))

	step = s.Scope("IndexLabels")
	labels := beam.ParDo(step, &verifyIndexFn{worker: w.worker("labels"), Lane: verify.Labels}, group(step, inLane(step, verify.Labels, original)))

	step = s.Scope("ReadRewritten")
	numbered := beam.ParDo(step, byIndex, beam.CreateList(step, items[v.FirstRewritten:]))
	rewritten := beam.ParDo(step, &verifyRewrittenFn{indexWorker: indexWorker{worker: w.worker("rewritten")}, Options: v, Items: len(items)},
		beam.CoGroupByKey(step, numbered, shareTables(step, labels, v.FirstRewritten, len(items))))

	step = s.Scope("IndexRules")
	rules := beam.ParDo(step, &verifyIndexFn{worker: w.worker("virtual"), Lane: verify.Virtual}, group(step, inLane(step, verify.Virtual, rewritten)))

	step = s.Scope("Expand")
	expanded := beam.ParDo(step, &verifyExpandFn{indexWorker: indexWorker{worker: w.worker("expand")}, FirstOrigin: len(items)},
		group(step, inLane(step, verify.Top, rewritten), shareTables(step, rules, 0, shuffle.Partitions)))

	step = s.Scope("Compare")
	claims := inLane(step, verify.Comparisons, beam.Flatten(step, original, rewritten, expanded))
	compared := beam.ParDo(step, &verifyCompareFn{w.worker("compare")}, group(step, claims, beam.ParDo(step, tablesByPartition, rules)))

	return finish(s, original, rewritten, rules, expanded, compared)
}

// sortRules reads an item, and sends its rules down their lanes.
func (v Verification) sortRules(ctx context.Context, w *worker, p *Product, item input.Item, items int, labels *verify.Index) error {
	role := verify.Original
	if item.Index >= v.FirstDropped {
		role = verify.Dropped
	} else if item.Index >= v.FirstRewritten {
		role = verify.Rewritten
	}
	entries := w.entries(item.Index, items)
	sorter := verify.NewSorter(entries, item.Index, role, labels)
	sorter.Columns, _ = rulefmt.Lookup(v.Columns)
	var productions *lcfrsfmt.Format // if they are to be surveyed
	if role == verify.Rewritten {
		productions = lcfrsfmt.Lookup(v.Tool)
		if rules, _ := rulefmt.Lookup(v.Tool); rules != nil {
			sorter.Surveyor = rules.NewSurveyor(sorter.IsVirtual)
		}
	}
	if err := w.read(ctx, p, item, input.Visitor{
		Detail: input.Whole,
		Rule:   func(r *input.Rule) error { return sorter.Add(ctx, r) },
		Production: func(e *input.Production) error {
			if productions != nil {
				p.Findings.Productions.Add(productions, e.Entry, productions.Virtual[0]+v.UsualPrefix)
			}
			return sorter.AddProduction(ctx, e)
		},
		Between: func(_, _ []byte) error { return nil },
	}); err != nil {
		return err
	}
	if sorter.Surveyor != nil {
		p.Findings.Rules = sorter.Surveyor.Survey
	}
	return p.pass(ctx, entries, progress.Joining)
}

// verifyOriginalFn reads an item of the original.
type verifyOriginalFn struct {
	worker
	Options Verification
	Items   int
}

func (fn *verifyOriginalFn) ProcessElement(ctx context.Context, item input.Item, emit func(Product)) error {
	return fn.start(ctx, item.Index, emit, func(ctx context.Context, p *Product) error {
		return fn.Options.sortRules(ctx, &fn.worker, p, item, fn.Items, nil)
	})
}

// verifyRewrittenFn reads an item of the rewritten or the dropped rules.
type verifyRewrittenFn struct {
	indexWorker
	Options Verification
	Items   int
}

func (fn *verifyRewrittenFn) ProcessElement(ctx context.Context, _ int, items func(*input.Item) bool, tables func(*verify.Table) bool, emit func(Product)) error {
	item := collect(items)[0]
	return fn.startWith(ctx, item.Index, collect(tables), emit, func(ctx context.Context, p *Product, labels *verify.Index) error {
		return fn.Options.sortRules(ctx, &fn.worker, p, item, fn.Items, labels)
	})
}

// verifyIndexFn writes a partition of labels, or of virtual rules, to a table.
type verifyIndexFn struct {
	worker
	Lane verify.Lane
}

func (fn *verifyIndexFn) ProcessElement(ctx context.Context, partition int, next func(*shuffle.Segment) bool, emit func(Product)) error {
	segments := collect(next)
	return fn.start(ctx, partition, emit, func(ctx context.Context, p *Product) (err error) {
		defer advance(ctx, progress.Joining, segments)
		p.Tables = make([]verify.Table, 1)
		if fn.Lane == verify.Labels {
			p.Tables[0], err = verify.IndexLabels(ctx, fn.Space.TempDir, partition, segments)
		} else {
			p.Tables[0], err = verify.IndexRules(ctx, fn.Space.TempDir, partition, segments, &p.Findings)
		}
		return err
	})
}

// verifyExpandFn expands a partition of top rules.
type verifyExpandFn struct {
	indexWorker
	// FirstOrigin sets its segments apart from those of the items.
	FirstOrigin int
}

func (fn *verifyExpandFn) ProcessElement(ctx context.Context, partition int, next func(*shuffle.Segment) bool, tables func(*verify.Table) bool, emit func(Product)) error {
	segments := collect(next)
	return fn.startWith(ctx, partition, collect(tables), emit, func(ctx context.Context, p *Product, rules *verify.Index) error {
		defer advance(ctx, progress.Joining, segments)
		entries := fn.entries(fn.FirstOrigin+partition, shuffle.Partitions)
		if err := verify.Expand(ctx, segments, rules, entries, &p.Findings); err != nil {
			return err
		}
		return p.pass(ctx, entries, progress.Joining)
	})
}

// verifyCompareFn finds the differences in a partition.
type verifyCompareFn struct{ worker }

func (fn *verifyCompareFn) ProcessElement(ctx context.Context, partition int, next func(*shuffle.Segment) bool, own func(*verify.Table) bool, emit func(Product)) error {
	segments, tables := collect(next), collect(own)
	return fn.start(ctx, partition, emit, func(ctx context.Context, p *Product) error {
		defer advance(ctx, progress.Joining, segments)
		return verify.Compare(ctx, segments, tables, &p.Findings)
	})
}
