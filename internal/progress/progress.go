// Package progress reports how much work a job's DoFns have done to the code that started the job.
//
// The caller attaches a callback to a context using [With]. DoFns then call [Expect] to announce
// work and [Advance] to report that work is done, or [Enter] for work that cannot be measured. Only
// the direct runner passes the caller's context on to DoFns, so on any other runner these calls do
// nothing.
package progress

import (
	"context"
	"io"
	"sync"
)

// A Phase is a stage of a job. Its value is the name shown to the user. Each phase measures its
// work in its own unit, such as bytes or shards.
type Phase string

// The phases that a job can go through.
const (
	Planning    Phase = "planning"
	Receiving   Phase = "receiving input" // from standard input or a pipe
	Loading     Phase = "loading the model"
	Reading     Phase = "reading"
	Searching   Phase = "searching"
	Merging     Phase = "merging"
	Translating Phase = "translating"
	Writing     Phase = "writing"
	Joining     Phase = "joining"
	Finishing   Phase = "finishing"
	Printing    Phase = "printing" // to standard output or a pipe
)

// A Share is the part of a phase that one work item performs. The phase has Of units of work in
// total, and the work item covers the units in the range [Start, End).
type Share struct {
	Phase          Phase
	Start, End, Of int64
}

// Ticks divides the phase into n equal parts, and returns how many of those parts end within the
// share.
func (s Share) Ticks(n int64) int64 {
	if s.Of == 0 {
		return 0
	}
	return n*s.End/s.Of - n*s.Start/s.Of
}

type meter struct {
	mu          sync.Mutex
	done, total map[Phase]int64
	report      func(phase string, done, total int64)
}

type meterKey struct{}

// With returns a copy of ctx in which every call of [Enter], [Expect] or [Advance] calls report,
// with the number of units done and the number expected in that phase. The second number is at
// least 1. Calls of report are never concurrent.
func With(ctx context.Context, report func(phase string, done, total int64)) context.Context {
	return context.WithValue(ctx, meterKey{}, &meter{done: map[Phase]int64{}, total: map[Phase]int64{}, report: report})
}

// Enter reports that the job is now in phase.
func Enter(ctx context.Context, phase Phase) { add(ctx, phase, 0, 0) }

// Expect enters phase, and adds n units to the total amount of work expected in it.
func Expect(ctx context.Context, phase Phase, n int64) { add(ctx, phase, 0, n) }

// Advance records that n more units of work in phase are done.
func Advance(ctx context.Context, phase Phase, n int64) { add(ctx, phase, n, 0) }

// add updates the counts of phase and reports them. Work without a phase is not reported.
func add(ctx context.Context, phase Phase, done, total int64) {
	if m, ok := ctx.Value(meterKey{}).(*meter); ok && phase != "" {
		m.mu.Lock()
		defer m.mu.Unlock()
		m.done[phase] += done
		m.total[phase] += total
		m.report(string(phase), m.done[phase], max(m.total[phase], 1))
	}
}

// Bytes expects n bytes of work in phase. It returns a writer that discards its input, and advances
// the phase by that many bytes.
func Bytes(ctx context.Context, phase Phase, n int64) io.Writer {
	Expect(ctx, phase, n)
	return advancer(func(n int64) { Advance(ctx, phase, n) })
}

type advancer func(n int64)

func (a advancer) Write(p []byte) (int, error) {
	a(int64(len(p)))
	return len(p), nil
}
