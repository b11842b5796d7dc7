package transforms

import (
	"context"
	"runtime"
	"slices"
	"sync"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"golang.org/x/sync/errgroup"

	"github.com/rulefold/rulefold/algo/perm"
	"github.com/rulefold/rulefold/algo/strategy"
	"github.com/rulefold/rulefold/internal/dataset/input"
	"github.com/rulefold/rulefold/internal/kernel/tally"
	"github.com/rulefold/rulefold/internal/progress"
	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/internal/run"
	"github.com/rulefold/rulefold/internal/run/shuffle"
	"github.com/rulefold/rulefold/internal/usage"
	"github.com/rulefold/rulefold/schemas"
)

func init() {
	run.Register[*factorStep]()
	run.Register[*siftStep]()
	run.Register[*searchStep[tally.Rules]]()
	run.Register[*countStep]()
	registerConcluder[*ruleTables]()
}

// SearchOptions say which complexities to find. Both are optional.
type SearchOptions struct {
	// Objectives are "parse", "Mgram-target" or "Mgram-source". The default is
	// those of [strategy.DefaultObjectives].
	Objectives []string `flag:"objective"`
	// MaxWork is the limit of a [strategy.Searcher].
	MaxWork int64 `flag:"max-work"`
}

// objectives returns the objectives asked for, each once.
func (o SearchOptions) objectives() ([]strategy.Objective, error) {
	if len(o.Objectives) == 0 {
		return strategy.DefaultObjectives(), nil
	}
	var objectives []strategy.Objective
	for _, name := range o.Objectives {
		objective, err := strategy.ParseObjective(name)
		if err != nil {
			return nil, usage.Errorf("%v", err)
		}
		if !slices.Contains(objectives, objective) {
			objectives = append(objectives, objective)
		}
	}
	return objectives, nil
}

// Check returns an error if no search could have the options.
func (o SearchOptions) Check() error {
	_, err := o.objectives()
	return err
}

// Factor finds which rules are binarizable (Huang et al. 2009, Algorithm 1), once for each distinct
// permutation of a batch.
func Factor(s beam.Scope, rules Rules) Rules {
	if !rules.flow.factored {
		apply(s, &rules.flow, "Factor", &factorStep{})
		rules.flow.factored = true
	}
	return rules
}

type factorStep struct{}

func (*factorStep) Run(_ context.Context, t *run.Task[*record.RuleBatch, *record.RuleBatch]) (run.None, error) {
	var factorizer perm.Factorizer
	return run.None{}, t.Map(func(b *record.RuleBatch) (*record.RuleBatch, error) { return tally.Factor(&factorizer, b) })
}

// Searched is some rules, and the search for the complexity of the non-binarizable ones.
type Searched struct {
	rules  flow
	how    *searching
	rounds []run.Outcome[tally.Grouped[tally.Rules]]
}

// Search finds the best strategies for the non-binarizable rules (Huang et al. 2009). It groups those by
// permutation, so that each distinct one is searched once. It factors the rules if [Factor] has not.
func Search(s beam.Scope, rules Rules, o SearchOptions) (Searched, error) {
	objectives, err := o.objectives()
	how := &searching{MaxWork: o.MaxWork, Grouped: rules.flow.groupBy() != nil}
	for _, objective := range objectives {
		how.Objectives = append(how.Objectives, objective.String())
	}
	s = s.Scope("Search")
	factored := Factor(s, rules).flow
	sifting := factored
	sifted := apply(s, &sifting, "Sift", &siftStep{how})
	return Searched{factored, how, search[tally.Rules](s, factored.job, how, sifted.Stage)}, err
}

// A searching says how to search. Its tasks share one searcher, which remembers its work.
type searching struct {
	Objectives []string
	MaxWork    int64
	// Verdicts has each rule's complexity sent back to its split.
	Verdicts bool
	// Grouped is as in a [tally.Sieve].
	Grouped bool

	once     sync.Once
	searcher *tally.Searcher
	err      error
}

func (how *searching) get() (*tally.Searcher, error) {
	how.once.Do(func() { how.searcher, how.err = tally.NewSearcher(how.Objectives, how.MaxWork) })
	return how.searcher, how.err
}

type siftStep struct{ How *searching }

func (step *siftStep) Run(ctx context.Context, t *run.Task[*record.RuleBatch, run.Nothing]) (run.None, error) {
	sieve := tally.Sieve{Hard: t.Entries(record.AddCounts), Grouped: step.How.Grouped}
	if step.How.Verdicts {
		sieve.Hard = t.Entries(tally.KeepLines)
	}
	return run.None{}, t.Each(func(b *record.RuleBatch) error { return sieve.Sift(ctx, b) })
}

