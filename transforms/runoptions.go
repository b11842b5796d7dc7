package transforms

import (
	"cmp"
	"io"
	"maps"
	"os"
	"slices"
	"strings"

	"github.com/rulefold/rulefold/internal/dataset/output"
	"github.com/rulefold/rulefold/internal/run/cluster"
	"github.com/rulefold/rulefold/internal/store"
	"github.com/rulefold/rulefold/internal/usage"
)

// RunOptions say where and how a job runs. All the fields are optional. The zero value runs the job
// in this process, on all cores.
type RunOptions struct {
	// Runner is "direct" (the default), "prism", "flink" or "dataflow". Beware that Prism listens
	// on every network interface, without authentication.
	Runner string
	// TempLocation is the folder for temporary files. The default is the system's temporary folder.
	TempLocation string
	// Overwrite allows the job to replace existing files.
	Overwrite bool
	// Resume continues an unfinished run that was writing the same output, if there is one. It is
	// an error if that run had different inputs or options. See [Job.Describe].
	Resume bool
	// Result names a file to which the job writes its last result as JSON, after the outputs are in
	// place.
	Result string
	// Async makes the job return a [*Pending] as soon as a cluster has accepted it. It requires
	// Result.
	Async bool
	// DryRun makes the job return a [*Pending] after it has been checked, without running it. The
	// job writes nothing, and uses the network only to inspect its inputs.
	DryRun bool
	// SampledFiles is the number of input files to inspect before submitting a job to a cluster.
	// Zero selects the default. The pipeline itself checks the remaining files.
	SampledFiles int

	// JobName and Experiments are passed to the cluster.
	JobName     string
	Experiments []string
	// BeamOptions passes the cluster any Beam options that have no field here, each as NAME=VALUE.
	// Examples are Dataflow's labels and Flink's max_bundle_size. An option that the cluster does
	// not know is an error.
	BeamOptions []string
	// WorkerBinary is the Linux executable that a cluster's workers run. The default is the running
	// program; see [ServeIfWorker].
	WorkerBinary string
	JobServer    JobServerOptions
	Dataflow     DataflowOptions

	// Stdin and Stdout are used for the path "-". They default to os.Stdin and os.Stdout.
	Stdin  io.Reader
	Stdout io.Writer

	// Progress, if set, is called when a stage begins and frequently as work completes, from one
	// goroutine at a time. The units of done and total differ from stage to stage. A stage that
	// cannot be measured, such as planning, reports 0 of 1. On a cluster, progress is found by
	// polling storage, so setting Progress adds storage requests.
	Progress func(stage string, done, total int64)
	// Warn, if set, is called with each warning, such as a field that the output's format cannot
	// store.
	Warn func(message string)
}

// JobServerOptions apply to Flink, or to any other runner behind a Beam job server.
type JobServerOptions struct {
	// Endpoint is the job server's address, as HOST:PORT. It is required.
	Endpoint string
	// EnvironmentType says where the workers run, and determines the meaning of EnvironmentConfig:
	//
	//   - "DOCKER" (the default) runs them in containers. The config is the image.
	//   - "PROCESS" runs them as processes. The config is the command, as JSON.
	//   - "EXTERNAL" uses an existing pool of workers. The config is its address.
	//   - "LOOPBACK" runs them in this process, and needs no config.
	EnvironmentType   string `flag:"environment_type"`
	EnvironmentConfig string `flag:"environment_config"`
	// SharedFileSystem declares that the workers can access local files at the same paths as this
	// process.
	SharedFileSystem bool `flag:"shared_file_system"`

	// Parallelism is the number of parallel tasks for each step. WorkerParallelism is the number of
	// worker processes on each machine. By default the server chooses both.
	Parallelism       int
	WorkerParallelism int `flag:"sdk_worker_parallelism"`
}

