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
}

// ScheduleOptions say how long to train. All are optional.
type ScheduleOptions struct {
	// LexicalIterations are those of the model that a new SITG starts from.
	LexicalIterations int `flag:"lexical-iterations"`
	// Iterations are those of inside-outside. A negative number means none.
	Iterations int
	// Finished is told of each iteration as it ends.
	Finished func(schemas.Iteration) `flag:"-"`
}

// The default numbers of iterations.
const (
	DefaultLexicalIterations = 5
	DefaultIterations        = 2
)

func (o ScheduleOptions) check(m *Model) error {
	switch {
	case o.LexicalIterations < 0:
		return usage.Errorf("--lexical-iterations is from 1 up")
	case m.Kind() == FlatModel && o.LexicalIterations > 0:
		return usage.Errorf("--lexical-iterations goes with --model sitg")
	case m.options.Grammar.Path != "" && (o.LexicalIterations > 0 || o.Iterations < 0):
		return usage.Errorf("a --grammar is re-estimated by inside-outside alone, in --iterations from 1 up")
	}
	return nil
}

// A checkpoint is the state of training between two iterations.
type checkpoint struct {
	Iterations []schemas.Iteration
	Counts     counts
	// Dir has the last iteration's files.
	Dir string
}

const checkpointName = "checkpoint"

// counts are entries from key to expected count, as an iteration has left them.
type counts struct{ Segments []shuffle.Segment }

func (c *counts) Merge(other counts) { c.Segments = append(c.Segments, other.Segments...) }

func (c counts) files() map[string]string {
	files := map[string]string{}
	for _, s := range c.Segments {
		if s.Path != "" {
			files[s.Path] = s.Checksum
		}
	}
	return files
}

// Train learns a model from a source by EM, or re-estimates its grammar, and returns the iterations.
//
// Each iteration is a pipeline, which has run by the time that Train returns. So the job must have no
// transforms yet, and has a new [Job.Scope] afterwards. Out is the output that the work is for, or nil.
// If that is Parquet, text that it cannot hold is refused at once.
func Train(ctx context.Context, m *Model, source *Source, o ScheduleOptions, out *Output) (_ []schemas.Iteration, err error) {
	j := m.job
	if j.pipeline != nil {
		return nil, errors.New("training runs pipelines of its own, so it has to come before any call of Scope")
	}
	if err := o.check(m); err != nil {
		return nil, err
	}
	// A new model has passes of another stage first.
	stage, first := "lexical", cmp.Or(o.LexicalIterations, DefaultLexicalIterations)
	if len(m.config.Splits) > 0 {
		first = 0
	} else if m.Kind() == FlatModel {
		stage, first = "counting", 1
	}
	total := first + max(cmp.Or(o.Iterations, DefaultIterations), 0)
	m.config.Grammar.Normalize, m.config.SITG = true, m.options.SITG.forTraining()

	// An iteration's files are deleted once the next has ended, so the journal has a checkpoint besides
	// their work items. That is never of the last iteration, whose receipts have to be put together again.
	var c checkpoint
	if j.journal.Restore(ctx, checkpointName, &c) && run.Intact(ctx, c.Counts.files()) {
		j.warnf("resumed after iteration %d of %d", len(c.Iterations), total)
	} else {
		c = checkpoint{}
	}
	runs := j.runs
	for n := len(c.Iterations) + 1; n <= total; n++ {
		iteration := schemas.Iteration{Stage: "inside-outside", Number: n - first}
		if m.config.Counts, m.config.SITG.Lexical = c.Counts.Segments, n <= first; n <= first {
			iteration = schemas.Iteration{Stage: stage, Number: n}
		}
		spent := c.Dir
		if c.Dir, err = store.TempDir(ctx, j.TempDir(), "iteration-"); err != nil {
			return nil, err
		}
		j.runs = runs + n - 1 // which names its steps, in every run of the job
		parses, err := m.iterate(j.showProgress(ctx, fmt.Sprintf("iteration %d of %d: ", n, total)), source, &c, out)
		if err != nil {
			return nil, err
		}
		if iteration.Coverage = parses.Coverage; n > first {
			iteration.LogLikelihood = new(parses.LogLikelihood)
		}
		if c.Iterations = append(c.Iterations, iteration); n < total {
			if err := j.journal.Keep(ctx, checkpointName, c); err != nil {
				return nil, err
			}
			if store.Within(spent, j.TempDir()) {
				store.RemoveTemp(ctx, spent)
			}
		}
		if o.Finished != nil {
			o.Finished(iteration)
		}
	}
	m.config.Counts, m.config.SITG.Lexical, m.iterations = c.Counts.Segments, false, c.Iterations
	return c.Iterations, nil
}

