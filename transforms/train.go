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
	"github.com/rulefold/rulefold/internal/kernel/sitg"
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
	// HMMIterations is the number of iterations of the HMMs that follow. Zero means
	// [DefaultHMMIterations].
	HMMIterations int `flag:"hmm-iterations"`
	// Iterations is the number of iterations of inside-outside, and a negative number means none.
	// For a new SITG, inside-outside replaces the HMMs, and runs only if Iterations or one of the
	// [SITGOptions] is set. Wherever it runs, zero means [DefaultIterations].
	Iterations int
	// Finished, if set, is called when each iteration ends.
	Finished func(schemas.Iteration) `flag:"-"`
}

// These are the defaults for [ScheduleOptions].
const (
	DefaultLexicalIterations = 5
	DefaultHMMIterations     = 3
	DefaultIterations        = 2
)

func (o ScheduleOptions) check(m *Model) error {
	switch {
	case o.LexicalIterations < 0:
		return usage.Errorf("--lexical-iterations must be at least 1")
	case o.HMMIterations < 0:
		return usage.Errorf("--hmm-iterations must be at least 1")
	case (o.HMMIterations > 0 || m.Kind() == HMMModel) && !o.trainsHMMs(m):
		return usage.Errorf("--model hmm and --hmm-iterations train new HMMs, so they cannot be combined with --iterations, --grammar, the flags of the search, or a flat model")
	case m.Kind() == FlatModel && o.LexicalIterations > 0:
		return usage.Errorf("--lexical-iterations requires --model sitg")
	case m.options.Grammar.Path != "" && (o.LexicalIterations > 0 || o.Iterations < 0):
		return usage.Errorf("a --grammar is re-estimated by inside-outside alone, so --lexical-iterations does not apply and --iterations must be at least 1")
	}
	return nil
}

func (o ScheduleOptions) trainsHMMs(m *Model) bool {
	return m.Kind() != FlatModel && m.options.Grammar.Path == "" && o.Iterations == 0 && !m.options.SITG.given()
}

// A pass is one iteration of a schedule.
type pass struct {
	name   string // see [schemas.Iteration.Stage]
	number int
	stage  sitg.Stage
}

func (o ScheduleOptions) passes(m *Model) (passes []pass) {
	add := func(name string, stage sitg.Stage, iterations int) {
		for n := range iterations {
			passes = append(passes, pass{name, n + 1, stage})
		}
	}
	// A new model needs some initial passes before inside-outside can start.
	switch lexical := cmp.Or(o.LexicalIterations, DefaultLexicalIterations); {
	case o.trainsHMMs(m):
		add("lexical", sitg.Model1, lexical)
		add("hmm", sitg.HMM, cmp.Or(o.HMMIterations, DefaultHMMIterations))
		return passes
	case m.config.Source != nil:
	case m.Kind() == FlatModel:
		add("counting", sitg.Lexical, 1)
	default:
		add("lexical", sitg.Lexical, lexical)
	}
	add("inside-outside", sitg.InsideOutside, cmp.Or(o.Iterations, DefaultIterations))
	return passes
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
	passes := o.passes(m)
	total := len(passes)
	m.config.Grammar.Normalize, m.config.SITG = true, m.options.SITG.forTraining()
	done, err := j.restoreCheckpoint(ctx, total)
	if err != nil {
		return nil, err
	}
	j.news = &iterationNews{job: j, told: done, total: total, tell: o.Finished}
	for n := done + 1; n <= total; n++ {
		p := passes[n-1]
		it := &iteration{Space: j.work, Place: n, Total: total, Stage: p.name, Number: p.number, news: j.news}
		m.config.Checkpoint, m.config.SITG.Stage = checkpointPath(j.TempDir(), n-1), p.stage
		if err := m.iterate(ctx, s, source, it, out); err != nil {
			return nil, err
		}
	}
	j.work.Section("")
	j.checkpoint = checkpointPath(j.TempDir(), total)
	m.config.Checkpoint, m.config.SITG.Stage = j.checkpoint, 0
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
