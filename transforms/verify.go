package transforms

import (
	"context"
	"fmt"
	"io"
	"iter"
	"sync"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/rulefold/rulefold/internal/format/lcfrsfmt"
	"github.com/rulefold/rulefold/internal/format/rulefmt"
	"github.com/rulefold/rulefold/internal/kernel/verify"
	"github.com/rulefold/rulefold/internal/progress"
	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/internal/run"
	"github.com/rulefold/rulefold/internal/run/shuffle"
	"github.com/rulefold/rulefold/internal/store"
	"github.com/rulefold/rulefold/schemas"
)

func init() {
	run.Register[*sortStep[*record.RuleBatch]]()
	run.Register[*sortStep[*record.ProductionBatch]]()
	run.Register[*fetchStep]()
	run.Register[*keepStep]()
	run.Register[*indexStep]()
	run.Register[*expandStep]()
	run.Register[*compareStep]()
	registerConcluder[*verification]()
}

// Verify checks that the rewritten grammar is equivalent to the original. Either grammar may
// consist of synchronous rules or be an LCFRS. A difference is not an error. The result describes
// any differences, and is filled in when the job has succeeded.
//
// Verify treats every nonterminal that occurs only in the rewritten grammar as virtual, and
// replaces it with its rule. It then compares the expanded rules and their scores with the
// original's. The order of the rules does not matter, but the number of copies does. If both
// grammars are in the same format, the rewritten grammar's score scale defaults to the original's.
//
// If dropped is not empty, it names a file of rules in the original's format. They count as part of
// the rewritten grammar.
//
// If the original is a treebank, Verify is the same as [VerifyTrees] without options.
func Verify(ctx context.Context, s beam.Scope, j *Job, original, rewritten Input, dropped string) (*schemas.Verification, error) {
	source := j.newSource()
	c, err := source.addGrammars(ctx, original, rewritten, dropped)
	if err != nil {
		return nil, err
	}
	if c.OfTrees {
		return verifyTrees(s, source, c, TreeOptions{}), nil
	}
	s = s.Scope("Verify")
	f, w := source.beginReading(progress.Reading), j.work
	f.needWhole()
	c.Tables = tables{j.TempDir(), fmt.Sprint("table-", len(j.sources))}
	type findings = run.Outcome[verify.Findings]
	index := func(name string, g verify.Grouping, from findings) findings {
		byLabel := grouping(g)
		byLabel.LayoutPath = c.Tables.path(g, "layout")
		return run.Begin(s, w, name, &indexStep{c.Tables, g}, byLabel.Group(s, w, from.Stage))
	}
	originals := sortRules(s, f, c, verify.Original, j.ready())
	labels := index("IndexLabels", verify.Labels, originals)
	rewrittens := sortRules(s, f, c, verify.Rewritten, run.After(s, w, labels.Stage))
	found := []findings{rewrittens} // Each of these steps sends virtual rules to the next, and entries to the grouping of top rules.
	last := func() findings { return found[len(found)-1] }
	byLabel := func() run.Items { return grouping(verify.Virtual).Group(s, w, last().Stage) }
	for round := range c.Rounds {
		found = append(found, run.Begin(s, w, "Fetch", &fetchStep{Last: round == c.Rounds-1}, byLabel()))
	}
	if c.Rounds > 0 {
		found = append(found, run.Begin(s, w, "Keep", &keepStep{}, byLabel()))
	}
	found = append(found, index("IndexRules", verify.Virtual, last()))
	expanded := run.Begin(s, w, "Expand", &expandStep{c.Tables}, grouping(verify.Top).Group(s, w, stagesOf(found)...))
	all := append([]findings{originals, expanded}, found...)
	if dropped != "" {
		all = append(all, sortRules(s, f, c, verify.Dropped, j.ready()))
	}
	bySubject := grouping(verify.Comparisons)
	bySubject.Cuts = shuffle.Cuts{Headed: true, Skip: verify.HashBytes}
	all = append(all, run.Begin(s, w, "Compare", &compareStep{}, bySubject.Group(s, w, stagesOf(all)...)))
	f.Later = f.Reading.Later
	return conclude(f, &verification{Findings: refsOf(all), Tool: c.Tool, Dropped: dropped}), nil
}

func grouping(g verify.Grouping) run.Grouping {
	from, to := g.Partitions()
	return run.Grouping{From: from, To: to, Phase: progress.Joining}
}

func rangeOf(ctx context.Context, item run.Range) verify.Range {
	return verify.Range{Groups: item.Groups(ctx), Number: item.Number, Of: item.Of.Items}
}

func stagesOf[R any](outcomes []run.Outcome[R]) (stages []*run.Stage) {
	for _, o := range outcomes {
		stages = append(stages, o.Stage)
	}
	return stages
}

