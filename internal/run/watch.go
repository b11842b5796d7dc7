package run

import (
	"context"
	"fmt"
	"io"
	"net/url"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/rulefold/rulefold/internal/progress"
	"github.com/rulefold/rulefold/internal/store"
)

// These metrics are for people who monitor a job on a cluster. A repeated task may be counted
// twice, so no result is computed from them.
var (
	recordsMetric  = beam.NewCounter("rulefold", "records")
	rejectsMetric  = beam.NewCounter("rulefold", "rejects")
	searchesMetric = beam.NewCounter("rulefold", "searches")
)

// count adds the counts in r to the metrics. It must be called on the runner's goroutine.
func count(ctx context.Context, r *Result) {
	for metric, n := range map[*beam.Counter]int64{&recordsMetric: r.Receipt.Records, &rejectsMetric: r.Receipt.Rejected, &searchesMetric: r.Searches} {
		if n != 0 {
			metric.Inc(ctx, n)
		}
	}
}

// Flink reports a job's metrics only after the job has ended, so they cannot be used to show
// progress. Instead, workers create marks: empty files whose names say what has been done. To limit
// the number of files, each stage is divided into a fixed number of ticks, and a work item creates
// a mark only if it completes a tick.
const (
	ticks      = 20
	markFolder = "progress"
	markFormat = "%d %d %s %s" // ticks, work item, step, phase
)

// advance reports that step has finished a work item.
func (w *Workspace) advance(ctx context.Context, step string, number int, item workItem) {
	p := item.place()
	if p.Share.Phase == "" {
		return
	}
	if p.Of.Items > 0 && w.Direct { // Splits report progress in bytes read instead.
		progress.Advance(ctx, p.Share.Phase, 1)
	}
	if n := p.Share.Ticks(ticks); n > 0 && w.Watched {
		name := url.QueryEscape(fmt.Sprintf(markFormat, n, number, step, url.QueryEscape(string(p.Share.Phase))))
		// The job does not depend on progress marks, so ignore any error.
		_ = store.Replace(ctx, store.Join(store.Join(w.TempDir, markFolder), name), func(io.Writer) error { return nil })
	}
}

// A Watcher reads the marks that a cluster's workers create, and reports them as progress.
type Watcher struct {
	dir  string
	seen map[string]bool // the names of the marks and steps seen so far
}

// Watch tells the workers to create marks, and returns a Watcher that reads them.
func (w *Workspace) Watch(ctx context.Context) (*Watcher, error) {
	w.Watched = true
	watcher := &Watcher{store.Join(w.TempDir, markFolder), map[string]bool{}}
	return watcher, store.MakeDir(ctx, watcher.dir)
}

// Poll advances the progress in ctx by the marks that have appeared since the last call.
func (w *Watcher) Poll(ctx context.Context) {
	names, _ := store.Names(ctx, w.dir) // After an error, the next poll catches up.
	for _, name := range names {
		var n, number int64
		var step, phase string
		text, _ := url.QueryUnescape(name)
		if _, err := fmt.Sscanf(text, markFormat, &n, &number, &step, &phase); err != nil || w.seen[name] {
			continue
		}
		if phase, _ = url.QueryUnescape(phase); !w.seen[step] {
			progress.Expect(ctx, progress.Phase(phase), ticks)
		}
		w.seen[name], w.seen[step] = true, true
		progress.Advance(ctx, progress.Phase(phase), n)
	}
}
