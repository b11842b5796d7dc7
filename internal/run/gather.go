package run

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/rulefold/rulefold/internal/run/shuffle"
)

func init() {
	RegisterElement[*Result]()
	RegisterElement[*Gathered]()
	RegisterProducer[*merger]()
	beam.RegisterDoFn(&keyFn{})
	beam.RegisterDoFn(&gatherFn{})
	beam.RegisterFunction(placeholder)
}

// mergedSplits is the number of consecutive splits whose results are merged together at the first
// level. For a billion rules, this leaves a few dozen values to merge at the second level.
const mergedSplits = 256

// Gathered contains the results of all the tasks of some stages, as a single Beam element.
type Gathered struct {
	Results []*Result
	Links   []link
}

// Gather returns a PCollection with a single [*Gathered], which is emitted once the given stages
// have ended.
//
// Values whose type has a Merge method are merged in two levels. Gather merges the values of each
// block of consecutive splits, and the caller merges the blocks with [Sum].
func Gather(s beam.Scope, w *Workspace, stages ...*Stage) beam.PCollection {
	s = s.Scope("Gather")
	var links []link
	var merged []beam.PCollection
	for _, stage := range stages {
		links = append(links, stage.link)
	}
	if len(stages) > 0 {
		keyed := beam.Flatten(s, parDoEach(s, &keyFn{BySplits: true}, resultsOf(stages))...)
		merged = append(merged, Produce(s, w, "Merge", &merger{}, beam.ParDo(s, &gatherFn{}, beam.GroupByKey(s, keyed))))
	}
	return gatherAll(s, &keyFn{}, &gatherFn{links}, merged)
}

func resultsOf(stages []*Stage) (results []beam.PCollection) {
	for _, stage := range stages {
		results = append(results, stage.results...)
	}
	return results
}

// gatherAll collects results into a single [*Gathered]. It adds a placeholder result, so that the
// element is emitted even if there are no results.
func gatherAll(s beam.Scope, key *keyFn, gather *gatherFn, results []beam.PCollection) beam.PCollection {
	keyed := append(parDoEach(s, key, results), beam.ParDo(s, placeholder, beam.Impulse(s)))
	return beam.ParDo(s, gather, beam.GroupByKey(s, beam.Flatten(s, keyed...)))
}

func placeholder([]byte) (string, *Result) { return "", new(Result) }

// keyFn assigns a key to each result, and removes the fields that will not be needed. With
// ForGrouping it keeps only the fields that a grouping needs; otherwise it removes those fields and
// Files. With BySplits the key identifies the step and the block of consecutive splits; otherwise
// all results get the same key.
type keyFn struct{ ForGrouping, BySplits bool }

func (fn *keyFn) ProcessElement(r *Result) (string, *Result) {
	if fn.ForGrouping {
		return "", &Result{Step: r.Step, Part: r.Part, Measures: r.Measures, Segments: r.Segments}
	}
	small := *r
	if small.Measures, small.Segments, small.Files = (shuffle.Measures{}), nil, nil; fn.BySplits {
		return recordName(r.Step, r.Part[0]/mergedSplits), &small
	}
	return "", &small
}

type gatherFn struct{ Links []link }

func (fn *gatherFn) ProcessElement(_ string, next func(**Result) bool) *Gathered {
	results := slices.DeleteFunc(slices.Collect(All(next)), func(r *Result) bool { return r.Step == "" })
	slices.SortFunc(results, compareTasks)
	return &Gathered{results, fn.Links}
}

func compareTasks(a, b *Result) int {
	return cmp.Or(cmp.Compare(a.Step, b.Step), slices.Compare(a.Part, b.Part))
}

// distinct returns one result for each task, dropping the duplicates that arise when a runner
// repeats a task. It returns an error if two executions of a task read different numbers of
// records.
func (g *Gathered) distinct() (results []*Result, _ error) {
	for i, r := range g.Results {
		switch {
		case i == 0 || compareTasks(r, g.Results[i-1]) != 0:
			results = append(results, r)
		case r.Taken != g.Results[i-1].Taken:
			return nil, fmt.Errorf("the step %s ran twice on the same part of the input, but received different numbers of records", r.Step)
		}
	}
	return results, nil
}

// mergers maps the name of each result type that has a Merge method to a function that merges
// values of that type.
var mergers = map[string]func([]*Result) (Packed, error){}

func registerResult[R any]() {
	RegisterPacked[*R]()
	if _, ok := any(new(R)).(interface{ Merge(R) }); !ok {
		return
	}
	mergers[fmt.Sprintf("%T", new(R))] = func(results []*Result) (Packed, error) {
		sum := new(R)
		for _, r := range results {
			value, err := Unpack[*R](r.Value)
			if err != nil {
				return Packed{}, err
			}
			any(sum).(interface{ Merge(R) }).Merge(*value)
		}
		return Pack(sum)
	}
}

// A merger performs the first level of merging, on one block of splits. It stores the merged value
// in the block's first result, and clears the values of the other results.
type merger struct{}

func (*merger) Produce(_ context.Context, g *Gathered, emit func(*Result) error) error {
	results, err := g.distinct()
	if err != nil {
		return err
	}
	merge := mergers[results[0].Value.Type]
	var sum Packed
	if merge != nil {
		sum, err = merge(results)
	}
	for i := 0; i < len(results) && err == nil; i++ {
		r := *results[i]
		if merge != nil {
			r.Value, sum = sum, Packed{}
		}
		err = emit(&r)
	}
	return err
}

// ByStep returns the results by step.
func (g *Gathered) ByStep() (Results, error) {
	results, err := g.distinct()
	if err != nil {
		return nil, err
	}
	all := Results{}
	for _, r := range results {
		own := *r
		if all[r.Step] = append(all[r.Step], &own); r.Value.Type == "" {
			continue
		}
		if own.value, err = Unpack[any](r.Value); err != nil {
			return nil, err
		}
	}
	return all, nil
}

// Check is like ByStep, but also returns the totals of the results. It returns an error if a step
// did not receive all the input that was sent to it, so the steps that sent it must be gathered too.
func (g *Gathered) Check() (Results, Totals, error) {
	all, err := g.ByStep()
	if err != nil {
		return nil, Totals{}, err
	}
	var totals Totals
	for _, l := range g.Links {
		if err := all.check(l); err != nil {
			return nil, Totals{}, err
		}
		for _, r := range all[l.Step] {
			if totals.Merge(Totals{Shuffled: r.Shuffled, Warnings: r.Warnings}); !l.Begins {
				continue
			}
			if totals.Items++; r.Reused {
				totals.Reused++
			}
		}
	}
	return all, totals, nil
}
