package transforms

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"sync"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/rulefold/rulefold/algo/strategy"
	"github.com/rulefold/rulefold/internal/dataset/output"
	"github.com/rulefold/rulefold/internal/format/lcfrsfmt"
	"github.com/rulefold/rulefold/internal/kernel/rewrite"
	"github.com/rulefold/rulefold/internal/kernel/tally"
	"github.com/rulefold/rulefold/internal/progress"
	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/internal/run"
	"github.com/rulefold/rulefold/internal/run/shuffle"
	"github.com/rulefold/rulefold/internal/usage"
	"github.com/rulefold/rulefold/schemas"
)

func init() {
	run.Register[*reduceStep[*record.RuleBatch]]()
	run.Register[*reduceStep[*record.ProductionBatch]]()
	run.Register[*readOffStep]()
	run.Register[*drainStep]()
}

// BinarizeProductions rewrites productions as an equivalent LCFRS of rank 2, with the least fan-out
// or the least complexity, according to o.Minimize (Gómez-Rodríguez et al. 2009). It returns the
// new productions, and counts that are filled in when the job has succeeded.
//
// As in [Binarize], out determines the format and the file of dropped productions, and may be nil.
// Pass the result to [WriteProductions] to write it.
func BinarizeProductions(ctx context.Context, s beam.Scope, productions Productions, o BinarizeOptions, out *Output) (Productions, *schemas.Binarization, error) {
	f := productions.flow
	options, err := o.resolve()
	if err == nil && (o.All || options.Method != rewrite.Synchronous) {
		err = errNotSynchronous
	}
	r := reduction{Options: options, MaxWork: o.MaxWork}
	if err == nil && options.NonBinarizable == rewrite.Drop && o.MaxFanOut > 0 {
		if f.Filtered || f.Derived {
			return Productions{}, nil, errors.New("dropping productions requires the whole grammar as it was read, so it cannot follow a filter or an extraction")
		}
		request := &f.source.request
		r.Source, r.Lookahead = &f.source.planned, len(request.Lookaheads)
		request.Lookaheads = append(request.Lookaheads, lookahead{options.Goal, o.MaxWork})
	}
	if err != nil {
		return Productions{}, nil, err
	}
	return binarizeToLCFRS[*record.ProductionBatch](ctx, s, f, o, r, cmp.Or(o.Minimize, "fan-out"), out)
}

var errNotSynchronous = usage.Errorf("--all and --method apply only to synchronous rules, and --all also requires that the output is not an LCFRS")

// ReduceRules binarizes synchronous rules and returns them as the productions of an LCFRS. An LCFRS
// allows gaps, so every rule has a binary form. Unlike [Binarize], it accepts the baselines of
// [BinarizeOptions.Method].
//
// The argument out determines the format of the productions. If out is nil, ReduceRules only
// computes the counts, and returns an empty collection.
func ReduceRules(ctx context.Context, s beam.Scope, rules Rules, o BinarizeOptions, out *Output) (Productions, *schemas.Binarization, error) {
	options, err := o.resolveForRules(rules.flow)
	switch {
	case err != nil:
		return Productions{}, nil, err
	case options.NonBinarizable != rewrite.Factor && options.NonBinarizable != rewrite.Gaps:
		return Productions{}, nil, usage.Errorf("in an LCFRS every rule has a binary form, so --non-binarizable %s does not apply", options.NonBinarizable)
	case o.All:
		return Productions{}, nil, errNotSynchronous
	}
	return binarizeToLCFRS[*record.RuleBatch](ctx, s, rules.flow, o, reduction{Options: options, MaxWork: o.MaxWork, OnlyCount: out == nil}, options.Method, out)
}

func binarizeToLCFRS[B record.Batch](ctx context.Context, s beam.Scope, f flow, o BinarizeOptions, r reduction, method string, out *Output) (Productions, *schemas.Binarization, error) {
	format, err := out.productionFormat(f.source)
	if err != nil {
		return Productions{}, nil, err
	}
	r.Format, r.DroppedFormat = format.Name, f.source.productionFormat().Name
	dropped, err := out.openDropped(ctx, o, record.LCFRS, r.DroppedFormat)
	if err != nil {
		return Productions{}, nil, err
	}
	s = s.Scope("Reduce")
	f, stages := reduce[B](s, f, r)
	b := concludeBinarization[*record.ProductionBatch](s, &f, method, stages.reduced, stages.drained, dropped)
	f.stream, f.Columns.Virtual = f.stream.Then(stages.drained.Out), r.Options.Prefix
	return Productions{f}, b, nil
}

// RulesToProductions converts each synchronous rule to an LCFRS production of fan-out 2, whose two
// components are the source side and the target side. It does not binarize. The argument out
// determines the format of the productions, and may be nil.
func RulesToProductions(s beam.Scope, rules Rules, out *Output) (Productions, error) {
	format, err := out.productionFormat(rules.flow.source)
	if err != nil {
		return Productions{}, err
	}
	f, _ := reduce[*record.RuleBatch](s, rules.flow, reduction{Format: format.Name})
	return Productions{f}, nil
}

// A reduction contains the settings for producing an LCFRS in a given format. If Options has no
// method, the records are converted but not binarized.
type reduction struct {
	Options               rewrite.Options
	Format, DroppedFormat string
	MaxWork               int64
	OnlyCount             bool
	// Source is set if productions may be dropped. Lookahead is then the index of this reduction's
	// lookahead in that source.
	Source    *planned
	Lookahead int
}

type reduced struct {
	reduced run.Outcome[tally.Rewrites]
	drained *run.Stage
}

