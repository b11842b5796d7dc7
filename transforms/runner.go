package transforms

import (
	"cmp"
	"context"
	"crypto/rand"
	"strings"

	"github.com/apache/beam/sdks/v2/go/pkg/beam/runners/dataflow/dataflowlib"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/runners/direct" //nolint:staticcheck // Its successor cannot run without an open port.
	"github.com/apache/beam/sdks/v2/go/pkg/beam/runners/prism"

	"github.com/rulefold/rulefold/internal/run/cluster"
	"github.com/rulefold/rulefold/internal/store"
	"github.com/rulefold/rulefold/schemas"
)

// ErrLeave lets a program stop waiting for a job without cancelling it. Pass it as the cause when
// you cancel the job's context (see [context.WithCancelCause]).
//
// The job then continues, provided that a cluster has accepted it and it does not depend on this
// process. A job depends on this process if, for example, its workers run here or it writes to a
// stream. Such a job is cancelled as usual.
var ErrLeave = cluster.ErrLeave

// runners maps the name of each runner to a function that runs a job's pipeline. The function waits
// for the job to end, or returns a [*Pending] for an async job.
var runners = map[string]func(context.Context, *Job) error{
	"direct": func(ctx context.Context, j *Job) error {
		_, err := direct.Execute(ctx, j.pipeline)
		return err
	},
	"prism": func(ctx context.Context, j *Job) error {
		if j.options.JobServer.Endpoint != "" {
			return submit(ctx, j)
		}
		_, err := prism.Execute(ctx, j.pipeline)
		return err
	},
	"flink":    submit,
	"dataflow": submit,
}

func submit(ctx context.Context, j *Job) error {
	name := j.nameOnCluster()
	id, err := j.service(name).Run(ctx, j.pipeline)
	if err != nil || !j.options.Async {
		return err
	}
	return &Pending{schemas.Submission{Runner: j.options.Runner, Name: name, ID: id}}
}

// describeGraph returns the size in bytes of the pipeline's portable form. It makes the same checks
// as submitting the job, except those that need a network or credentials.
func (j *Job) describeGraph() (graphBytes int, err error) {
	return j.service(j.nameOnCluster()).Check(context.Background(), j.pipeline)
}

func (j *Job) nameOnCluster() string {
	return cmp.Or(j.options.JobName, "rulefold-"+cmp.Or(j.provenance.Job, "pipeline")+"-"+strings.ToLower(rand.Text()[:8]))
}

func (j *Job) service(name string) cluster.Service {
	o := j.options
	job := cluster.Job{
		Name: name, Experiments: o.Experiments, BeamOptions: o.BeamOptions, WorkerBinary: o.WorkerBinary,
		Async: o.Async, Dependent: !o.remoteWorkers() || j.holds(), Warn: o.Warn,
	}
	if s := o.JobServer; o.Runner != "dataflow" {
		return cluster.JobServer{
			Job: job, Endpoint: s.Endpoint, EnvironmentType: s.environment(), EnvironmentConfig: s.EnvironmentConfig,
			Parallelism: s.Parallelism, WorkerParallelism: s.WorkerParallelism,
		}
	}
	d := o.Dataflow
	return cluster.Dataflow{
		Job: job, Endpoint: d.Endpoint, StagingDir: cmp.Or(d.StagingLocation, o.TempLocation),
		Options: dataflowlib.JobOptions{
			Project: d.Project, Region: d.Region, WorkerZone: d.WorkerZone,
			// Keep Dataflow's files out of the job's own folder, which the commit empties.
			TempLocation: store.Join(o.TempLocation, "dataflow"),
			NumWorkers:   d.NumWorkers, MaxNumWorkers: d.MaxNumWorkers, Algorithm: d.AutoscalingAlgorithm,
			MachineType: d.WorkerMachineType, DiskSizeGb: d.DiskSizeGB, ContainerImage: d.ContainerImage,
			ServiceAccountEmail: d.ServiceAccountEmail, Network: d.Network, Subnetwork: d.Subnetwork, NoUsePublicIPs: d.NoUsePublicIPs,
		},
	}
}
