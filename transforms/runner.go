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
)

// runners run a job's pipeline to its end.
var runners = map[string]func(context.Context, *Job) error{
	"direct": func(ctx context.Context, j *Job) error {
		_, err := direct.Execute(ctx, j.pipeline)
		return err
	},
	"prism": func(ctx context.Context, j *Job) error {
		if j.options.JobServer.Endpoint != "" {
			return submitToJobServer(ctx, j)
		}
		_, err := prism.Execute(ctx, j.pipeline)
		return err
	},
	"flink":    submitToJobServer,
	"dataflow": submitToDataflow,
}

func (j *Job) onCluster() cluster.Job {
	name := cmp.Or(j.options.JobName, "rulefold-"+cmp.Or(j.provenance.Job, "pipeline")+"-"+strings.ToLower(rand.Text()[:8]))
	return cluster.Job{Name: name, Experiments: j.options.Experiments, WorkerBinary: j.options.WorkerBinary, Warn: j.options.Warn}
}

func submitToJobServer(ctx context.Context, j *Job) error {
	o := j.options.JobServer
	return cluster.JobServer{
		Job: j.onCluster(), Endpoint: o.Endpoint, EnvironmentType: o.environment(), EnvironmentConfig: o.EnvironmentConfig,
		Parallelism: o.Parallelism, WorkerParallelism: o.WorkerParallelism,
	}.Run(ctx, j.pipeline)
}

func submitToDataflow(ctx context.Context, j *Job) error {
	o := j.options.Dataflow
	return cluster.Dataflow{
		Job: j.onCluster(), Endpoint: o.Endpoint, StagingDir: cmp.Or(o.StagingLocation, j.options.TempLocation),
		Options: dataflowlib.JobOptions{
			Project: o.Project, Region: o.Region, WorkerZone: o.WorkerZone, TempLocation: j.TempDir(),
			NumWorkers: o.NumWorkers, MaxNumWorkers: o.MaxNumWorkers, Algorithm: o.AutoscalingAlgorithm,
			MachineType: o.WorkerMachineType, DiskSizeGb: o.DiskSizeGB, ContainerImage: o.ContainerImage,
			ServiceAccountEmail: o.ServiceAccountEmail, Network: o.Network, Subnetwork: o.Subnetwork, NoUsePublicIPs: o.NoUsePublicIPs,
		},
	}.Run(ctx, j.pipeline)
}