// DataflowOptions apply to Google Cloud Dataflow. Each field has the meaning of the Dataflow option
// that its name or flag tag indicates. Project and Region are required. So is at least one of
// StagingLocation and [RunOptions.TempLocation], each of which defaults to the other.
type DataflowOptions struct {
	Project, Region string
	StagingLocation string `flag:"staging_location"`

	NumWorkers           int64  `flag:"num_workers"`
	MaxNumWorkers        int64  `flag:"max_num_workers"`
	AutoscalingAlgorithm string `flag:"autoscaling_algorithm"`
	WorkerMachineType    string `flag:"worker_machine_type"`
	WorkerZone           string `flag:"worker_zone"`
	DiskSizeGB           int64  `flag:"disk_size_gb"`
	ContainerImage       string `flag:"sdk_container_image"`

	ServiceAccountEmail string `flag:"service_account_email"`
	Network, Subnetwork string
	NoUsePublicIPs      bool `flag:"no_use_public_ips"`
	// Endpoint overrides the URL of the Dataflow service. No credentials are sent to a plain HTTP
	// endpoint.
	Endpoint string `flag:"dataflow_endpoint"`
}

func (o RunOptions) warner() func(string) {
	if o.Warn == nil {
		return func(string) {}
	}
	return o.Warn
}

// environment returns the environment type in upper case. Without a job server, the default is this
// process.
func (o JobServerOptions) environment() string {
	if o.Endpoint == "" && o.EnvironmentType == "" {
		return cluster.Loopback
	}
	return strings.ToUpper(cmp.Or(o.EnvironmentType, cluster.Docker))
}

// resolve checks the options, and fills in their defaults.
func (o RunOptions) resolve() (RunOptions, error) {
	if o.SampledFiles < 0 {
		return o, usage.Errorf("--sampled_files cannot be negative")
	}
	o.Runner = cmp.Or(o.Runner, "direct")
	o.Stdin, o.Stdout, o.Warn = cmp.Or[io.Reader](o.Stdin, os.Stdin), cmp.Or[io.Writer](o.Stdout, os.Stdout), o.warner()
	if o.Runner == "dataflow" {
		o.TempLocation = cmp.Or(o.TempLocation, o.Dataflow.StagingLocation)
	}
	return o, cmp.Or(
		usage.Choice("--runner", o.Runner, slices.Sorted(maps.Keys(runners))...),
		o.checkApply(o.JobServer, "flink", "prism"),
		o.checkApply(o.Dataflow, "dataflow"),
		o.checkJobServer(),
		o.checkDataflow(),
		o.checkBeamOptions(),
		o.checkAsync(),
		o.checkTemp(),
		o.checkResult(),
	)
}

// checkApply returns an error if any of the options is set but the runner is not one of runners.
// Otherwise, forgetting --runner would run a job meant for a cluster on this machine.
func (o RunOptions) checkApply(options any, runners ...string) error {
	if slices.Contains(runners, o.Runner) {
		return nil
	}
	return usage.Refuse(options, "requires --runner "+runners[0])
}

func (o RunOptions) checkJobServer() error {
	s := o.JobServer
	switch environment := s.environment(); {
	case o.Runner == "flink" && s.Endpoint == "":
		return usage.Errorf("--runner flink needs --endpoint, the address of a Beam job server, such as localhost:8099")
	case s.Endpoint == "" && s.EnvironmentType != "" && environment != cluster.Loopback:
		return usage.Errorf("--environment_type %s needs --endpoint", s.EnvironmentType)
	case strings.Contains(s.Endpoint, "/"):
		return usage.Errorf("--endpoint must be the HOST:PORT of a Beam job server (usually port 8099), not the URL of Flink's web interface")
	case s.EnvironmentConfig == "" && (environment == cluster.Process || environment == cluster.External):
		return usage.Errorf("--environment_type %s needs --environment_config", s.EnvironmentType)
	case min(s.Parallelism, s.WorkerParallelism) < 0:
		return usage.Errorf("--parallelism and --sdk_worker_parallelism cannot be negative")
	default:
		return usage.Choice("--environment_type", environment, cluster.Loopback, cluster.Docker, cluster.Process, cluster.External)
	}
}

