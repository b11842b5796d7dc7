package transforms

import (
	"slices"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/rulefold/rulefold/internal/dataset/input"
	"github.com/rulefold/rulefold/internal/dataset/output"
	"github.com/rulefold/rulefold/internal/kernel/tally"
	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/internal/run"
	"github.com/rulefold/rulefold/schemas"
)

// A flow is the internal form of a [Collection]: a stream of batches, and everything that is known
// about them before the pipeline runs. A transform copies the flow that it receives, and modifies
// the copy.
type flow struct {
	lineage
	job    *Job
	stream run.Stream
	// source is nil for generated rules. need says which parts of each record the reading must
	// produce. It is shared, and transforms add to it until the pipeline runs.
	source *Source
	need   *input.Need
	// lexicon carries the lexical productions, if the flow's format stores them in a separate file.
	lexicon run.Stream
	// factored is set if [Factor] has marked the binarizable rules.
	factored bool
}

// A lineage is the part of a flow that the commit needs: where the records came from, and which
// steps they passed through.
type lineage struct {
	// Reading is nil for generated rules. Later names the steps that this flow's batches passed
	// through after they were read.
	Reading *reading
	Later   []string

	Columns   output.Columns
	Synthetic string
	// Filtered is set if trimming, or a user's function, may have dropped records.
	Filtered bool
	// Derived is set if the records were made by the pipeline, and do not correspond to lines of
	// the input. Extracted rules are an example.
	Derived bool
	// Filters and Binarizers are the steps that count the records they drop. Uncounted is set if
	// some other step may also have dropped records.
	Filters    []run.Ref[drops]
	Binarizers []run.Ref[tally.Rewrites]
	Uncounted  bool
	// Extractors are the steps that count the occurrences of rules, and those that they skip.
	Extractors []run.Ref[occurrences]
	// Editors are the steps that change trees. Markovized is the order in which one of them binarizes.
	Editors    []run.Ref[schemas.TreeChanges]
	Markovized string
}

// apply adds a step to the flow f, and replaces f's batches with the step's output.
func apply[S run.Step[In, Out, R], In, Out record.Batch, R any](s beam.Scope, f *flow, name string, step S) run.Outcome[R] {
	if f.Derived {
		f.stream.Locator = run.Packed{}
	}
	o := run.Apply(s, f.job.work, name, step, f.stream)
	if f.stream, f.Later = o.Out, append(slices.Clip(f.Later), o.Name); !f.Derived {
		f.Reading.Later = append(f.Reading.Later, o.Name)
	}
	return o
}

// isAsRead reports whether the flow contains exactly the records that were read: none dropped,
// rewritten or added.
func (l lineage) isAsRead() bool { return !l.Filtered && !l.Derived && l.Columns.Made.Format == "" }

// needWhole makes the reading produce whole rules, not just their permutations.
func (f flow) needWhole() { f.need.Detail = input.Whole }
