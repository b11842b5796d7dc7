package pipelines

import (
	"cmp"
	"context"
	"crypto/rand"
	"flag"
	"log/slog"
	"os"
	"strings"
	"sync"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/log"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/runners/dataflow/dataflowlib"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/runners/direct" //nolint:staticcheck // Its successor cannot run without an open port.
	"github.com/apache/beam/sdks/v2/go/pkg/beam/runners/prism"

	"github.com/rulefold/rulefold/internal/run/cluster"
)

// runners run a job's pipeline to its end.
var runners = map[string]func(context.Context, *job) error{
	"direct": func(ctx context.Context, j *job) error {
		_, err := direct.Execute(ctx, j.pipeline)
		return err
	},
	"prism": func(ctx context.Context, j *job) error {
		if j.JobServer.Endpoint != "" {
			return submitToJobServer(ctx, j)
		}
		_, err := prism.Execute(ctx, j.pipeline)
		return err
	},
	"flink":    submitToJobServer,
	"dataflow": submitToDataflow,
}

func (j *job) onCluster() cluster.Job {
	name := cmp.Or(j.JobName, "rulefold-"+j.provenance.Job+"-"+strings.ToLower(rand.Text()[:8]))
	return cluster.Job{Name: name, Experiments: j.Experiments, WorkerBinary: j.WorkerBinary, Warn: j.Warn}
}

func submitToJobServer(ctx context.Context, j *job) error {
	o := j.JobServer
	return cluster.JobServer{
		Job: j.onCluster(), Endpoint: o.Endpoint, EnvironmentType: o.environment(), EnvironmentConfig: o.EnvironmentConfig,
		Parallelism: o.Parallelism, WorkerParallelism: o.WorkerParallelism,
	}.Run(ctx, j.pipeline)
}

func submitToDataflow(ctx context.Context, j *job) error {
	o := j.Dataflow
	return cluster.Dataflow{
		Job: j.onCluster(), Endpoint: o.Endpoint, StagingDir: cmp.Or(o.StagingLocation, j.TempLocation),
		Options: dataflowlib.JobOptions{
			Project: o.Project, Region: o.Region, WorkerZone: o.WorkerZone, TempLocation: j.temp,
			NumWorkers: o.NumWorkers, MaxNumWorkers: o.MaxNumWorkers, Algorithm: o.AutoscalingAlgorithm,
			MachineType: o.WorkerMachineType, DiskSizeGb: o.DiskSizeGB, ContainerImage: o.ContainerImage,
			ServiceAccountEmail: o.ServiceAccountEmail, Network: o.Network, Subnetwork: o.Subnetwork, NoUsePublicIPs: o.NoUsePublicIPs,
		},
	}.Run(ctx, j.pipeline)
}

// ServeIfWorker never returns if a cluster has started this process as a worker.
// A program that submits jobs is also their worker, so it must call this first,
// or else parse Beam's flags and call beam.Init itself.
func ServeIfWorker() {
	if len(os.Args) > 1 && os.Args[1] == "--worker=true" {
		flag.Parse()
		beam.Init()
	}
}

// initBeam starts Beam without its logs, which describe every pipeline at
// length. A program that has called beam.Init keeps its own arrangements.
var initBeam = sync.OnceFunc(func() {
	if beam.Initialized() {
		return
	}
	defer slog.SetDefault(slog.Default()) // which beam.Init replaces
	beam.Init()
	log.SetLogger(silence{})
})

type silence struct{}

func (silence) Log(context.Context, log.Severity, int, string) {}
