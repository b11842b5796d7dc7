package transforms

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/rulefold/rulefold/internal/dataset/input"
	"github.com/rulefold/rulefold/internal/dataset/output"
	"github.com/rulefold/rulefold/internal/format/rulefmt"
	"github.com/rulefold/rulefold/internal/kernel/tally"
	"github.com/rulefold/rulefold/internal/kernel/weighted"
	"github.com/rulefold/rulefold/internal/progress"
	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/internal/run"
	"github.com/rulefold/rulefold/internal/run/shuffle"
	"github.com/rulefold/rulefold/internal/store"
	"github.com/rulefold/rulefold/internal/usage"
	"github.com/rulefold/rulefold/schemas"
)

func init() {
	run.Register[*expectStep]()
	run.Register[*totalStep]()
	run.Register[*publishStep]()
	registerConcluder[*training]()
	registerConcluder[*writing[*record.RuleBatch]]()
}

// ScheduleOptions say how many iterations [Train] runs. All the fields are optional.
type ScheduleOptions struct {
	// LexicalIterations is the number of iterations of the word-translation model (IBM Model 1)
	// from which a new SITG starts. Zero means [DefaultLexicalIterations].
	LexicalIterations int `flag:"lexical-iterations"`
	// Iterations is the number of iterations of inside-outside. Zero means [DefaultIterations], and
	// a negative number means none.
	Iterations int
	// Finished, if set, is called when each iteration ends.
	Finished func(schemas.Iteration) `flag:"-"`
}

// These are the defaults for [ScheduleOptions].
const (
	DefaultLexicalIterations = 5
	DefaultIterations        = 2
)

func (o ScheduleOptions) check(m *Model) error {
	switch {
	case o.LexicalIterations < 0:
		return usage.Errorf("--lexical-iterations must be at least 1")
	case m.Kind() == FlatModel && o.LexicalIterations > 0:
		return usage.Errorf("--lexical-iterations requires --model sitg")
	case m.options.Grammar.Path != "" && (o.LexicalIterations > 0 || o.Iterations < 0):
		return usage.Errorf("a --grammar is re-estimated by inside-outside alone, so --lexical-iterations does not apply and --iterations must be at least 1")
	}
	return nil
}

// Train trains m on the pairs of source by expectation maximization. If m was opened with a
// grammar, Train re-estimates that grammar's weights. Afterwards, m can be passed to [Align],
// [Parse] or [WriteModel]. The result is filled in when the job has succeeded.
//
// Train must be the job's first transform, because its iterations are steps of the job's pipeline
// and every later reading waits for them.
//
// The argument out is the job's eventual output, or nil. If it is Parquet, text that is not UTF-8
// causes an error in the first iteration instead of after training.
func Train(ctx context.Context, s beam.Scope, m *Model, source *Source, o ScheduleOptions, out *Output) (*schemas.Training, error) {
	j := m.job
	if len(j.work.Stages()) > 0 {
		return nil, errors.New("training must be a job's first transform")
	}
	if err := o.check(m); err != nil {
		return nil, err
	}
	// A new model needs some initial passes before inside-outside can start.
	stage, first := "lexical", cmp.Or(o.LexicalIterations, DefaultLexicalIterations)
	if m.config.Source != nil {
		first = 0
	} else if m.Kind() == FlatModel {
		stage, first = "counting", 1
	}
	total := first + max(cmp.Or(o.Iterations, DefaultIterations), 0)
	m.config.Grammar.Normalize, m.config.SITG = true, m.options.SITG.forTraining()
	done, err := j.restoreCheckpoint(ctx, total)
	if err != nil {
		return nil, err
	}
	j.news = &iterationNews{job: j, told: done, total: total, tell: o.Finished}
	for n := done + 1; n <= total; n++ {
		it := &iteration{Space: j.work, Place: n, Total: total, Stage: "inside-outside", Number: n - first, news: j.news}
		if m.config.Checkpoint, m.config.SITG.Lexical = checkpointPath(j.TempDir(), n-1), n <= first; n <= first {
			it.Stage, it.Number = stage, n
		}
		if err := m.iterate(ctx, s, source, it, out); err != nil {
			return nil, err
		}
	}
	j.work.Section("")
	j.checkpoint = checkpointPath(j.TempDir(), total)
	m.config.Checkpoint, m.config.SITG.Lexical = j.checkpoint, false
	return conclude(m.trained.flow, &training{m.Kind()}), nil
}

