// Package cluster submits pipelines to a Beam job server, such as Flink's, and to
// Dataflow.
//
// Beam's own runners do the same, but take their options from the process's
// flags, wait minutes for a server that is not there, and leave a job running
// when its submitter is interrupted. This package calls the libraries below them.
package cluster

import (
	"context"
	"debug/elf"
	"errors"
	"fmt"
	"os"
	"runtime"
	"time"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/core/runtime/graphx"
	pipepb "github.com/apache/beam/sdks/v2/go/pkg/beam/model/pipeline_v1"

	"github.com/rulefold/rulefold/internal/store"
)

// answerTime is how long a service has to answer a simple request.
const answerTime = 10 * time.Second

// A Job is what every cluster must be told.
type Job struct {
	Name        string
	Experiments []string
	// WorkerBinary is the program that workers run, by default this one.
	WorkerBinary string
	// Warn is told of a job that may be left running.
	Warn func(string)
}

// workerBinary returns the path of a program that workers can run.
func (j Job) workerBinary() (string, error) {
	if j.WorkerBinary == "" {
		if runtime.GOOS != "linux" {
			return "", errors.New("workers need a Linux binary; build one with 'make worker', and name it with --worker_binary")
		}
		return os.Executable()
	}
	f, err := os.Open(j.WorkerBinary)
	if err != nil {
		return "", store.Named(j.WorkerBinary, err)
	}
	_, notELF := elf.NewFile(f)
	if err := f.Close(); notELF == nil {
		return j.WorkerBinary, err
	}
	return "", fmt.Errorf("%s is not a Linux program; 'make worker' builds one", j.WorkerBinary)
}

// stop asks a service to cancel a job, once ctx is done.
func (j Job) stop(ctx context.Context, id string, cancel func(context.Context) error) {
	ctx, release := context.WithTimeout(context.WithoutCancel(ctx), answerTime)
	defer release()
	if err := cancel(ctx); err != nil {
		j.Warn(fmt.Sprintf("the job %s may still be running, as it could not be cancelled: %v", id, err))
	}
}

// model returns the portable form of a pipeline.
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
