package transforms

import (
	"context"
	"fmt"
	"io"
	"iter"
	"sync"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/rulefold/rulefold/internal/dataset/input"
	"github.com/rulefold/rulefold/internal/format/lcfrsfmt"
	"github.com/rulefold/rulefold/internal/format/rulefmt"
	"github.com/rulefold/rulefold/internal/kernel/verify"
	"github.com/rulefold/rulefold/internal/progress"
	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/internal/run"
	"github.com/rulefold/rulefold/internal/store"
	"github.com/rulefold/rulefold/schemas"
)

func init() {
	run.Register[*sortStep[*record.RuleBatch]]()
	run.Register[*sortStep[*record.ProductionBatch]]()
	run.Register[*indexStep]()
	run.Register[*expandStep]()
	run.Register[*compareStep]()
}

// Verify expands the nonterminals that only a rewritten grammar has, and compares its rules with the
// original's as a multiset, scores included. Either may be synchronous rules or an LCFRS. If they are in
// the same format, the scale of the second's scores defaults to the first's.
//
// Dropped may name a file of rules in the original's format, which count as part of the rewritten
// grammar. A difference is not an error: the result describes it.
func Verify(ctx context.Context, s beam.Scope, j *Job, original, rewritten Input, dropped string) (*schemas.Verification, error) {
	source := j.newSource()
	c, err := source.addGrammars(ctx, original, rewritten, dropped)
	if err != nil {
		return nil, err
	}
	s = s.Scope("Verify")
	f := source.beginReading()
	f.needWhole()
	c.Tables = tables(store.Join(j.TempDir(), fmt.Sprint("table-", len(j.sources))))
	grouping := func(g verify.Grouping, all bool, from ...run.Outcome[verify.Findings]) beam.PCollection {
		first, end := g.Partitions()
		return run.Grouping{From: first, To: end, Phase: progress.Joining}.Group(s, all, stagesOf(from)...)
	}
	type found = run.Outcome[verify.Findings]
	originals := sortRules(s, f, c, verify.Original, source.splits[:c.FirstRewritten])
	labels := run.Begin(s, j.work, "IndexLabels", &indexStep{c.Tables, verify.Labels}, grouping(verify.Labels, true, originals), record.Partitions)
	rewrittens := sortRules(s, f, c, verify.Rewritten, source.splits[c.FirstRewritten:c.FirstDropped], labels.Stage)
	rules := run.Begin(s, j.work, "IndexRules", &indexStep{c.Tables, verify.Virtual}, grouping(verify.Virtual, true, rewrittens), record.Partitions)
	expanded := run.Begin(s, j.work, "Expand", &expandStep{Tables: c.Tables}, grouping(verify.Top, false, rewrittens, rules), record.Partitions)
	all := []found{originals, rewrittens, rules, expanded}
	if dropped != "" {
		all = append(all, sortRules(s, f, c, verify.Dropped, source.splits[c.FirstDropped:]))
	}
	all = append(all, run.Begin(s, j.work, "Compare", &compareStep{c.Tables}, grouping(verify.Comparisons, true, all...), record.Partitions))

	v := &schemas.Verification{DroppedFile: dropped}
	f.later = f.reading.later
	f.conclude(&v.Summary, func(_ context.Context, accounts *input.Accounts) error {
		return c.describe(v, run.Sum(all...), source, accounts)
	})
	return v, nil
}

func stagesOf[R any](outcomes []run.Outcome[R]) (stages []*run.Stage) {
	for _, o := range outcomes {
		stages = append(stages, o.Stage)
	}
	return stages
}

// sortRules reads one of the grammars, once some stages have ended, and sends its rules to their groupings.
func sortRules(s beam.Scope, f flow, c comparison, role verify.Role, splits []input.Split, after ...*run.Stage) run.Outcome[verify.Findings] {
	items := splitsOf(s, splits)
	if len(after) > 0 {
		items = run.Join[input.Split](s, run.Grouping{}, items, after...)
	}
	if splits[0].File.Kind == record.LCFRS {
		f.stream = readSplits[*record.ProductionBatch](s, f, items).Out
		return apply(s, &f, "Sort", &sortStep[*record.ProductionBatch]{comparison: c, Role: role})
	}
	f.stream = readSplits[*record.RuleBatch](s, f, items).Out
	return apply(s, &f, "Sort", &sortStep[*record.RuleBatch]{comparison: c, Role: role})
}