// search has two rounds. The second is for the hardest keys, which the first defers.
func search[T tally.Rules | tally.Productions](s beam.Scope, job *Job, how *searching, sifted ...*run.Stage) []run.Outcome[tally.Grouped[T]] {
	round := func(name string, from, to int, stages ...*run.Stage) run.Outcome[tally.Grouped[T]] {
		keys := run.Grouping{From: from, To: to, Cuts: shuffle.Cuts{Apart: true, Headed: how.Grouped}, Phase: progress.Searching}.Group(s, job.work, stages...)
		return run.Begin(s, job.work, name, &searchStep[T]{how, from == 0}, keys)
	}
	first := round("Search", 0, record.Partitions, sifted...)
	return []run.Outcome[tally.Grouped[T]]{first, round("SearchHardest", record.Partitions, tally.SearchPartitions, first.Stage)}
}

type searchStep[T tally.Rules | tally.Productions] struct {
	How   *searching
	First bool
}

func (step *searchStep[T]) Run(ctx context.Context, t *run.Task[run.Range, run.Nothing]) (found tally.Grouped[T], _ error) {
	searcher, err := step.How.get()
	if err != nil {
		return found, err
	}
	p := &tally.Range{Number: t.Split, First: step.First, Grouped: step.How.Grouped, In: t.First.Groups(ctx), Out: t.Entries(nil)}
	switch found := any(&found).(type) {
	case *tally.Grouped[tally.Rules]:
		*found, err = searcher.SearchRules(ctx, p, step.How.Verdicts)
	case *tally.Grouped[tally.Productions]:
		*found, err = searcher.SearchShapes(ctx, p)
	}
	t.Searches = p.Searched
	return found, err
}

// TallyRules returns the papers' tables for some rules, such as Figure 12 and Table 4 of Huang et al. (2009).
// Like the other tallies, it gives them for each group too if the [Reading] has GroupBy.
func TallyRules(s beam.Scope, searched Searched) *schemas.RuleAnalysis {
	f := searched.rules
	counted := apply(s, &f, "TallyRules", &countStep{})
	return conclude(f, &ruleTables{refsOf(append(searched.rounds, counted)), searched.how.Objectives, f.tallyBy()})
}

func refsOf[R any](outcomes []run.Outcome[R]) (refs []run.Ref[R]) {
	for _, o := range outcomes {
		refs = append(refs, o.Ref())
	}
	return refs
}

type ruleTables struct {
	Tallies             []run.Ref[tally.Grouped[tally.Rules]]
	Objectives, GroupBy []string
}

func (c *ruleTables) conclude(ctx context.Context, e *ended) (*schemas.RuleAnalysis, error) {
	sum := run.Sum(e.results, c.Tallies...)
	if err := e.illustrate(ctx, tally.Examples(sum)); err != nil {
		return nil, err
	}
	return tabulate(e, record.Rules, c.GroupBy, sum, func(t *tally.Rules, _ tally.Accounts) (*schemas.RuleAnalysis, error) {
		return t.Analysis(c.Objectives, e), nil
	})
}

// illustrate gives some examples the texts that the tables are to show. Those of many groups are on
// hundreds of a Parquet file's pages, so each core takes a stretch of them.
func (e *ended) illustrate(ctx context.Context, examples []*tally.Occurrences) error {
	const leastStretch = 32
	var g errgroup.Group
	for stretch := range slices.Chunk(examples, max(leastStretch, len(examples)/runtime.GOMAXPROCS(0)+1)) {
		g.Go(func() error {
			var texts input.StoredTexts
			defer texts.Close()
			fetch := e.examples(ctx, &texts)
			for i, o := range stretch {
				if i > 0 && o.Split == stretch[i-1].Split && o.Line == stretch[i-1].Line {
					o.Text = stretch[i-1].Text
					continue
				}
				_, text, err := fetch(*o)
				if err != nil {
					return err
				}
				o.Text = []byte(text)
			}
			return nil
		})
	}
	return g.Wait()
}

type countStep struct{}

func (*countStep) Run(_ context.Context, t *run.Task[*record.RuleBatch, run.Nothing]) (tally.Grouped[tally.Rules], error) {
	counter := tally.Counter{Split: t.Split}
	for b := range t.Batches {
		counter.Add(b)
	}
	return counter.Tally(), nil
}
