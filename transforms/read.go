package transforms

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/rulefold/rulefold/internal/dataset/input"
	"github.com/rulefold/rulefold/internal/progress"
	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/internal/run"
)

func init() {
	run.RegisterItem[input.Split]()
	run.RegisterElement[*plannedFile]()
	beam.RegisterFunction(cutFile)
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
	f := source.beginReading()
	f.stream = readSplits[B](s, f, splitsOf(s, source.splits)).Out
	return f
}

// A reading is one pass over a source.
type reading struct {
	need input.Need
	// stages read the splits, in order. The later ones are given their records, and may reject some.
	stages, later []*run.Stage
	// again read the splits a second time. They are not accounted for.
	again []*run.Stage
}

func (r *reading) includes(step string) bool {
	return slices.ContainsFunc(slices.Concat(r.stages, r.later, r.again), func(s *run.Stage) bool { return s.Name == step })
}

// beginReading returns a flow without batches.
func (s *Source) beginReading() flow {
	j := s.job
	j.Scope()
	if len(s.reading.stages) > 0 && s.reading.stages[0].Space == j.work {
		j.err = cmp.Or(j.err, fmt.Errorf("%s is read twice; one collection can go to any number of transforms", s.first().Name))
	}
	s.reading = &reading{need: input.Need{Phase: progress.Reading}}
	s.expect(progress.Reading)
	f := flow{job: j, source: s, reading: s.reading, need: &s.reading.need}
	j.after(func(context.Context) error {
		accounts, err := f.accounts()
		if err != nil {
			return err
		}
		accounts.WarnOfBlankEnds(j.options.Warn)
		return accounts.CheckFormats()
	})
	return f
}

func (s *Source) expect(phase progress.Phase) {
	for i := range s.splits {
		s.job.expected[phase] += s.splits[i].Bytes
	}
}

// readSplits adds a stage to a reading.
func readSplits[B record.Batch](s beam.Scope, f flow, splits beam.PCollection) *run.Stage {
	stage := run.Begin(s, f.job.work, "Read", &readStep[B]{Need: f.need}, splits, len(f.source.splits)).Stage
	f.reading.stages = append(f.reading.stages, stage)
	return stage
}

// A splitItem is the work item of a split.
type splitItem = *run.Item[input.Split]

// A plannedFile is a file and its splits, which do not repeat it.
type plannedFile struct {
	File   *input.Description
	Splits []input.Split
}

// splitsOf returns the work items of some splits. The pipeline's graph has each file only once.
func splitsOf(s beam.Scope, splits []input.Split) beam.PCollection {
	s = s.Scope("Split")
	var files []*plannedFile
	for _, split := range splits {
		if split.Start == 0 {
			files = append(files, &plannedFile{File: split.File})
		}
		file := files[len(files)-1]
		split.File = nil
		file.Splits = append(file.Splits, split)
	}
	// Without the reshuffle, a runner would give all of a file's splits to one worker.
	return beam.Reshuffle(s, beam.ParDo(s, cutFile, beam.CreateList(s, files)))
}

func cutFile(f *plannedFile, emit func(splitItem)) {
	for _, split := range f.Splits {
		split.File = f.File
		emit(&run.Item[input.Split]{Number: split.Index, Value: split})
	}
}

type readStep[B record.Batch] struct {
	Need   *input.Need
	reader input.Reader
}

func (r *readStep[B]) Run(ctx context.Context, t *run.Task[splitItem, B]) (run.None, error) {
	return run.None{}, input.Read(ctx, &r.reader, t.First.Value, *r.Need, &t.Account, t.Emit)
}
