package transforms

import (
	"context"
	"sync"
	"time"
)

// The pause between polls grows with the job's running time, within these bounds.
const (
	minPoll = 500 * time.Millisecond
	maxPoll = 30 * time.Second
)

// watch polls a job on a cluster for progress and finished iterations, until stop is called.
func (j *Job) watch(ctx context.Context) (stop func(), _ error) {
	if j.isDirect() || j.options.Async {
		return func() {}, nil
	}
	var polls []func(context.Context)
	if j.news != nil && j.news.tell != nil {
		polls = append(polls, j.news.poll)
	}
	if j.options.Progress != nil {
		watcher, err := j.work.Watch(ctx)
		if err != nil {
			return nil, err
		}
		polls = append(polls, watcher.Poll)
	}
	ctx, cancel := context.WithCancel(ctx)
	var polling sync.WaitGroup
	polling.Go(func() {
		for start := time.Now(); len(polls) > 0; {
			select {
			case <-ctx.Done():
				return
			case <-time.After(min(max(time.Since(start)/20, minPoll), maxPoll)):
			}
			for _, poll := range polls {
				poll(ctx)
			}
		}
	})
	return func() {
		cancel()
		polling.Wait()
	}, nil
}
