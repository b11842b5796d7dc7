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

// SearchOptions control the search for the cheapest way to binarize a rule. Both fields are
// optional.
type SearchOptions struct {
	// Objectives lists the costs to minimize. "parse" is the complexity of synchronous parsing.
	// "Mgram-target" and "Mgram-source", where M is a number, are the complexity of decoding with
	// an M-gram language model on that side. The default is "parse", "3gram-target" and
	// "3gram-source". [NoObjective], by itself, turns the search off.
	Objectives []string `flag:"objective"`
	// MaxWork limits each search. A search that reaches the limit returns the best strategy found
	// so far, which results count as unproven. Zero means [strategy.DefaultMaxWork]. See
	// [strategy.Searcher] for the units.
	MaxWork int64 `flag:"max-work"`
}

// NoObjective is the value of [SearchOptions.Objectives] that asks for no complexities at all.
const NoObjective = "none"

// objectives parses the requested objectives, and removes duplicates.
func (o SearchOptions) objectives() ([]strategy.Objective, error) {
	if len(o.Objectives) == 0 {
		return strategy.DefaultObjectives(), nil
	}
	if slices.Equal(o.Objectives, []string{NoObjective}) {
		return nil, nil
	}
	var objectives []strategy.Objective
	for _, name := range o.Objectives {
		if name == NoObjective {
			return nil, usage.Errorf("--objective none cannot be combined with other objectives")
		}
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

// Check returns an error if any of the objectives is invalid.
func (o SearchOptions) Check() error {
	_, err := o.objectives()
	return err
}

// Factor marks the rules that are binarizable (Huang et al. 2009, Algorithm 1). It tests each
// distinct permutation in a batch once. [Search] calls Factor itself, so call it directly only to
// speed up [Rule.BranchingFactor] in your own functions.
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

// Searched is the result of [Search]: the rules, and the complexities of the non-binarizable ones.
// Pass it to [TallyRules] or [AnnotateRules].
type Searched struct {
	rules  flow
	how    *searching
	rounds []run.Outcome[tally.Grouped[tally.Rules]]
}

// Search finds the best strategy for each non-binarizable rule (Huang et al. 2009). A strategy is
// an order in which to combine the rule's nonterminals, two at a time. Its complexity is the k in
// the O(n^k) cost of applying the rule.
//
// Search groups the rules by permutation, so that it searches each distinct permutation once. It
// calls [Factor] first, unless that has been done.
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

// A searching contains the settings of a search. The tasks that use it share one searcher, which
// caches its results.
type searching struct {
	Objectives []string
	MaxWork    int64
	// Verdicts makes the search send each rule's complexity back to the rule's split, for
	// [AnnotateRules].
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

// search adds the two rounds of a search. The first round defers the hardest keys to the second,
// which spreads them over more work items.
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

// TallyRules counts rules by rank, branching factor and complexity, as in Figure 12 and Table 4 of
// Huang et al. (2009). The result is filled in when the job has succeeded. Like the other Tally
// functions, it also produces a result for each group if [Reading.GroupBy] is set.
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

// illustrate fills in the text of the example rules. With many groups, the examples are spread over
// hundreds of Parquet pages, so each core fetches a contiguous share of them.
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
