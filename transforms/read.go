package transforms

import (
	"cmp"
	"context"
	"fmt"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/rulefold/rulefold/internal/dataset/input"
	"github.com/rulefold/rulefold/internal/progress"
	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/internal/run"
)

func init() {
	run.Register[*readStep[*record.RuleBatch]]()
	run.Register[*readStep[*record.PairBatch]]()
	run.Register[*readStep[*record.ProductionBatch]]()
	run.Register[*readStep[*record.TreeBatch]]()
}

// ReadRuleBatches reads the synchronous rules of a source. It returns an error if the source
// contains another kind of record.
//
// From Parquet it reads only the columns that later transforms need. If they need only counts, it
// does not even build the rows.
func ReadRuleBatches(s beam.Scope, source *Source) (Rules, error) {
	return Rules{read[*record.RuleBatch](s, source)}, source.require(record.Rules)
}

// ReadPairBatches reads the sentence pairs of a source: word alignments, or the bitext from
// [Job.OpenModel]. It returns an error if the source contains another kind of record.
func ReadPairBatches(s beam.Scope, source *Source) (Pairs, error) {
	return Pairs{read[*record.PairBatch](s, source)}, source.require(record.Alignments)
}

// ReadProductionBatches reads the productions of an LCFRS grammar. It returns an error if the
// source contains another kind of record. For a treebank, use [ExtractProductions] or [TallyLCFRS].
func ReadProductionBatches(s beam.Scope, source *Source) (Productions, error) {
	return Productions{read[*record.ProductionBatch](s, source)}, source.require(record.LCFRS)
}

func read[B record.Batch](s beam.Scope, source *Source) flow {
	f := source.beginReading(progress.Reading)
	f.stream = readSplits[B](s, f, f.splits(s, f.job.ready(), splitter{}))
	return f
}

// A reading is one pass over a source.
type reading struct {
	Source int
	// Steps names the steps that read the splits, in order. Later names the steps that receive the
	// records afterwards, and may reject some of them.
	Steps, Later []string
	// Uncut makes one worker process a whole compressed file, instead of cutting it into pieces.
	Uncut bool

	// trained is set if the reading belongs to an iteration of training. Only then may the source
	// be read again.
	trained bool
	stages  []*run.Stage // the stage of each of the Steps
}

// beginReading starts a new reading of the source, and returns a flow that has no stream yet.
func (s *Source) beginReading(phase progress.Phase) flow {
	j := s.job
	j.Scope()
	if s.reading != nil && !s.reading.trained {
		j.err = cmp.Or(j.err, fmt.Errorf("%s is read twice; read it once, and pass the collection to each transform that needs it", s.first().Name))
	}
	s.reading = &reading{Source: s.planned.Source}
	return flow{lineage: lineage{Reading: s.reading}, job: j, source: s, need: &input.Need{Phase: phase}}
}

// readSplits adds a step that reads the given splits, as part of f's reading.
func readSplits[B record.Batch](s beam.Scope, f flow, splits run.Items) run.Stream {
	stage := run.Begin(s, f.job.work, "Read", &readStep[B]{Need: f.need}, splits)
	f.Reading.Steps, f.Reading.stages = append(f.Reading.Steps, stage.Name), append(f.Reading.stages, stage.Stage)
	return stage.Out
}

type readStep[B record.Batch] struct {
	Need   *input.Need
	reader input.Reader
}

func (r *readStep[B]) Run(ctx context.Context, t *run.Task[splitItem, B]) (run.None, error) {
	return run.None{}, input.Read(ctx, &r.reader, t.First.Value, *r.Need, &t.Account, t.Emit)
}
