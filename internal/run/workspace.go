package run

import (
	"runtime"

	"github.com/rulefold/rulefold/internal/run/journal"
	"github.com/rulefold/rulefold/internal/store"
)

// A Workspace contains the settings and state that the steps of one pipeline share. TempDir and
// Direct are fixed when it is created. The other exported fields may be set at any time before the
// pipeline runs.
type Workspace struct {
	TempDir string
	// Direct is set for the direct runner. That runner's GroupByKey works in memory, so entries are
	// grouped through files in TempDir instead.
	Direct bool
	// KeepRejects makes tasks write their rejected records to files in TempDir, as well as counting
	// them.
	KeepRejects bool
	// Journal, if set, receives a record of each finished work item. If Resumed is set too, the
	// work items that it already records are skipped.
	Journal journal.Journal
	Resumed bool
	// Shared is set if batches are passed to anything other than a step, such as a user's DoFn.
	// That code might keep a batch, so the memory of batches must not be reused.
	Shared bool
	// FailurePath, if set, is a file to which a step that fails on a cluster writes its error
	// message, for the user to read.
	FailurePath string
	// Watched makes workers create progress marks for a [Watcher].
	Watched bool

	// Every runner but the direct runner serializes DoFns, which drops unexported fields. That is
	// why only the direct runner has a pool.
	pool    *pool
	failure error
	stages  []*Stage
	section string
	first   int // the index in stages of the section's first stage
}

// NewWorkspace returns a workspace with no stages.
func NewWorkspace(tempDir string, direct bool) *Workspace {
	return &Workspace{TempDir: tempDir, Direct: direct, pool: newPool(runtime.GOMAXPROCS(0))}
}

// OutcomePath returns the path of the file whose existence shows that the job has been committed.
func (w *Workspace) OutcomePath() string { return store.Join(w.TempDir, "outcome") }

// Section starts a new section of the pipeline. The steps added after it are numbered from 0 again,
// with name as a prefix. Their names thus do not depend on the earlier steps, and a resumed job can
// leave the earlier steps out. The section's temporary files go in the subfolder name of TempDir,
// which the caller must create.
func (w *Workspace) Section(name string) { w.section, w.first = name, len(w.stages) }

// Stages returns all the stages that have been added, in order.
func (w *Workspace) Stages() []*Stage { return w.stages }
