package main

import (
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/rulefold/rulefold/pipelines"
)

// clusterFlags returns the flags for Flink and Dataflow, under Beam's usual names. Most users need
// none of them, so they are hidden from each command's help and listed by clusterHelp instead.
func clusterFlags(o *pipelines.RunOptions) *pflag.FlagSet {
	f := new(pflag.FlagSet)
	f.BoolVar(&o.Async, "async", false, "exit as soon as the cluster has accepted the job. This requires --result. The job writes its outputs and that file by itself")
	f.StringVar(&o.JobName, "job_name", "", "`name` of the job on the cluster")
	f.StringVar(&o.WorkerBinary, "worker_binary", "", "Linux build of rulefold for the workers to run, a `file` such as 'make worker' builds (default: this program)")
	f.StringSliceVar(&o.Experiments, "experiments", nil, "`names` of Beam experiments to turn on")
	f.StringArrayVar(&o.BeamOptions, "beam_option", nil, "pass on a Beam option that has no flag here, as `NAME=VALUE`; repeatable")
	f.Var(positive{&o.SampledFiles}, "sampled_files", "`number` of input files to inspect before submitting the job. The job itself checks the rest (default 32)")

	s := &o.JobServer
	f.StringVar(&s.Endpoint, "endpoint", "", "Flink: `host:port` of the Beam job server (not Flink's own web port)")
	f.StringVar(&s.EnvironmentType, "environment_type", "", "Flink: `type` of environment for the workers: DOCKER, PROCESS, EXTERNAL, or LOOPBACK for inside this process (default DOCKER)")
	f.StringVar(&s.EnvironmentConfig, "environment_config", "", "Flink: `setting` for that type: the image for DOCKER, the command as JSON for PROCESS, or the worker pool's address for EXTERNAL")
	f.BoolVar(&s.SharedFileSystem, "shared_file_system", false, "Flink: promise that every worker sees the local input and output files at the same paths")
	f.IntVar(&s.Parallelism, "parallelism", 0, "Flink: `number` of parallel tasks for each step")
	f.IntVar(&s.WorkerParallelism, "sdk_worker_parallelism", 0, "Flink: `number` of worker processes on each machine")

	d := &o.Dataflow
	f.StringVar(&d.Project, "project", "", "Dataflow: Google Cloud `project`")
	f.StringVar(&d.Region, "region", "", "Dataflow: `region`, such as europe-west1")
	f.StringVar(&d.StagingLocation, "staging_location", "", "Dataflow: gs:// `folder` to upload the worker binary to. It is also the default for --temp_location")
	f.Int64Var(&d.NumWorkers, "num_workers", 0, "Dataflow: `number` of machines to start with")
	f.Int64Var(&d.MaxNumWorkers, "max_num_workers", 0, "Dataflow: greatest `number` of machines")
	f.StringVar(&d.AutoscalingAlgorithm, "autoscaling_algorithm", "", "Dataflow: autoscaling `algorithm`: NONE or THROUGHPUT_BASED")
	f.StringVar(&d.WorkerMachineType, "worker_machine_type", "", "Dataflow: `type` of machine, such as n2d-standard-8")
	f.StringVar(&d.WorkerMachineType, "machine_type", "", "Dataflow: `type` of machine; another name for --worker_machine_type")
	f.StringVar(&d.WorkerZone, "worker_zone", "", "Dataflow: `zone` for the machines")
	f.Int64Var(&d.DiskSizeGB, "disk_size_gb", 0, "Dataflow: `size` of each machine's disk, in gigabytes")
	f.StringVar(&d.ContainerImage, "sdk_container_image", "", "Dataflow: container `image` for the workers (default Google's copy of Beam's)")
	f.StringVar(&d.ServiceAccountEmail, "service_account_email", "", "Dataflow: service `account` that the workers run as")
	f.StringVar(&d.Network, "network", "", "Dataflow: `network` for the machines")
	f.StringVar(&d.Subnetwork, "subnetwork", "", "Dataflow: `subnetwork` for the machines")
	f.BoolVar(&d.NoUsePublicIPs, "no_use_public_ips", false, "Dataflow: give the machines no public addresses")
	f.StringVar(&d.Endpoint, "dataflow_endpoint", "", "Dataflow: `URL` of the service (default: Google's)")
	return f
}

// clusterHelp returns the help topic "cluster", which is a command that cannot be run.
func clusterHelp() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "cluster",
		Short: "Flags for running a job on Flink or Dataflow",
		Long: `Every command that has --runner can run its job on Apache Flink or on Google
Cloud Dataflow, and accepts the flags below. The workers must be able to read and
write the job's files, so these are usually in Cloud Storage, as gs://BUCKET/NAME.`,
		Example: `  # Run on a Flink job server on this machine, with the workers in this process.
  rulefold analyze examples/de-en.grammar \
    --runner flink --endpoint localhost:8099 --environment_type LOOPBACK

  # Submit a job to Dataflow without waiting. Use your own project and bucket.
  rulefold binarize gs://my-bucket/rules/ -o gs://my-bucket/binary/ \
    --runner dataflow --project my-project --region europe-west1 \
    --staging_location gs://my-bucket/staging \
    --async --result gs://my-bucket/result.json`,
	}
	cmd.Flags().AddFlagSet(clusterFlags(new(pipelines.RunOptions)))
	return cmd
}
