package transforms

import (
	"cmp"
	"context"
	"slices"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/rulefold/rulefold/algo/alignment"
	"github.com/rulefold/rulefold/internal/dataset/input"
	"github.com/rulefold/rulefold/internal/kernel/tally"
	"github.com/rulefold/rulefold/internal/progress"
	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/internal/run"
	"github.com/rulefold/rulefold/internal/usage"
	"github.com/rulefold/rulefold/schemas"
)

func init() {
	run.Register[*verdictStep]()
	run.Register[*meterStep]()
	run.Register[*siftProductionsStep]()
	run.Register[*siftTreesStep]()
	run.Register[*searchStep[tally.Productions]]()
	registerConcluder[*pairTables]()
	registerConcluder[*shapeTables]()
	registerConcluder[*writing[*record.TreeBatch]]()
}

// AnnotatePairs measures the reordering in each pair, and stores the results in [Pair.Verdict].
// [WritePairs] writes them as extra columns of Parquet.
//
// It chooses a maximum matching, which is a largest one-to-one subset of the links, and factors the
// matching's permutation. If that is not binarizable, it searches the other maximum matchings for a
// smaller branching factor, within o.MaxWork. It also builds the tree of phrase pairs, which gives
// the phrase rank.
func AnnotatePairs(s beam.Scope, pairs Pairs, o SearchOptions) Pairs {
	apply(s, &pairs.flow, "AnnotatePairs", &verdictStep{o.MaxWork})
	pairs.flow.Columns.Annotated = true
	return pairs
}

type verdictStep struct{ MaxWork int64 }

func (step *verdictStep) Run(ctx context.Context, t *run.Task[*record.PairBatch, *record.PairBatch]) (run.None, error) {
	var analyzer alignment.Analyzer
	return run.None{}, t.Map(func(b *record.PairBatch) (*record.PairBatch, error) {
		annotated := *b
		annotated.Verdicts = make([]schemas.PairVerdict, b.Len())
		for row, p := range b.Rows() {
			if annotated.Verdicts[row] = tally.PairVerdict(&analyzer, p.Links, step.MaxWork); ctx.Err() != nil {
				return nil, ctx.Err()
			}
		}
		return &annotated, nil
	})
}

// TallyPairs counts sentence pairs by branching factor and phrase rank, as in Zhang and Gildea
// (2007). It measures each pair, unless [AnnotatePairs] has already done so. If [Reading.Weight] is
// set, each pair counts as many times as its weight. The result is filled in when the job has
// succeeded.
func TallyPairs(s beam.Scope, pairs Pairs, o SearchOptions) *schemas.AlignmentAnalysis {
	measured := apply(s, &pairs.flow, "TallyPairs", &meterStep{o.MaxWork})
	return conclude(pairs.flow, &pairTables{measured.Ref(), pairs.flow.tallyBy()})
}

type pairTables struct {
	Tally   run.Ref[tally.Grouped[tally.Pairs]]
	GroupBy []string
}

func (c *pairTables) conclude(_ context.Context, e *ended) (*schemas.AlignmentAnalysis, error) {
	return tabulate(e, record.Alignments, c.GroupBy, run.Sum(e.results, c.Tally), func(t *tally.Pairs, accounts tally.Accounts) (*schemas.AlignmentAnalysis, error) {
		a, err := t.Analysis(e.paths(), accounts)
		if _, isGroup := accounts.(groupAccounts); isGroup && err == nil {
			a.ByInput = slices.DeleteFunc(a.ByInput, func(row schemas.InputTable) bool { return row.Records == 0 && row.Rejected == 0 })
		}
		return a, err
	})
}

type meterStep struct{ MaxWork int64 }

func (step *meterStep) Run(ctx context.Context, t *run.Task[*record.PairBatch, run.Nothing]) (tally.Grouped[tally.Pairs], error) {
	meter := tally.Meter{Split: t.Split, MaxWork: step.MaxWork}
	err := t.Each(func(b *record.PairBatch) error { return meter.Add(ctx, b) })
	return meter.Tally(), err
}

// TallyProductions counts the productions of an LCFRS by rank, fan-out and parsing complexity, as
// in Gómez-Rodríguez et al. (2009). It searches for the best binarization of each distinct yield
// function once, within o.MaxWork. The result is filled in when the job has succeeded.
func TallyProductions(s beam.Scope, productions Productions, o SearchOptions) *schemas.LCFRSAnalysis {
	s = s.Scope("TallyProductions")
	sifted := apply(s, &productions.flow, "Sift", &siftProductionsStep{productions.flow.groupBy() != nil})
	return tallyShapes(s, productions.flow, o, sifted)
}