// reduce adds the steps that produce an LCFRS. The returned flow contains only the productions that
// keep their positions in the input. The others come from the drained stage.
func reduce[B record.Batch](s beam.Scope, f flow, r reduction) (flow, reduced) {
	f.needWhole()
	top := apply(s, &f, "Reduce", &reduceStep[B]{reduction: r})
	drained := f.drain(s, r.Format, f.stream.End, top.Stage)
	return f, reduced{top, drained}
}

// drain groups the productions that cannot be written by the task that made them, such as virtual
// productions. If the format has a separate lexicon, drain also sets f.lexicon.
func (f *flow) drain(s beam.Scope, format string, first int, from *run.Stage) *run.Stage {
	byHead := run.Grouping{To: record.Partitions, First: first, Cuts: shuffle.Cuts{Headed: true, Hot: true, Skip: 1}, Phase: progress.Merging}
	drained := run.Begin(s, f.job.work, "Drain", &drainStep{format}, byHead.Group(s, f.job.work, from))
	f.Columns, f.lexicon, f.Uncounted = output.Columns{Made: record.Table{Format: format}}, run.Stream{}, true
	if lcfrsfmt.Lookup(format).HasLexicon() {
		f.lexicon = drained.Aside
	}
	return drained.Stage
}

type reduceStep[B record.Batch] struct {
	reduction
	once     sync.Once
	searcher *strategy.Searcher
}

func (step *reduceStep[B]) Run(ctx context.Context, t *run.Task[B, *record.ProductionBatch]) (_ tally.Rewrites, err error) {
	step.once.Do(func() { step.searcher = &strategy.Searcher{MaxWork: step.MaxWork} })
	format := lcfrsfmt.Lookup(step.Format)
	top, dropped := rewrite.NewSink(format, t.Emit), rewrite.NewSink(lcfrsfmt.Lookup(step.DroppedFormat), t.SetAside)
	r := rewrite.Reducer{
		Options: step.Options, Grouper: rewrite.NewGrouper(format, t.Part, t.Entries), Searcher: step.searcher,
		Account: &t.Account, Drop: dropped,
	}
	if step.Source != nil {
		source, err := step.Source.load(ctx)
		if err != nil {
			return r.Tally, err
		}
		r.Emptied = source.emptied[step.Lookahead]
	}
	if !step.OnlyCount {
		r.Write = top
	}
	switch batches := any(t.Batches).(type) {
	case iter.Seq[*record.RuleBatch]:
		var decoder record.Decoder
		err = record.Each(ctx, &t.Account, batches, func(rule *record.Rule) error {
			if err := decoder.Parse(rule); err != nil {
				return err
			}
			top.Follow(rule.Row)
			return r.Rule(ctx, rule)
		})
	case iter.Seq[*record.ProductionBatch]:
		err = record.Each(ctx, &t.Account, batches, func(p *record.Production) error {
			top.Follow(p.Row)
			return r.Production(ctx, &p.Entry)
		})
	}
	return r.Tally, cmp.Or(err, top.Close(), dropped.Close())
}

// drainStep emits each distinct production in a range, and sets aside those that belong in a
// separate lexicon.
type drainStep struct{ Format string }

func (step *drainStep) Run(ctx context.Context, t *run.Task[run.Range, *record.ProductionBatch]) (run.None, error) {
	format := lcfrsfmt.Lookup(step.Format)
	grammar, lexicon := rewrite.NewSink(format, t.Emit), rewrite.NewSink(nil, t.SetAside)
	return run.None{}, cmp.Or(rewrite.Drain(t.First.Groups(ctx), format, grammar, lexicon), grammar.Close(), lexicon.Close())
}

// ExtractProductions reads a treebank and returns its LCFRS, along with counts that are filled in
// when the job has succeeded. Each distinct production appears once, with its count. Productions
// with the same left-hand side are adjacent. The argument out determines the format of the
// productions, and may be nil.
func ExtractProductions(s beam.Scope, source *Source, out *Output) (Productions, *schemas.Extraction, error) {
	for file := range source.files {
		if !file.IsTreebank() {
			return Productions{}, nil, fmt.Errorf("%s contains %s, but word alignments or a treebank are expected here", file.Name, file.Holds())
		}
	}
	return TreesToProductions(s, Trees{flow: read[*record.TreeBatch](s, source)}, out)
}

// TreesToProductions is like [ExtractProductions], for trees that other transforms may have changed.
func TreesToProductions(s beam.Scope, t Trees, out *Output) (Productions, *schemas.Extraction, error) {
	f := t.flow
	format, err := out.productionFormat(f.source)
	if err != nil {
		return Productions{}, nil, err
	}
	s = s.Scope("ExtractProductions")
	readOff := apply(s, &f, "ReadOff", &readOffStep{format.Name})
	drained := f.drain(s, format.Name, 0, readOff.Stage)
	e := conclude(f, &extracting{Method: record.LCFRS, Extracted: readOff.Ref(), Last: drained.Name})
	f.stream, f.Derived = drained.Out, true
	return Productions{f}, e, nil
}

// readOffStep reads the productions off the trees of one split, including a lexical production for
// each word, and sends them to be grouped.
type readOffStep struct{ Format string }

func (step *readOffStep) Run(ctx context.Context, t *run.Task[*record.TreeBatch, run.Nothing]) (n occurrences, err error) {
	grouper := rewrite.NewGrouper(lcfrsfmt.Lookup(step.Format), t.Part, t.Entries)
	err = record.Each(ctx, &t.Account, t.Batches, func(tree *record.Tree) error {
		err := grouper.AddTree(ctx, tree)
		if err == nil {
			n.Rules += int64(len(tree.Phrases) + len(tree.Words))
		}
		return err
	})
	return n, err
}
