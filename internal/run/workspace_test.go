package run

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"syscall"
	"testing"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/log"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/runners/direct" //nolint:staticcheck // Its successor cannot run without an open port.

	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/internal/run/journal"
	"github.com/rulefold/rulefold/internal/store"
)

type silence struct{}

func (silence) Log(context.Context, log.Severity, int, string) {}

func TestMain(m *testing.M) {
	Register[*countUp]()
	Register[*list]()
	Register[*passOn]()
	RegisterProducer[*keeper]()
	beam.Init()
	log.SetLogger(silence{})
	os.Exit(m.Run())
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// A number is a batch that contains one record, N.
type number struct {
	record.Header
	N int
}

func (n *number) Len() int { return min(n.N, 1) }

// countUp is a step that emits the numbers from 1 to the number of its split.
type countUp struct{}

func (*countUp) Run(_ context.Context, t *Task[Range, *number]) (_ None, err error) {
	for n := 1; n <= t.Split && err == nil; n++ {
		err = t.Emit(&number{N: n})
	}
	return None{}, err
}

// list is a step that returns the numbers it receives. If err is set, it fails with err on every
// split from FailFrom on.
type list struct {
	FailFrom int
	err      error
}

type numbers struct{ All []int }

func (step *list) Run(_ context.Context, t *Task[*number, Nothing]) (seen numbers, _ error) {
	if step.err != nil && t.Split >= step.FailFrom {
		return seen, step.err
	}
	for b := range t.Batches {
		seen.All = append(seen.All, b.N)
	}
	return seen, nil
}

// passOn is a step that adds one entry to a grouping. The entry's value has the size Bytes.
type passOn struct{ Bytes int }

func (step *passOn) Run(ctx context.Context, t *Task[Range, Nothing]) (None, error) {
	return None{}, t.Entries(nil).Add(ctx, 0, []byte("key"), make([]byte, step.Bytes))
}

// workspaces contains two constructors: one runs steps as the direct runner does, and the other as
// a cluster does.
var workspaces = map[string]func(dir string) *Workspace{
	"direct": func(dir string) *Workspace { return NewWorkspace(dir, true) },
	"cluster": func(dir string) *Workspace {
		w := NewWorkspace(dir, false)
		w.pool = nil
		return w
	},
}

// A keeper is the last producer of a pipeline. It stores the results for the test to inspect.
type keeper struct {
	results Results
	totals  Totals
}

func (k *keeper) Produce(_ context.Context, g *Gathered, _ func(Signal) error) (err error) {
	k.results, k.totals, err = g.Check()
	return err
}

// execute builds and runs a pipeline. It keeps only the text of the runner's error, as a cluster
// would.
func execute(t *testing.T, w *Workspace, build func(beam.Scope)) (*keeper, error) {
	t.Helper()
	p, s := beam.NewPipelineWithRoot()
	build(s)
	k := new(keeper)
	Produce(s, w, "Keep", k, Gather(s, w, w.Stages()...))
	_, err := direct.Execute(t.Context(), p)
	if err != nil {
		err = errors.New(err.Error())
	}
	return k, w.Explain(t.Context(), err)
}

func items(s beam.Scope, w *Workspace, n int) Items { return Numbers(s, w, beam.Impulse(s), 0, n, "") }

// countAndList runs countUp and then step on five work items. Each item is supplied the given
// number of times.
func countAndList(t *testing.T, w *Workspace, step *list, times int) (string, Totals, error) {
	t.Helper()
	var listed Outcome[numbers]
	k, err := execute(t, w, func(s beam.Scope) {
		all := items(s, w, 5)
		for range times - 1 {
			all.PCollection = beam.Flatten(s, all.PCollection, items(s, w, 5).PCollection)
		}
		listed = Apply(s, w, "List", step, Begin(s, w, "Count", &countUp{}, all).Out)
	})
	return fmt.Sprint(listed.Ref().Values(k.results)), k.totals, err
}

const counted = "[{[]} {[1]} {[1 2]} {[1 2 3]} {[1 2 3 4]}]"

func TestRepeatedItemsHaveOneResultEachInOrder(t *testing.T) {
	for name, workspace := range workspaces {
		got, _, err := countAndList(t, workspace(t.TempDir()), &list{}, 3)
		if err != nil || got != counted {
			t.Errorf("%s: got %s, %v", name, got, err)
		}
	}
}

func TestFailureKeepsItsStepSplitAndKind(t *testing.T) {
	for name, workspace := range workspaces {
		for _, kind := range codes {
			cause := fmt.Errorf("the cause: %w", kind)
			_, _, err := countAndList(t, workspace(t.TempDir()), &list{2, cause}, 1)
			f, isFailure := errors.AsType[*Failure](err)
			if !isFailure || f.Step != "1-List" || f.Split != 2 || !errors.Is(err, kind) || err.Error() != cause.Error() {
				t.Errorf("%s, %v: got %#v", name, kind, err)
			}
		}
	}
}

func TestFailureToWriteKeepsItsPath(t *testing.T) {
	for name, workspace := range workspaces {
		dir := t.TempDir()
		_, _, err := countAndList(t, workspace(dir), &list{err: store.WriteError{Path: filepath.Join(dir, "run"), Err: syscall.ENOSPC}}, 1)
		if !store.FailedIn(err, dir) || !errors.Is(err, syscall.ENOSPC) || errors.Is(err, record.ErrNotUTF8) {
			t.Errorf("%s: got %#v", name, err)
		}
	}
}

func TestFailureWithoutAReportIsTheRunners(t *testing.T) {
	err := NewWorkspace(t.TempDir(), false).Explain(t.Context(), errors.New("no\n\tworkers"))
	if _, ok := errors.AsType[RunnerError](err); !ok || err.Error() != "no workers" {
		t.Errorf("got %#v", err)
	}
}

func TestItemIsReusedOnlyIfAllItsRecordsAreWhole(t *testing.T) {
	for name, workspace := range workspaces {
		dir := t.TempDir()
		reused := func() int64 {
			w := workspace(t.TempDir())
			w.Journal, w.Resumed = journal.Journal(dir), true
			got, totals, err := countAndList(t, w, &list{}, 1)
			if err != nil || got != counted {
				t.Fatalf("%s: got %s, %v", name, got, err)
			}
			return totals.Reused
		}
		got := []int64{reused(), reused()}
		for _, damaged := range []string{"*List-1", "*List-3"} {
			paths, _ := filepath.Glob(filepath.Join(dir, damaged))
			check(t, os.Truncate(paths[0], 10))
		}
		if got = append(got, reused(), reused()); !slices.Equal(got, []int64{0, 5, 3, 5}) {
			t.Errorf("%s: the runs reused %v items", name, got)
		}
	}
}

// passEntries runs the given number of passOn tasks, each with an entry of the given size. It
// returns the files of sorted runs that exist afterwards, and the number of tasks that were reused
// from the journal.
func passEntries(t *testing.T, w *Workspace, tasks, bytes int) (files []string, reused int64) {
	t.Helper()
	k, err := execute(t, w, func(s beam.Scope) { Begin(s, w, "Pass", &passOn{bytes}, items(s, w, tasks)) })
	check(t, err)
	files, err = filepath.Glob(filepath.Join(w.TempDir, "run-*"))
	check(t, err)
	return files, k.totals.Reused
}

func TestEntriesAreReusedOnlyFromWholeFiles(t *testing.T) {
	temp, dir := t.TempDir(), t.TempDir()
	var got []int64
	attempt := func(runner string) []string {
		w := workspaces[runner](temp)
		w.Journal, w.Resumed = journal.Journal(dir), true
		files, reused := passEntries(t, w, 1, inlineBytes)
		got = append(got, reused)
		return files
	}
	attempt("direct")
	check(t, os.WriteFile(attempt("direct")[0], make([]byte, inlineBytes), 0o666))
	for _, runner := range []string{"direct", "direct", "cluster", "cluster", "direct"} {
		attempt(runner)
	}
	if want := []int64{0, 1, 0, 1, 0, 0, 0}; !slices.Equal(got, want) {
		t.Errorf("the attempts reused %v tasks, want %v", got, want)
	}
}

func TestOnlyTheDirectRunnerSpillsAndPastOneBudget(t *testing.T) {
	for runner, want := range map[string]int{"direct": 6, "cluster": 0} {
		if files, _ := passEntries(t, workspaces[runner](t.TempDir()), 16, inlineBytes/10-100); len(files) != want {
			t.Errorf("%s: the entries are in %d files, want %d", runner, len(files), want)
		}
	}
}