// sortRules reads one of the grammars once the signal after has arrived, and sends each rule to the
// grouping that handles it.
func sortRules(s beam.Scope, f flow, c comparison, role verify.Role, after beam.PCollection) run.Outcome[verify.Findings] {
	items := f.splits(s, after, splitter{Listing: new(int(role))})
	if f.source.listed(int(role))[0].File.Kind == record.LCFRS {
		f.stream = readSplits[*record.ProductionBatch](s, f, items)
		return apply(s, &f, "Sort", &sortStep[*record.ProductionBatch]{c, role})
	}
	f.stream = readSplits[*record.RuleBatch](s, f, items)
	return apply(s, &f, "Sort", &sortStep[*record.RuleBatch]{c, role})
}

type sortStep[B record.Batch] struct {
	comparison
	Role verify.Role
}

func (step *sortStep[B]) Run(ctx context.Context, t *run.Task[B, run.Nothing]) (found verify.Findings, err error) {
	var labels *verify.Index
	if step.Role == verify.Rewritten {
		if labels, err = step.Tables.open(ctx, verify.Labels); err != nil {
			return found, err
		}
	}
	sorter := verify.NewSorter(t.Entries(nil), t.Split, step.Role, labels)
	sorter.Asks = step.Rounds > 0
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

// fetchStep is one round of joins, in which each rule fetches the virtual rules that it uses.
type fetchStep struct{ Last bool }

func (step *fetchStep) Run(ctx context.Context, t *run.Task[run.Range, run.Nothing]) (found verify.Findings, err error) {
	err = verify.Fetch(ctx, rangeOf(ctx, t.First), step.Last, t.Entries(nil), &found)
	return found, err
}

// keepStep selects the virtual rules that are still needed after the rounds, for the index.
type keepStep struct{}

func (*keepStep) Run(ctx context.Context, t *run.Task[run.Range, run.Nothing]) (verify.Findings, error) {
	return verify.Findings{}, verify.Keep(ctx, rangeOf(ctx, t.First), t.Entries(nil))
}

// tables names the index files of one comparison. Every attempt at a task uses the same paths. That
// is safe because each attempt writes the same bytes, and replaces the file atomically.
type tables run.Slot

// path returns the path of one file of grouping g. The argument file is the number of a range, or a
// name such as "layout".
func (t tables) path(g verify.Grouping, file any) string {
	return store.Join(t.TempDir, fmt.Sprintf("%s-%d-%v", t.Name, g, file))
}

// indexStep writes one range of labels or virtual rules to an index file.
type indexStep struct {
	Tables   tables
	Grouping verify.Grouping
}

func (step *indexStep) Run(ctx context.Context, t *run.Task[run.Range, run.Nothing]) (found verify.Findings, err error) {
	err = store.Replace(ctx, step.Tables.path(step.Grouping, t.Split), func(w io.Writer) error {
		if step.Grouping == verify.Labels {
			return verify.WriteLabels(w, rangeOf(ctx, t.First))
		}
		return verify.WriteRules(ctx, w, rangeOf(ctx, t.First), t.Entries(nil), &found)
	})
	return found, err
}

// An index keeps the index files of one grouping open, and is shared by all the tasks in a process.
type index struct {
	*verify.Index
	mu    sync.Mutex
	files []*store.File
}

func (t tables) open(ctx context.Context, g verify.Grouping) (*verify.Index, error) {
	x, err := run.Shared(run.Slot{TempDir: t.TempDir, Name: fmt.Sprint(t.Name, "-", g)}, "", func() (*index, error) {
		layout, err := run.Load[*shuffle.Layout](ctx, t.path(g, "layout"))
		if err != nil {
			return nil, err
		}
		x, ctx := new(index), context.WithoutCancel(ctx) // The files outlive the task that happens to open them.
		x.Index = verify.NewIndex(g, len(layout.Starts),
			func(partition int, key []byte) int {
				return layout.RangeOf(shuffle.Bound{Partition: partition, Key: key})
			},
			func(number int) (verify.File, error) { return x.open(ctx, t.path(g, number)) })
		return x, nil
	})
	if err != nil {
		return nil, err
	}
	return x.Index, nil
}

func (x *index) open(ctx context.Context, path string) (verify.File, error) {
	file, err := store.Open(ctx, path)
	if err == nil && store.IsRemote(path) { // Download the file, or each lookup would be a request.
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
}

func (x *index) Close() {
	for _, file := range x.files {
		file.Close()
	}
}

// expandStep expands the virtual nonterminals in one range of top rules.
type expandStep struct{ Tables tables }

func (step *expandStep) Run(ctx context.Context, t *run.Task[run.Range, run.Nothing]) (found verify.Findings, err error) {
	rules, err := step.Tables.open(ctx, verify.Virtual)
	if err == nil {
		err = verify.Expand(ctx, t.First.Groups(ctx), rules, t.Entries(nil), &found)
	}
	return found, err
}

// compareStep finds the differences in a range.
type compareStep struct{}

func (*compareStep) Run(ctx context.Context, t *run.Task[run.Range, run.Nothing]) (found verify.Findings, err error) {
	err = verify.Compare(t.First.Groups(ctx), &found)
	return found, err
}
