// Package progress carries news of work done from DoFns to whoever started
// the job. It travels in the context, which only the direct runner hands on
// to DoFns; on any other runner these calls do nothing.
package progress

import (
	"context"
	"sync"
)

// A Stage is a part of a job, named for a person. Each has its own unit.
type Stage string

// The stages of the jobs.
const (
	Reading   Stage = "reading"
	Searching Stage = "searching"
	Merging   Stage = "merging"
	Writing   Stage = "writing"
	Joining   Stage = "joining"
)

type meter struct {
	mu          sync.Mutex
	done, total map[Stage]int64
	report      func(stage string, done, total int64)
}

type meterKey struct{}

// With returns a context under which each [Advance] calls report. The calls
// are never concurrent.
func With(ctx context.Context, report func(stage string, done, total int64)) context.Context {
	return context.WithValue(ctx, meterKey{}, &meter{done: map[Stage]int64{}, total: map[Stage]int64{}, report: report})
}

// Expect adds n units to the work that a stage has to do.
func Expect(ctx context.Context, stage Stage, n int64) {
	if m, ok := ctx.Value(meterKey{}).(*meter); ok {
		m.mu.Lock()
		defer m.mu.Unlock()
		m.total[stage] += n
	}
}

// Advance records that n more units of a stage are done.
func Advance(ctx context.Context, stage Stage, n int64) {
	if m, ok := ctx.Value(meterKey{}).(*meter); ok {
		m.mu.Lock()
		defer m.mu.Unlock()
		m.done[stage] += n
		m.report(string(stage), m.done[stage], m.total[stage])
	}
}