// iterate finds the counts that the model expects of the pairs, and gives them to the checkpoint.
func (m *Model) iterate(ctx context.Context, source *Source, c *checkpoint, out *Output) (parses tally.Parses, _ error) {
	j := m.job
	s := j.Scope().Scope("Iterate")
	j.work.TempDir = c.Dir
	f := read[*record.PairBatch](s, source)
	f.need.UTF8 = out != nil && out.asked == input.Parquet
	expected := apply(s, &f, "Expect", &expectStep{modelUser{Model: m.config}})
	byKey := run.Grouping{To: record.Partitions, Phase: progress.Merging}.Group(s, false, expected.Stage)
	totals := run.Begin(s, j.work, "Total", &totalStep{m.config.SITG.Least()}, byKey, record.Partitions)
	f.conclude(&m.read, func(context.Context, *input.Accounts) error {
		m.trained, parses, c.Counts = f, run.Sum(expected), run.Sum(totals)
		if t := parses.Coverage; t.Parsed == 0 && m.read.Records > 0 {
			return fmt.Errorf("none of the pairs has a parse, so nothing can be learned (pruned: %d; past --max-chart: %d; with a word that is in no rule: %d)",
				t.Pruned, t.TooLarge, t.UnknownWords)
		}
		return nil
	})
	err := j.execute(ctx)
	return parses, err
}

type expectStep struct{ modelUser }

func (step *expectStep) Run(ctx context.Context, t *run.Task[*record.PairBatch, run.Nothing]) (parses tally.Parses, _ error) {
	model, err := step.model(ctx, &t.Work)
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

// totalStep adds up the counts of a partition, in the order of their splits.
type totalStep struct{ Least float64 }

func (step *totalStep) Run(ctx context.Context, t *run.Task[run.Partition, run.Nothing]) (c counts, err error) {
	// The totals become part of the next pipeline's graph, which has to stay small.
	totals := &shuffle.Writer{Origin: t.Part, Dir: t.TempDir, InlineBytes: 4 << 10}
	var value []byte
	if err := weighted.EachCount(t.First.Groups(ctx), step.Least, func(key []byte, total float64) error {
		value = weighted.AppendCount(value[:0], total)
		return totals.Add(ctx, t.Split, key, value)
	}); err != nil {
		return c, err
	}
	c.Segments, err = totals.Close(ctx)
	for path, checksum := range c.files() {
		t.Made(path, checksum)
	}
	return c, err
}

// CheckOutput returns an error unless [WriteModel] could write the model to an output.
func (m *Model) CheckOutput(o OutputOptions) error {
	asked, _, err := output.Resolve(o.Path, o.Format)
	if record.IsNotation(m.format()) && asked != "" {
		return usage.Errorf("a flat model, or a grammar in Kuhn's notation, is written as one file of text")
	}
	return cmp.Or(err, usage.Choice("--to", asked, m.format(), input.Parquet))
}

// format returns the one that the model is written in.
func (m *Model) format() string {
	if own := cmp.Or(m.config.Grammar.Format, record.FlatFormat); m.Kind() == FlatModel && record.IsNotation(own) {
		return own
	}
	return "hiero"
}

// WriteModel writes a model that has been trained. The summary is as for [WriteRules], of the pairs
// that it has learned from.
func WriteModel(s beam.Scope, m *Model, out *Output, summary *schemas.Summary) error {
	if out == nil {
		return errNoOutput
	}
	f := m.trained
	if err := m.CheckOutput(OutputOptions{Path: out.dest.Path, Format: out.asked}); err != nil {
		return err
	}
	if f.source == nil {
		return errors.New("the model has not been trained")
	}
	if m.read.Records == 0 {
		return fmt.Errorf("%s has no pairs to learn from", f.source.first().Name)
	}
	step := &publishStep{modelUser{Model: m.config}, record.Table{Format: m.format()}}
	f.stream, f.columns, f.derived = run.Begin(s, m.job.work, "WriteModel", step, run.Numbers(s, 0, 1), 1).Out, output.Columns{Made: step.Table}, true
	out.dest.Format = cmp.Or(out.asked, m.format())
	return write[*record.RuleBatch](s, f, out, record.Rules, summary, finish{})
}

type publishStep struct {
	modelUser
	Table record.Table
}

func (step *publishStep) Run(ctx context.Context, t *run.Task[run.Partition, *record.RuleBatch]) (run.None, error) {
	model, err := step.model(ctx, &t.Work)
	if err != nil {
		return run.None{}, err
	}
	out := step.Table.Build(t.Part, t.Emit)
	return run.None{}, cmp.Or(model.Write(func(line []byte) error { return out.AddLine(line, rulefmt.Counts{}) }), out.Close())
}
