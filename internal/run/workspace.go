package run

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"runtime"
	"slices"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/internal/run/journal"
	"github.com/rulefold/rulefold/internal/run/shuffle"
	"github.com/rulefold/rulefold/internal/store"
)

func init() {
	RegisterElement[*Result]()
	beam.RegisterFunction(withoutSegments)
	beam.RegisterDoFn(&collectFn{})
}

// A Workspace is what the steps of one pipeline share. Its fields may be set until that runs.
type Workspace struct {
	// Name tells its steps from those of the job's other pipelines.
	Name string
	// TempDir takes whatever is grouped past the size of memory.
	TempDir string
	// KeepRejects has bad records kept there too, and not only counted.
	KeepRejects bool
	// Journal, if set, spares the work items that it has a record of, and gets a record of the others.
	Journal journal.Journal
	// Shared is set if anything but a step is given batches, and so might keep them.
	Shared bool

	// Only the direct runner leaves a DoFn its private fields, so only it has a pool.
	pool     *pool
	failure  error
	stages   []*Stage
	decoders map[string]func([]byte) (any, error)
}

// NewWorkspace returns a workspace without steps.
func NewWorkspace(name, tempDir string) *Workspace {
	return &Workspace{Name: name, TempDir: tempDir, pool: newPool(runtime.GOMAXPROCS(0)), decoders: map[string]func([]byte) (any, error){}}
}

// A Result is all that a task leaves, besides its batches. Two of one step and part are
// equal, but for the names of their files.
type Result struct {
	Step string
	Part []int
	// Reused is set if it comes from the journal.
	Reused   bool
	Receipt  record.Receipt
	Warnings []string
	// Taken counts the records that the task was given, and Passed those on each of its outputs.
	Taken  int64
	Passed [2]int64
	// Segments are for a grouping, and Shuffled is their size in bytes.
	Segments []shuffle.Segment
	Shuffled int64
	// Files has the checksum of each that the task has made.
	Files map[string]string
	// Value is what the step returned.
	Value []byte
	value any
}

func (r *Result) isWhole() bool { return slices.Max(r.Part[1:]) == 0 }

func withoutSegments(r *Result) *Result {
	small := *r
	small.Segments = nil
	return &small
}

// Collection returns a stage's results, without their segments.
func (s *Stage) Collection(scope beam.Scope) beam.PCollection {
	return beam.ParDo(scope, withoutSegments, beam.Flatten(scope, s.results...))
}

// Execute has a runner run the pipeline that s is the root of, and gives each stage its results.
func (w *Workspace) Execute(ctx context.Context, s beam.Scope, runner func() error) error {
	s = s.Scope("Collect")
	var results []beam.PCollection
	for _, stage := range w.stages {
		results = append(results, stage.Collection(s))
	}
	if len(results) == 0 {
		beam.Impulse(s) // A runner refuses a pipeline that has nothing.
		return w.explain(ctx, runner())
	}
	path := store.Join(w.TempDir, "results"+w.Name)
	beam.ParDo0(s, &collectFn{path}, beam.Impulse(s), beam.SideInput{Input: beam.Flatten(s, results...)})
	err := runner()
	if w.pool.stop(); err != nil {
		return w.explain(ctx, err)
	}
	if err := w.load(ctx, path); err != nil {
		return RunnerError{err}
	}
	return nil
}

// collectFn brings the results to the program that runs the pipeline, by way of a file.
type collectFn struct{ Path string }

func (fn *collectFn) ProcessElement(ctx context.Context, _ []byte, next func(**Result) bool) error {
	return store.Replace(ctx, fn.Path, func(out io.Writer) error {
		for r := range All(next) {
			if err := encodeTo(out, r); err != nil {
				return err
			}
		}
		return nil
	})
}

func (w *Workspace) load(ctx context.Context, path string) error {
	f, err := store.Open(ctx, path)
	if err != nil {
		return fmt.Errorf("the job ended without a result: %w", err)
	}
	defer f.Close()
	byStep, taken := map[string][]*Result{}, map[string]int64{}
	for in := bufio.NewReader(f.Through(0, f.Size())); ; {
		if _, err := in.Peek(1); errors.Is(err, io.EOF) {
			break
		}
		r, err := decodeFrom[*Result](in)
		if err == nil {
			r.value, err = w.decoders[r.Step](r.Value)
		}
		if err != nil {
			return store.Named(path, err)
		}
		task := fmt.Sprint(r.Step, r.Part)
		if n, again := taken[task]; again && n != r.Taken {
			return fmt.Errorf("the step %s was given one batch twice, with different records", r.Step)
		}
		byStep[r.Step], taken[task] = append(byStep[r.Step], r), r.Taken
	}
	for _, stage := range w.stages {
		stage.Results = Distinct(byStep[stage.Name])
		if err := stage.check(); err != nil {
			return err
		}
	}
	return nil
}

// Distinct returns one step's results in order, and one for each task however often it was done.
func Distinct(results []*Result) []*Result {
	slices.SortFunc(results, func(a, b *Result) int { return slices.Compare(a.Part, b.Part) })
	return slices.CompactFunc(results, func(a, b *Result) bool { return slices.Equal(a.Part, b.Part) })
}

// Totals are those of a pipeline that has run.
type Totals struct {
	// Shuffled counts the bytes that were grouped. Reused counts those of the work items that the journal had.
	Shuffled, Items, Reused int64
	Warnings                []string
}

// Totals adds up the results.
func (w *Workspace) Totals() (t Totals) {
	for _, stage := range w.stages {
		for _, r := range stage.Results {
			if t.Shuffled, t.Warnings = t.Shuffled+r.Shuffled, append(t.Warnings, r.Warnings...); !stage.begins {
				continue
			}
			if t.Items++; r.Reused {
				t.Reused++
			}
		}
	}
	return t
}
