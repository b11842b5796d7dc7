package cluster

import (
	"cmp"
	"encoding/json"
	"maps"
	"slices"
	"strings"

	"github.com/apache/beam/sdks/v2/go/pkg/beam/core"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/runners/dataflow/dataflowlib"

	"github.com/rulefold/rulefold/internal/usage"
)

// portable lists the experiments that Beam enables for every Go job on Dataflow.
var portable = []string{"beam_fn_api", "use_runner_v2", "use_unified_worker", "use_portable_job_submission"}

// dataflowImage is Google's copy of Beam's container image. Unlike the original, it can be reached
// by workers that have no public IP address.
const dataflowImage = "gcr.io/cloud-dataflow/v1beta3/beam_go_sdk:" + core.SdkVersion

// options combines Job, Options and BeamOptions into the complete options of the job.
func (d Dataflow) options() (*dataflowlib.JobOptions, error) {
	o := d.Options
	o.Name, o.Experiments, o.Options = d.Name, slices.Concat(d.Experiments, portable), workerOptions()
	o.ContainerImage = cmp.Or(o.ContainerImage, dataflowImage)

	// These are the remaining options that Beam's Dataflow runner supports for batch jobs, under
	// the names of that runner's flags.
	fields := map[string]any{
		"dataflow_kms_key":                  &o.KmsKey,
		"dataflow_service_options":          &o.DataflowServiceOptions,
		"disk_provisioned_iops":             &o.DiskProvisionedIops,
		"disk_provisioned_throughput_mibps": &o.DiskProvisionedThroughputMibps,
		"disk_type":                         &o.DiskType,
		"flexrs_goal":                       &o.FlexRSGoal,
		"labels":                            &o.Labels,
		"number_of_worker_harness_threads":  &o.WorkerHarnessThreads,
		"worker_region":                     &o.WorkerRegion,
	}
	for _, option := range d.BeamOptions {
		switch name, value, _ := strings.Cut(option, "="); field := fields[name].(type) {
		case nil:
			return nil, usage.Choice("for Dataflow, --beam_option", name, slices.Sorted(maps.Keys(fields))...)
		case *string:
			*field = value
		case *[]string:
			*field = append(*field, strings.Split(value, ",")...)
		default:
			if json.Unmarshal([]byte(value), field) != nil {
				return nil, usage.Errorf(`--beam_option %s: invalid value; labels must be a JSON object such as {"team":"mt"}, and sizes and counts must be whole numbers`, option)
			}
		}
	}
	return &o, usage.Choice("--beam_option flexrs_goal", o.FlexRSGoal, "FLEXRS_UNSPECIFIED", "FLEXRS_SPEED_OPTIMIZED", "FLEXRS_COST_OPTIMIZED")
}

// architecture returns the processor architecture of a machine type, or of the default type if
// machineType is "". The names of Arm series end in "a", such as t2a and c4a. The exception is a4x,
// which is also Arm.
func architecture(machineType string) string {
	if series, _, _ := strings.Cut(machineType, "-"); strings.HasSuffix(series, "a") || series == "a4x" {
		return "arm64"
	}
	return "amd64"
}