// iterate adds the steps of one iteration. They compute the expected counts of the pairs under the
// current model, add them up, and save them as a checkpoint.
func (m *Model) iterate(ctx context.Context, s beam.Scope, source *Source, it *iteration, out *Output) error {
	j, w := m.job, m.job.work
	s, j.checkpointed = s.Scope(sectionName(it.Place)), len(w.Stages())
	w.Section(sectionName(it.Place))
	during := func(phase progress.Phase) progress.Phase {
		return progress.Phase(fmt.Sprintf("iteration %d of %d: %s", it.Place, it.Total, phase))
	}
	f := source.beginReading(during(progress.Reading))
	f.Reading.trained, f.need.UTF8 = true, out != nil && out.asked == input.Parquet
	f.stream = readSplits[*record.PairBatch](s, f, f.splits(s, j.ready(), splitter{}))
	expected := apply(s, &f, "Expect", &expectStep{m.config})
	byKey := run.Grouping{To: record.Partitions, Phase: during(progress.Merging)}.Group(s, w, expected.Stage)
	totals := run.Begin(s, w, "Total", &totalStep{m.config.SITG.Least()}, byKey)
	it.flow, it.Flow, it.Parses, it.Counts = f, f.lineage, expected.Ref(), totals.Ref()
	m.trained, j.signal = it, run.Produce(s, w, "Checkpoint", it, run.Gather(s, w, w.Stages()[j.checkpointed:]...))
	return store.MakeDir(ctx, store.Join(j.TempDir(), sectionName(it.Place)))
}

type training struct{ Model string }

func (c *training) conclude(_ context.Context, e *ended) (*schemas.Training, error) {
	return &schemas.Training{Summary: e.summary, Model: c.Model, Iterations: e.checkpoint.Iterations}, nil
}

type expectStep struct{ Model modelConfig }

func (step *expectStep) Run(ctx context.Context, t *run.Task[*record.PairBatch, run.Nothing]) (parses tally.Parses, _ error) {
	model, err := step.Model.load(ctx, &t.Work)
	if err != nil {
		return parses, err
	}
	learner, entries := model.NewLearner(), t.Entries(nil)
	if err := record.Each(ctx, &t.Account, t.Batches, func(p *record.Pair) error { return learner.Learn(ctx, p, &parses) }); err != nil {
		return parses, err
	}
	var value []byte
	for key, count := range learner.Counts {
		value = weighted.AppendCount(value[:0], count)
		if err := entries.Add(ctx, record.Partition(key), key, value); err != nil {
			return parses, err
		}
	}
	return parses, nil
}

// totalStep adds up the counts of each key in a range, in the order of their splits.
type totalStep struct{ Least float64 }

func (step *totalStep) Run(ctx context.Context, t *run.Task[run.Range, run.Nothing]) (c counts, err error) {
	totals := &shuffle.Writer{Origin: t.Part, Dir: t.TempDir, Inline: func(int) bool { return false }, Emit: func(s shuffle.Segment) error {
		c.Segments = append(c.Segments, s)
		t.Made(s.Path, s.Checksum)
		return nil
	}}
	var value []byte
	if err := weighted.EachCount(t.First.Groups(ctx), step.Least, func(key []byte, total float64) error {
		value = weighted.AppendCount(value[:0], total)
		return totals.Add(ctx, 0, key, value) // With one partition, a model reads all the counts in key order.
	}); err != nil {
		return c, err
	}
	_, err = totals.Close(ctx)
	return c, err
}

// CheckOutput returns an error if [WriteModel] could not write m to an output with the options o.
// Call it to find such a mistake before creating the output.
func (m *Model) CheckOutput(o OutputOptions) error {
	asked, _, err := output.Resolve(o.Path, o.Format)
	if record.IsNotation(m.format()) && asked != "" {
		return usage.Errorf("a flat model, or a grammar in Kuhn's notation, can only be written as one text file in its own format")
	}
	return cmp.Or(err, usage.Choice("--to", asked, m.format(), input.Parquet))
}

// format returns the name of the text format in which the model is written.
func (m *Model) format() string {
	if own := cmp.Or(m.config.Grammar.Format, record.FlatFormat); m.Kind() == FlatModel && record.IsNotation(own) {
		return own
	}
	return "hiero"
}

// WriteModel writes a model that [Train] has trained. As in [WriteRules], summary may be nil.
// Otherwise it is filled in when the job has succeeded, and describes the training pairs and this
// output.
func WriteModel(s beam.Scope, m *Model, out *Output, summary *schemas.Summary) error {
	if out == nil {
		return errNoOutput
	}
	if err := m.CheckOutput(OutputOptions{Path: out.dest.Path, Format: out.asked}); err != nil {
		return err
	}
	if m.trained == nil {
		return errors.New("the model has not been trained")
	}
	j, f := m.job, m.trained.flow
	m.trained.NeedsPairs = true
	step := &publishStep{m.config, record.Table{Format: m.format()}}
	made := run.Begin(s, j.work, "WriteModel", step, run.Numbers(s, j.work, j.ready(), 0, 1, ""))
	f.stream, f.Columns, f.Derived = made.Out, output.Columns{Made: step.Table}, true
	out.dest.Format = cmp.Or(out.asked, m.format())
	w := new(writing[*record.RuleBatch])
	return write(s, f, out, record.Rules, summary, w, w)
}

type publishStep struct {
	Model modelConfig
	Table record.Table
}

func (step *publishStep) Run(ctx context.Context, t *run.Task[run.Range, *record.RuleBatch]) (run.None, error) {
	model, err := step.Model.load(ctx, &t.Work)
	if err != nil {
		return run.None{}, err
	}
	out := step.Table.Build(t.Part, t.Emit)
	return run.None{}, cmp.Or(model.Write(func(line []byte) error { return out.AddLine(line, rulefmt.Counts{}) }), out.Close())
}
