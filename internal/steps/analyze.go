package steps

import (
	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/rulefold/rulefold/internal/dataset/input"
	"github.com/rulefold/rulefold/internal/dataset/output"
)

// An Analysis says how to analyze records.
type Analysis struct {
	// Objectives are names that strategy.ParseObjective takes.
	Objectives []string
	// MaxWork is the limit of a strategy.Searcher.
	MaxWork   int64
	Workspace Workspace
	// Annotate, if it is Annotated, is where to write every record with its
	// verdicts.
	Annotate output.Spec
}

// AnalyzeRules tallies the items' rules, or their productions if they are of an
// LCFRS. There a yield takes the place of a permutation.
//
// Nearly all rules are binarizable, and are counted as they are read. The rest
// are grouped by permutation, so that each distinct one is searched once. To
// annotate, the verdicts are grouped again by the item that they came from,
// and that item is read a second time.
func AnalyzeRules(s beam.Scope, items []input.Item, a Analysis) beam.PCollection {
	s = s.Scope("AnalyzeRules")
	planned := Spread(s, items)
	sifted := beam.ParDo(s.Scope("Sift"), &siftFn{worker: a.Workspace.worker("sift"), Items: count(items), Itemize: a.Annotate.Annotated}, planned)
	searched := search(s, sifted, a, items[0].File.Kind == input.LCFRS)
	if !a.Annotate.Annotated {
		return finish(s, sifted, searched)
	}
	annotate := s.Scope("Annotate")
	verdicts := group(annotate, searched, beam.ParDo(annotate, byIndex, planned))
	return finish(s, sifted, searched, beam.ParDo(annotate, &annotateFn{worker: a.Workspace.worker("annotate"), Output: a.Annotate}, verdicts))
}
