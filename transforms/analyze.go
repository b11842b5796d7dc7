package transforms

import (
	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/register"

	"github.com/rulefold/rulefold/internal/input"
	"github.com/rulefold/rulefold/internal/output"
	"github.com/rulefold/rulefold/internal/shuffle"
	"github.com/rulefold/rulefold/internal/tally"
)

func init() {
	register.Function2x1(mergeTallies)
	register.Function1x2(byIndex)
	register.Emitter1[tally.Rules]()
}

// An Analysis says how to analyze rules.
type Analysis struct {
	// Objectives are names that strategy.ParseObjective takes.
	Objectives []string
	// MaxWork is the limit of a strategy.Searcher.
	MaxWork int64
	// TempDir is a folder that every worker can write to.
	TempDir string
	// RejectsDir, if set, is such a folder for the bad records.
	RejectsDir string
	// Annotate, if set, is where to write every rule with its verdicts.
	Annotate *output.Spec
}

// AnalyzeRules returns the one tally of all the items' rules, a receipt for
// each item and, if it annotates, a shard for each.
//
// Nearly all rules are binarizable, and are counted as they are read. The rest
// are grouped by permutation, so that each distinct one is searched once. To
// annotate, the verdicts are grouped again by the item that they came from,
// and that item is read a second time.
func AnalyzeRules(s beam.Scope, items []input.Item, a Analysis) (total, receipts, shards beam.PCollection) {
	s = s.Scope("AnalyzeRules")
	annotating := a.Annotate != nil
	planned := spread(s, items)

	receipts, binarizable, hard := beam.ParDo3(s.Scope("Sift"), &siftFn{
		RejectsDir: a.RejectsDir,
		Hard:       grouping{a.TempDir, len(items)},
		Itemize:    annotating,
	}, planned)

	searched, verdicts := beam.ParDo2(s.Scope("Search"), &searchFn{
		Objectives: a.Objectives,
		MaxWork:    a.MaxWork,
		Verdicts:   grouping{a.TempDir, shuffle.Partitions},
		Itemize:    annotating,
	}, group(s, hard))

	if annotating {
		s := s.Scope("Annotate")
		shards = beam.ParDo(s, &annotateFn{Output: *a.Annotate}, group(s, verdicts, beam.ParDo(s, byIndex, planned)))
	}
	return beam.Combine(s, mergeTallies, beam.Flatten(s, binarizable, searched)), receipts, shards
}

func byIndex(item input.Item) (int, input.Item) { return item.Index, item }

// mergeTallies changes neither argument: Beam does not allow that of elements.
func mergeTallies(a, b tally.Rules) tally.Rules {
	var sum tally.Rules
	sum.Merge(a)
	sum.Merge(b)
	return sum
}