// TallyLCFRS is like [TallyProductions], but reads the source itself, and accepts treebanks as well
// as grammars. In a treebank, each occurrence of a production counts once. In a dependency tree,
// only words that have dependents are counted.
func TallyLCFRS(s beam.Scope, source *Source, o SearchOptions) (*schemas.LCFRSAnalysis, error) {
	if source.Kind() != record.LCFRS {
		return nil, source.require(record.LCFRS)
	}
	s = s.Scope("TallyLCFRS")
	f := source.beginReading(progress.Reading)
	f.stream = readSplits[*record.TreeBatch](s, f, f.splits(s, f.job.ready(), splitter{Treebanks: new(true)}))
	ofTrees := apply(s, &f, "SiftTrees", &siftTreesStep{Grouped: f.groupBy() != nil})
	f.stream = readSplits[*record.ProductionBatch](s, f, f.splits(s, f.job.ready(), splitter{Treebanks: new(false)}))
	ofGrammars := apply(s, &f, "Sift", &siftProductionsStep{f.groupBy() != nil})
	return tallyShapes(s, f, o, ofTrees, ofGrammars), nil
}

// TallyTrees is like [TallyLCFRS], for trees that other transforms may have changed.
func TallyTrees(s beam.Scope, t Trees, o SearchOptions) *schemas.LCFRSAnalysis {
	s = s.Scope("TallyTrees")
	sifted := apply(s, &t.flow, "SiftTrees", &siftTreesStep{Grouped: t.flow.groupBy() != nil})
	return tallyShapes(s, t.flow, o, sifted)
}

// WriteTreeVerdicts writes the gap degree and the well-nestedness of each tree to out, as Parquet. It
// returns the trees that it did not reject, and a summary that is filled in when the job has succeeded.
func WriteTreeVerdicts(s beam.Scope, t Trees, out *Output) (Trees, *schemas.Summary, error) {
	if out == nil {
		return t, nil, errNoOutput
	}
	if out.dest.Format = cmp.Or(out.asked, input.Parquet); out.dest.Format != input.Parquet {
		return t, nil, usage.Errorf("the measures of trees can only be written as Parquet")
	}
	apply(s, &t.flow, "CheckTrees", new(editStep))
	f, summary, w := t.flow, new(schemas.Summary), new(writing[*record.TreeBatch])
	f.Columns.Annotated, f.need.UTF8 = true, true
	return t, summary, write(s, f, out, schemas.TreeSchema, summary, w, w)
}

func tallyShapes(s beam.Scope, f flow, o SearchOptions, sifted ...run.Outcome[tally.Grouped[tally.Productions]]) *schemas.LCFRSAnalysis {
	searched := search[tally.Productions](s, f.job, &searching{MaxWork: o.MaxWork, Grouped: f.groupBy() != nil}, stagesOf(sifted)...)
	return conclude(f, &shapeTables{refsOf(append(searched, sifted...)), f.tallyBy()})
}

type shapeTables struct {
	Tallies []run.Ref[tally.Grouped[tally.Productions]]
	GroupBy []string
}

func (c *shapeTables) conclude(_ context.Context, e *ended) (*schemas.LCFRSAnalysis, error) {
	return tabulate(e, record.LCFRS, c.GroupBy, run.Sum(e.results, c.Tallies...), func(t *tally.Productions, accounts tally.Accounts) (*schemas.LCFRSAnalysis, error) {
		return t.Analysis(e.paths(), accounts)
	})
}

type siftProductionsStep struct{ Grouped bool }

func (step *siftProductionsStep) Run(ctx context.Context, t *run.Task[*record.ProductionBatch, run.Nothing]) (tally.Grouped[tally.Productions], error) {
	sifter := tally.Sifter{Split: t.Split, Sieve: tally.Sieve{Hard: t.Entries(record.AddCounts), Grouped: step.Grouped}}
	err := record.Each(ctx, &t.Account, t.Batches, func(p *record.Production) error { return sifter.AddProduction(ctx, p) })
	return sifter.Tally(), err
}

type siftTreesStep struct {
	Grouped bool
	keys    record.Keys
}

func (step *siftTreesStep) Run(ctx context.Context, t *run.Task[*record.TreeBatch, run.Nothing]) (tally.Grouped[tally.Productions], error) {
	sifter := tally.Sifter{Split: t.Split, Sieve: tally.Sieve{Hard: t.Entries(record.AddCounts), Grouped: step.Grouped}, Labelled: record.Numberer{Shared: &step.keys}}
	err := record.Each(ctx, &t.Account, t.Batches, func(tree *record.Tree) error { return sifter.AddTree(ctx, tree, &t.Account) })
	return sifter.Tally(), err
}
