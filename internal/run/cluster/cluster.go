// Package cluster submits pipelines to a Beam job server, such as Flink's, or to Dataflow.
// [JobServer] and [Dataflow] both implement [Service], and [Job] contains the options that they
// share.
//
// Beam's own runner packages also submit pipelines, but they have drawbacks. They read their
// options from the process's flags, wait minutes for a server that does not exist, leave a job
// running when the submitting process is interrupted, and report a cancelled job as successful.
// This package therefore calls the lower-level libraries that those runners are built on.
package cluster

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/core/runtime"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/core/runtime/graphx"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/core/util/hooks"
	pipepb "github.com/apache/beam/sdks/v2/go/pkg/beam/model/pipeline_v1"
)

const (
	// answerTime is the timeout for a simple request to a service.
	answerTime = 10 * time.Second
	// stopTime is how long to wait for a cancelled job to stop. It is long because Dataflow shuts
	// down the job's machines first.
	stopTime = 5 * time.Minute
)

var (
	// ErrLostSight is wrapped by errors that leave the state of a job unknown. The job may still be
	// running, so the caller must not delete its files.
	ErrLostSight = errors.New("may still be running")
	// ErrLeave can be given as the cause when cancelling a context. It means that the job should be
	// left running, provided that it can finish without this process.
	ErrLeave = errors.New("the process that submitted it stopped waiting")
)

// A Service runs pipelines on a cluster.
type Service interface {
	// Check makes those checks of Run that do not involve the service, so it needs no network and
	// no credentials. It returns the size in bytes of the pipeline's portable form.
	Check(ctx context.Context, p *beam.Pipeline) (graphBytes int, err error)
	// Run submits a pipeline and returns the job's ID. Unless the job is Async, Run waits for the
	// job to end, and cancels the job when ctx is done.
	Run(ctx context.Context, p *beam.Pipeline) (id string, err error)
}

// A Job contains the options that every kind of cluster needs.
type Job struct {
	Name        string
	Experiments []string
	// BeamOptions lists further options that have no field of their own, each as NAME=VALUE.
	BeamOptions []string
	// WorkerBinary is the path of the program that workers run. The default is this program.
	WorkerBinary string
	Async        bool
	// Dependent is set if the job cannot finish without this process.
	Dependent bool
	// Warn is called with messages for the user, for example that a job is being waited for or has
	// been left running.
	Warn func(string)
}

// A started represents a job that a service has accepted.
type started struct {
	// title is how messages refer to the job.
	title string
	// wait blocks until the job ends, and returns nil if it succeeded. An error also means that the
	// job has ended, unless the error wraps [ErrLostSight] or the context is done.
	wait   func(context.Context) error
	cancel func(context.Context) error
}

func lostSight(title string, cause error) error {
	return fmt.Errorf("%s %w: %w", title, ErrLostSight, cause)
}

// follow implements the part of [Service.Run] that comes after the job has started. It waits for
// the job, and cancels it or leaves it running when ctx is done.
func (j Job) follow(ctx context.Context, job started) error {
	switch {
	case j.Async && ctx.Err() == nil:
		return nil
	case j.Dependent:
		j.Warn(fmt.Sprintf("waiting for %s (%s), which cannot finish without this process; keep it running", job.title, j.Name))
	default:
		j.Warn(fmt.Sprintf("waiting for %s (%s); Ctrl-C cancels the job, but it keeps running if this process is killed or its terminal is closed", job.title, j.Name))
	}
	err := job.wait(ctx)
	if err == nil || ctx.Err() == nil {
		return err
	}
	if cause := context.Cause(ctx); errors.Is(cause, ErrLeave) && !j.Dependent {
		err = lostSight(job.title, cause)
	} else {
		j.Warn(fmt.Sprintf("cancelling %s, and waiting for it to stop", job.title))
		err = job.stop(context.WithoutCancel(ctx))
	}
	if errors.Is(err, ErrLostSight) {
		j.Warn(err.Error()) // The caller might report only the interruption.
	}
	return err
}

// stop cancels the job, waits for it to end, and returns its error. The error is nil if the job
// succeeded before the cancellation took effect.
func (s started) stop(ctx context.Context) error {
	asking, release := context.WithTimeout(ctx, answerTime)
	defer release()
	patience, trouble := stopTime, fmt.Errorf("it did not stop within %v", stopTime)
	if err := s.cancel(asking); err != nil { // for example because the job has just ended
		patience, trouble = answerTime, fmt.Errorf("it could not be cancelled: %w", err)
	}
	ctx, release = context.WithTimeout(ctx, patience)
	defer release()
	err := s.wait(ctx)
	if err != nil && ctx.Err() != nil {
		return lostSight(s.title, trouble)
	}
	return err
}

// model returns the portable form of a pipeline: the protocol buffer that is sent to a service.
func model(ctx context.Context, p *beam.Pipeline, environmentURN, config string) (*pipepb.Pipeline, error) {
	edges, _, err := p.Build()
	if err != nil {
		return nil, err
	}
	environment, err := graphx.CreateEnvironment(ctx, environmentURN, func(context.Context) string { return config })
	if err != nil {
		return nil, err
	}
	return graphx.Marshal(edges, &graphx.Options{Environment: environment})
}

// workerOptions returns the pipeline options for a worker that runs in another process. They
// include Beam's hooks, one of which forwards the worker's log messages to the job's log.
func workerOptions() runtime.RawOptions {
	hooks.SerializeHooksToOptions()
	return beam.PipelineOptions.Export()
}