func (o RunOptions) checkDataflow() error {
	switch d := o.Dataflow; {
	case o.Runner != "dataflow":
		return nil
	case d.Project == "" || d.Region == "" || o.TempLocation == "":
		return usage.Errorf("--runner dataflow needs --project, --region and --staging_location")
	case min(d.NumWorkers, d.MaxNumWorkers, d.DiskSizeGB) < 0 || d.MaxNumWorkers > 0 && d.NumWorkers > d.MaxNumWorkers:
		return usage.Errorf("--num_workers must be from 0 to --max_num_workers, and --disk_size_gb cannot be negative")
	default:
		return cmp.Or(usage.Choice("--autoscaling_algorithm", d.AutoscalingAlgorithm, "NONE", "THROUGHPUT_BASED"), o.checkVisible(d.StagingLocation))
	}
}

func (o RunOptions) checkBeamOptions() error {
	for _, option := range o.BeamOptions {
		switch name, _, ok := strings.Cut(option, "="); {
		case !ok || name == "":
			return usage.Errorf("--beam_option %s is not NAME=VALUE", option)
		case o.Runner != "dataflow" && o.JobServer.Endpoint == "":
			return usage.Errorf("--beam_option requires --runner flink or dataflow")
		case o.byFlag()[name] != nil:
			return usage.Errorf("--beam_option %s has a flag of its own; use --%[1]s", name)
		case slices.Contains([]string{"app_name", "go_options"}, name):
			return usage.Errorf("--beam_option %s cannot be changed, because rulefold sets it", name)
		}
	}
	return nil
}

func (o RunOptions) checkAsync() error {
	switch s := o.JobServer; {
	case !o.Async:
		return nil
	case o.Runner == "direct" || o.Runner == "prism" && s.Endpoint == "":
		return usage.Errorf("--async needs a cluster: the %s runner is in this process, so the job would end with it", o.Runner)
	case s.Endpoint != "" && s.environment() == cluster.Loopback:
		return usage.Errorf("--async cannot be combined with --environment_type LOOPBACK: the workers are in this process, so the job would end with it")
	case o.Result == "":
		return usage.Errorf("--async needs --result FILE, because this process exits before it could print the result")
	}
	return nil
}

func (o RunOptions) checkResult() error {
	if o.Result == "-" || o.Result != "" && output.IsFolder(o.Result) {
		return usage.Errorf("--result must name a file, not a folder or standard output: %s", o.Result)
	}
	return o.checkVisible(o.Result)
}

// remoteWorkers reports whether DoFns run outside this process.
func (o RunOptions) remoteWorkers() bool {
	return o.Runner == "dataflow" || o.JobServer.Endpoint != "" && o.JobServer.environment() != cluster.Loopback
}

func (o RunOptions) checkTemp() error {
	if o.remoteWorkers() && o.TempLocation == "" {
		return usage.Errorf("workers need a --temp_location that all of them can reach; with --environment_type LOOPBACK they run in this process instead")
	}
	return o.checkVisible(o.TempLocation)
}

// checkVisible returns an error if the workers might be unable to access one of the paths. It
// accepts "-", because standard input and output pass through the temporary folder.
func (o RunOptions) checkVisible(paths ...string) error {
	i := slices.IndexFunc(paths, func(path string) bool { return path != "" && path != "-" && !store.IsRemote(path) })
	switch {
	case i < 0 || !o.remoteWorkers() || o.JobServer.SharedFileSystem:
		return nil
	case o.Runner == "dataflow":
		return usage.Errorf("Dataflow's workers cannot see %s; every path must begin with gs://", paths[i])
	}
	return usage.Errorf("the workers may not see %s; use gs:// paths or --environment_type LOOPBACK, or add --shared_file_system if they share this machine's files", paths[i])
}
