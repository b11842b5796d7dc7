//go:build cluster

package pipelines_test

import (
	"context"
	"errors"
	"maps"
	"net/http"
	"os/exec"
	"path"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/apache/beam/sdks/v2/go/pkg/beam/core/runtime/metricsx"
	jobpb "github.com/apache/beam/sdks/v2/go/pkg/beam/model/jobmanagement_v1"

	"github.com/rulefold/rulefold/internal/testutil/localflink"
	"github.com/rulefold/rulefold/pipelines"
)

// rulefold returns a command that runs the binary built by "make worker".
func rulefold(ctx context.Context, args ...string) *exec.Cmd {
	return exec.CommandContext(ctx, "../bin/rulefold-linux-"+runtime.GOARCH, args...)
}

// printedBy runs cmd, requires the given exit status, and returns its standard output.
func printedBy(t *testing.T, cmd *exec.Cmd, status int) string {
	t.Helper()
	var stderr strings.Builder
	cmd.Stderr = &stderr
	printed, err := cmd.Output()
	if cmd.ProcessState.ExitCode() != status {
		t.Fatalf("%v: %v, and not status %d\n%s", cmd, err, status, &stderr)
	}
	return string(printed)
}

// jobNamed waits until the cluster has finished the named job, and returns the job.
func jobNamed(t *testing.T, name string) *jobpb.JobInfo {
	t.Helper()
	service := jobService(t, localflink.ClusterEndpoint)
	for ; ; time.Sleep(200 * time.Millisecond) {
		jobs := must(service.GetJobs(t.Context(), new(jobpb.GetJobsRequest)))(t).GetJobInfo()
		i := slices.IndexFunc(jobs, func(j *jobpb.JobInfo) bool { return strings.HasPrefix(j.GetJobId(), name) })
		switch {
		case i < 0:
			t.Fatalf("there is no job %s", name)
		case jobs[i].GetState() == jobpb.JobState_DONE:
			return jobs[i]
		case jobs[i].GetState() == jobpb.JobState_FAILED, jobs[i].GetState() == jobpb.JobState_CANCELLED:
			t.Fatalf("the job %s is %v", name, jobs[i].GetState())
		}
	}
}

func (c flinkCluster) testSubmitterLeaves(t *testing.T) {
	const rejects = 3 // the exit status when records were rejected
	binarize := func(ctx context.Context, dir string, flags ...string) *exec.Cmd {
		return rulefold(ctx, append([]string{"binarize", bucket + "in/rules", "-o", bucket + dir + "/rules/"}, flags...)...)
	}
	submit := func(ctx context.Context, name string, flags ...string) *exec.Cmd {
		return binarize(ctx, name, append(flags, "--job_name", name, "--result", bucket+name+".json", "--temp_location", bucket+name+"-temp",
			"--runner", "flink", "--endpoint", localflink.ClusterEndpoint, "--parallelism", "2",
			"--environment_type", "PROCESS", "--environment_config", localflink.WorkerConfig)...)
	}
	want := printedBy(t, binarize(t.Context(), "direct"), rejects)
	finishes := func(t *testing.T, name string) {
		t.Helper()
		if _, found := c.storage.Objects(name)[".json"]; found {
			t.Fatal("the job had finished before its submitter left")
		}
		jobNamed(t, name)
		got := printedBy(t, rulefold(t.Context(), "report", bucket+name+".json"), rejects)
		if got = strings.ReplaceAll(got, bucket+name, bucket+"direct"); got != want {
			t.Errorf("the report is:\n%s\nwant:\n%s", got, want)
		}
		if got, want := c.storage.Objects(name+"/"), c.storage.Objects("direct/"); !maps.Equal(got, want) {
			t.Errorf("the files %q differ from the direct runner's %q", slices.Sorted(maps.Keys(got)), slices.Sorted(maps.Keys(want)))
		}
		if left := slices.Collect(maps.Keys(c.storage.Objects(name + "-temp/"))); len(left) != 1 || path.Base(left[0]) != "outcome" {
			t.Errorf("the temporary files left are %q", left)
		}
	}

	t.Run("async", func(t *testing.T) {
		if printed := printedBy(t, submit(t.Context(), "async", "--async", "--beam_option", "max_bundle_size=500"), 0); !strings.Contains(printed, bucket+"async.json") {
			t.Errorf("printed:\n%s", printed)
		}
		finishes(t, "async")
	})

	t.Run("killed", func(t *testing.T) {
		ctx, kill := context.WithCancel(t.Context())
		defer kill()
		c.watch(t, func(h localflink.Host, _ *http.Request) {
			if h != localflink.Submitter {
				kill()
			}
		})
		if printed, err := submit(ctx, "killed").CombinedOutput(); ctx.Err() == nil || !errors.As(err, new(*exec.ExitError)) {
			t.Fatalf("the command was not killed: %v\n%s", err, printed)
		}
		finishes(t, "killed")
	})
}

func (c flinkCluster) testSubmitterWaits(t *testing.T) {
	run, calls := onCluster(), 0
	run.JobName = "watched"
	run.SampledFiles = 4 // Fewer than the 5 files, so that the workers inspect them.
	run.Progress = func(stage string, done, total int64) {
		if done > total {
			t.Errorf("%s: %d of %d are done", stage, done, total)
		}
		if done > 0 {
			calls++
		}
	}
	a := must(pipelines.Analyze(t.Context(), pipelines.AnalyzeOptions{Input: from(bucket + "in/rules"), Run: run}))(t).Rules
	if calls == 0 {
		t.Error("no progress was shown")
	}

	service, id := jobService(t, localflink.ClusterEndpoint), jobNamed(t, run.JobName).GetJobId()
	pipeline := must(service.GetPipeline(t.Context(), &jobpb.GetJobPipelineRequest{JobId: id}))(t).GetPipeline()
	metrics := must(service.GetJobMetrics(t.Context(), &jobpb.GetJobMetricsRequest{JobId: id}))(t).GetMetrics()
	counters := map[string]int64{}
	for _, counter := range metricsx.FromMonitoringInfos(pipeline, metrics.GetAttempted(), nil).AllMetrics().Counters() {
		if counter.Namespace() == "rulefold" {
			counters[counter.Name()] += counter.Attempted
		}
	}
	if counters["records"] != a.Records || counters["rejects"] != a.Rejected || counters["searches"] == 0 {
		t.Errorf("counted %v, for %d records and %d rejects", counters, a.Records, a.Rejected)
	}
}
