package pipelines

import (
	"cmp"
	"context"
	"crypto/rand"
	"flag"
	"io"
	"log/slog"
	"maps"
	"os"
	"slices"
	"strings"
	"sync"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/log"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/runners/dataflow/dataflowlib"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/runners/direct" //nolint:staticcheck // Its successor cannot run without an open port.
	"github.com/apache/beam/sdks/v2/go/pkg/beam/runners/prism"

	"github.com/rulefold/rulefold/internal/cluster"
	"github.com/rulefold/rulefold/internal/storage"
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

func (o JobServerOptions) environment() string {
	return strings.ToUpper(cmp.Or(o.EnvironmentType, cluster.Docker))
}

// resolve checks the options, and fills in their defaults.
func (o RunOptions) resolve() (RunOptions, error) {
	o.Runner = cmp.Or(o.Runner, "direct")
	o.Stdin, o.Stdout, o.Warn = cmp.Or[io.Reader](o.Stdin, os.Stdin), cmp.Or[io.Writer](o.Stdout, os.Stdout), o.warner()
	if o.Runner == "dataflow" {
		o.TempLocation = cmp.Or(o.TempLocation, o.Dataflow.StagingLocation)
	}
	return o, cmp.Or(
		checkChoice("--runner", o.Runner, slices.Sorted(maps.Keys(runners))...),
		o.checkApply(o.JobServer, "flink", "prism"),
		o.checkApply(o.Dataflow, "dataflow"),
		o.checkJobServer(),
		o.checkDataflow(),
		o.checkTemp(),
	)
}

// checkApply keeps a forgotten --runner from running a cluster's job here.
func (o RunOptions) checkApply(options any, runners ...string) error {
	if set := setFlags(options); len(set) > 0 && !slices.Contains(runners, o.Runner) {
		return optionErrorf("--%s goes with --runner %s", slices.Min(slices.Collect(maps.Keys(set))), runners[0])
	}
	return nil
}

func (o RunOptions) checkJobServer() error {
	s := o.JobServer
	switch environment := s.environment(); {
	case o.Runner == "flink" && s.Endpoint == "":
		return optionErrorf("--runner flink needs --endpoint, the address of a Beam job server, such as localhost:8099")
	case s.Endpoint == "" && s.EnvironmentType != "" && environment != cluster.Loopback:
		return optionErrorf("--environment_type %s needs --endpoint", s.EnvironmentType)
	case strings.Contains(s.Endpoint, "/"):
		return optionErrorf("--endpoint has to be the HOST:PORT of a Beam job server, usually on port 8099, and not the URL of Flink's web port")
	case s.EnvironmentConfig == "" && (environment == cluster.Process || environment == cluster.External):
		return optionErrorf("--environment_type %s needs --environment_config", s.EnvironmentType)
	case min(s.Parallelism, s.WorkerParallelism) < 0:
		return optionErrorf("--parallelism and --sdk_worker_parallelism cannot be negative")
	default:
		return checkChoice("--environment_type", environment, cluster.Loopback, cluster.Docker, cluster.Process, cluster.External)
	}
}

func (o RunOptions) checkDataflow() error {
	switch d := o.Dataflow; {
	case o.Runner != "dataflow":
		return nil
	case d.Project == "" || d.Region == "" || o.TempLocation == "":
		return optionErrorf("--runner dataflow needs --project, --region and --staging_location")
	case min(d.NumWorkers, d.MaxNumWorkers, d.DiskSizeGB) < 0 || d.MaxNumWorkers > 0 && d.NumWorkers > d.MaxNumWorkers:
		return optionErrorf("--num_workers is from 0 to --max_num_workers, and --disk_size_gb cannot be negative")
	default:
		return cmp.Or(checkChoice("--autoscaling_algorithm", d.AutoscalingAlgorithm, "NONE", "THROUGHPUT_BASED"), o.checkVisible(d.StagingLocation))
	}
}

// remoteWorkers reports whether DoFns run outside this process.
func (o RunOptions) remoteWorkers() bool {
	return o.Runner == "dataflow" || o.JobServer.Endpoint != "" && o.JobServer.environment() != cluster.Loopback
}

func (o RunOptions) checkTemp() error {
	if o.remoteWorkers() && o.TempLocation == "" {
		return optionErrorf("workers need a --temp_location that all of them can reach; with --environment_type LOOPBACK they run in this process instead")
	}
	return o.checkVisible(o.TempLocation)
}

// checkVisible returns an error if workers could not see one of the paths.
// Standard input and output go by way of the temporary folder.
func (o RunOptions) checkVisible(paths ...string) error {
	i := slices.IndexFunc(paths, func(path string) bool { return path != "" && path != "-" && !storage.IsRemote(path) })
	switch {
	case i < 0 || !o.remoteWorkers() || o.JobServer.SharedFileSystem:
		return nil
	case o.Runner == "dataflow":
		return optionErrorf("Dataflow's workers cannot see %s; every path has to begin with gs://", paths[i])
	}
	return optionErrorf("the workers may not see %s; use gs:// paths, or --environment_type LOOPBACK, or say that they can with --shared_file_system", paths[i])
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
