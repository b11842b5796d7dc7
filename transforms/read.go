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

// ReadRuleBatches reads a source of synchronous rules. Of Parquet it reads only the columns that
// the later transforms need, and if those need only counts, it never makes the rows.
func ReadRuleBatches(s beam.Scope, source *Source) (Rules, error) {
	return Rules{read[*record.RuleBatch](s, source)}, source.require(record.Rules)
}

// ReadPairBatches reads a source of word alignments, or of sentence pairs.
func ReadPairBatches(s beam.Scope, source *Source) (Pairs, error) {
	return Pairs{read[*record.PairBatch](s, source)}, source.require(record.Alignments)
}

// ReadProductionBatches reads an LCFRS grammar.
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
	// Steps read the splits, in order. The Later ones are given their records, and may reject some.
	Steps, Later []string
	// Uncut leaves a compressed file to one worker.
	Uncut bool

	// trained is set for that of an iteration of training, which others may follow.
	trained bool
	stages  []*run.Stage // of the Steps
}

// beginReading returns a flow without batches.
func (s *Source) beginReading(phase progress.Phase) flow {
	j := s.job
	j.Scope()
	if s.reading != nil && !s.reading.trained {
		j.err = cmp.Or(j.err, fmt.Errorf("%s is read twice; one collection can go to any number of transforms", s.first().Name))
	}
	s.reading = &reading{Source: s.planned.Source}
	return flow{lineage: lineage{Reading: s.reading}, job: j, source: s, need: &input.Need{Phase: phase}}
}

// readSplits adds a step to a reading.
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