type sortStep[B record.Batch] struct {
	comparison
	Role verify.Role
	index
}

func (step *sortStep[B]) Run(ctx context.Context, t *run.Task[B, run.Nothing]) (found verify.Findings, err error) {
	sorter := verify.NewSorter(t.Entries(nil), t.Split, step.Role, step.open(ctx, step.Tables, verify.Labels))
	sorter.Columns, _ = rulefmt.Lookup(step.Columns)
	surveyed := step.Role == verify.Rewritten
	switch batches := any(t.Batches).(type) {
	case iter.Seq[*record.RuleBatch]:
		if tool, _ := rulefmt.Lookup(step.Tool); surveyed && tool != nil {
			sorter.Surveyor = tool.NewSurveyor(sorter.IsVirtual)
		}
		if sorter.Surveyor != nil {
			defer func() { found.Rules = sorter.Surveyor.Survey }()
		}
		err = record.Each(ctx, &t.Account, batches, func(r *record.Rule) error { return sorter.Add(ctx, r) })
	case iter.Seq[*record.ProductionBatch]:
		tool := lcfrsfmt.Lookup(step.Tool)
		err = record.Each(ctx, &t.Account, batches, func(p *record.Production) error {
			if surveyed && tool != nil {
				found.Productions.Add(tool, &p.Entry, tool.Virtual[0]+DefaultPrefix)
			}
			return sorter.AddProduction(ctx, p)
		})
	}
	return found, err
}

// tables begins the paths of one comparison's tables. They are the same for every attempt, since each
// writes the same bytes, and all at once.
type tables string

func (t tables) path(grouping verify.Grouping, partition int) string {
	return fmt.Sprintf("%s-%d-%d", t, grouping, partition)
}

// indexStep writes a partition of labels, or of virtual rules, to a table.
type indexStep struct {
	Tables   tables
	Grouping verify.Grouping
}

func (step *indexStep) Run(ctx context.Context, t *run.Task[run.Partition, run.Nothing]) (found verify.Findings, err error) {
	err = store.Replace(ctx, step.Tables.path(step.Grouping, t.Split), func(w io.Writer) error {
		if step.Grouping == verify.Labels {
			return verify.WriteLabels(w, t.First.Groups(ctx), t.First.Entries())
		}
		return verify.WriteRules(w, t.First.Groups(ctx), t.First.Entries(), &found)
	})
	return found, err
}

// An index has the tables of a grouping open for all of a step's tasks.
type index struct {
	mu     sync.Mutex
	tables *verify.Index
	files  []*store.File
}

func (x *index) open(ctx context.Context, t tables, grouping verify.Grouping) *verify.Index {
	ctx = context.WithoutCancel(ctx) // The files outlive the task that happens to open them.
	x.mu.Lock()
	defer x.mu.Unlock()
	if x.tables == nil {
		x.tables = verify.NewIndex(func(partition int) (verify.File, error) {
			path := t.path(grouping, partition)
			file, err := store.Open(ctx, path)
			if err == nil && store.IsRemote(path) { // where each look-up would be a request
				file.Close()
				file, err = store.Fetch(ctx, []store.Part{{Path: path, Size: file.Size()}})
			}
			if err != nil {
				return nil, store.Named(path, err)
			}
			x.mu.Lock()
			defer x.mu.Unlock()
			x.files = append(x.files, file)
			return file, nil
		})
	}
	return x.tables
}

func (x *index) Close() {
	for _, file := range x.files {
		file.Close()
	}
	x.tables, x.files = nil, nil
}

// expandStep expands a partition of top rules.
type expandStep struct {
	Tables tables
	index
}

func (step *expandStep) Run(ctx context.Context, t *run.Task[run.Partition, run.Nothing]) (found verify.Findings, err error) {
	err = verify.Expand(ctx, t.First.Groups(ctx), step.open(ctx, step.Tables, verify.Virtual), t.Entries(nil), &found)
	return found, err
}

// compareStep finds the differences in a partition.
type compareStep struct{ Tables tables }

func (step *compareStep) Run(ctx context.Context, t *run.Task[run.Partition, run.Nothing]) (found verify.Findings, err error) {
	var own index
	defer own.Close()
	err = verify.Compare(t.First.Groups(ctx), own.open(ctx, step.Tables, verify.Virtual), t.Split, &found)
	return found, err
}
