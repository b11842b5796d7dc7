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

// A number is a batch of one.
type number struct {
	record.Header
	N int
}

func (n *number) Len() int { return min(n.N, 1) }

// countUp emits the numbers from 1 to that of its split.
type countUp struct{}

func (*countUp) Run(_ context.Context, t *Task[Partition, *number]) (_ None, err error) {
	for n := 1; n <= t.Split && err == nil; n++ {
		err = t.Emit(&number{N: n})
	}
	return None{}, err
}

// list returns its numbers. If it has an error, it fails on each split from FailFrom on.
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

// passOn has one entry of some size for a grouping.
type passOn struct{ Bytes int }

func (step *passOn) Run(ctx context.Context, t *Task[Partition, Nothing]) (None, error) {
	return None{}, t.Entries(nil).Add(ctx, 0, []byte("key"), make([]byte, step.Bytes))
}

// workspaces have the steps run as on the direct runner, and as on a cluster.
var workspaces = map[string]func(dir string) *Workspace{
	"pool": func(dir string) *Workspace { return NewWorkspace("", dir) },
	"no pool": func(dir string) *Workspace {
		w := NewWorkspace("", dir)
		w.pool = nil
		return w
	},
}

// execute runs a pipeline. As from a cluster, only the text of its error comes back.
func execute(t *testing.T, w *Workspace, build func(beam.Scope)) error {
	t.Helper()
	p, s := beam.NewPipelineWithRoot()
	build(s)
	return w.Execute(t.Context(), s, func() error {
		if _, err := direct.Execute(t.Context(), p); err != nil {
			return errors.New(err.Error())
		}
		return nil
	})
}

// countAndList runs the two steps on work items, which are numbered below 5.
func countAndList(t *testing.T, w *Workspace, step *list, items func(beam.Scope) beam.PCollection) (string, error) {
	t.Helper()
	var listed Outcome[numbers]
	err := execute(t, w, func(s beam.Scope) {
		listed = Apply(s, w, "List", step, Begin(s, w, "Count", &countUp{}, items(s), 5).Out)
	})
	return fmt.Sprint(listed.Values()), err
}

func fiveItems(s beam.Scope) beam.PCollection { return Numbers(s, 0, 5) }

const counted = "[{[]} {[1]} {[1 2]} {[1 2 3]} {[1 2 3 4]}]"

func TestRepeatedItemsHaveOneResultEachInOrder(t *testing.T) {
	for name, workspace := range workspaces {
		got, err := countAndList(t, workspace(t.TempDir()), &list{}, func(s beam.Scope) beam.PCollection {
			return beam.Flatten(s, Numbers(s, 3, 5), Numbers(s, 0, 5), Numbers(s, 1, 4))
		})
		if err != nil || got != counted {
			t.Errorf("%s: got %s, %v", name, got, err)
		}
	}
}

func TestFailureKeepsItsStepSplitLineAndKind(t *testing.T) {
	for name, workspace := range workspaces {
		for _, kind := range codes {
			cause := &record.LineError{Line: 7, Err: fmt.Errorf("the cause: %w", kind)}
			_, err := countAndList(t, workspace(t.TempDir()), &list{2, cause}, fiveItems)
			f, isFailure := errors.AsType[*Failure](err)
			at, hasLine := errors.AsType[*record.LineError](err)
			if !isFailure || f.Step != "1-List" || f.Split != 2 || !hasLine || at.Line != 7 || !errors.Is(err, kind) || err.Error() != cause.Error() {
				t.Errorf("%s, %v: got %#v", name, kind, err)
			}
		}
	}
}

func TestFailureToWriteKeepsItsPath(t *testing.T) {
	for name, workspace := range workspaces {
		dir := t.TempDir()
		_, err := countAndList(t, workspace(dir), &list{err: store.WriteError{Path: filepath.Join(dir, "run"), Err: syscall.ENOSPC}}, fiveItems)
		if !store.FailedIn(err, dir) || !errors.Is(err, syscall.ENOSPC) || errors.Is(err, record.ErrNotUTF8) {
			t.Errorf("%s: got %#v", name, err)
		}
	}
}

func TestFailureWithoutAReportIsTheRunners(t *testing.T) {
	_, s := beam.NewPipelineWithRoot()
	err := NewWorkspace("", t.TempDir()).Execute(t.Context(), s, func() error { return errors.New("no\n\tworkers") })
	if _, ok := errors.AsType[RunnerError](err); !ok || err.Error() != "no workers" {
		t.Errorf("got %#v", err)
	}
}

func TestItemIsReusedOnlyIfAllItsRecordsAreWhole(t *testing.T) {
	for name, workspace := range workspaces {
		dir := t.TempDir()
		reused := func() int64 {
			w := workspace(t.TempDir())
			w.Journal = journal.Journal(dir)
			if got, err := countAndList(t, w, &list{}, fiveItems); err != nil || got != counted {
				t.Fatalf("%s: got %s, %v", name, got, err)
			}
			return w.Totals().Reused
		}
		got := []int64{reused(), reused()}
		for _, damaged := range []string{"*Count-1", "*List-3"} {
			paths, _ := filepath.Glob(filepath.Join(dir, damaged))
			check(t, os.Truncate(paths[0], 10))
		}
		if got = append(got, reused(), reused()); !slices.Equal(got, []int64{0, 5, 3, 5}) {
			t.Errorf("%s: the runs reused %v items", name, got)
		}
	}
}

// passEntries runs a step that has so many tasks, each with an entry of some size.
func passEntries(t *testing.T, w *Workspace, tasks, bytes int) []*Result {
	t.Helper()
	var passed Outcome[None]
	check(t, execute(t, w, func(s beam.Scope) { passed = Begin(s, w, "Pass", &passOn{bytes}, Numbers(s, 0, tasks), tasks) }))
	return passed.Results
}

func TestDamagedRunIsNotReused(t *testing.T) {
	temp, dir := t.TempDir(), t.TempDir()
	attempt := func() *Result {
		w := NewWorkspace("", temp)
		w.Journal = journal.Journal(dir)
		return passEntries(t, w, 1, inlineBytes+1)[0]
	}
	first, second := attempt(), attempt()
	for path := range first.Files {
		check(t, os.WriteFile(path, make([]byte, first.Shuffled), 0o666))
	}
	if third := attempt(); len(first.Files) != 1 || !second.Reused || third.Reused {
		t.Errorf("of the files %v, reused is %v before the damage and %v after it", first.Files, second.Reused, third.Reused)
	}
}

func TestTasksShareTheBudgetForInlineEntries(t *testing.T) {
	const tasks = 16
	for bytes, wantFiles := range map[int]int{inlineBytes / tasks / 2: 0, inlineBytes/tasks + 1: 1} {
		for _, r := range passEntries(t, NewWorkspace("", t.TempDir()), tasks, bytes) {
			if len(r.Files) != wantFiles {
				t.Fatalf("an entry of %d bytes is in %d files", bytes, len(r.Files))
			}
		}
	}
}
