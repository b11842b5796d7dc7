//go:build cluster

package pipelines_test

import (
	"context"
	"errors"
	"net/http"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"testing"

	jobpb "github.com/apache/beam/sdks/v2/go/pkg/beam/model/jobmanagement_v1"
	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials/insecure"

	"github.com/rulefold/rulefold/internal/testutil/fakegcs"
	"github.com/rulefold/rulefold/internal/testutil/localflink"
	"github.com/rulefold/rulefold/pipelines"
)

func jobService(t *testing.T, endpoint string) jobpb.JobServiceClient {
	t.Helper()
	conn := must(grpc.NewClient("passthrough:///"+endpoint, grpc.WithTransportCredentials(insecure.NewCredentials())))(t)
	t.Cleanup(func() { _ = conn.Close() }) // Nothing was written.
	return jobpb.NewJobServiceClient(conn)
}

// In this test Flink runs inside the job server, and the workers run in this process.
func TestFlinkOnOneHost(t *testing.T) {
	requireIsolation(t)
	t.Cleanup(must(localflink.Start(t.Context(), "../scripts", t.TempDir()))(t))
	run := pipelines.RunOptions{Runner: "flink", JobServer: pipelines.JobServerOptions{Endpoint: localflink.Endpoint, EnvironmentType: "LOOPBACK", Parallelism: 2}}

	in := writeInputs(t, 3)
	agreeWithDirect(t, jobsNamed("convert fails", "extract and merge", "binarize", "verify", "train"), in, func(t *testing.T, j testJob) string {
		t.Helper()
		return j.describeLocal(t, in, run)
	})

	t.Run("interrupted", func(t *testing.T) {
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		sockets := make(chan []byte, 1)
		fakegcs.Start(t).Inject(func(r *http.Request) fakegcs.Fault {
			if uploads(r, "shard-") && ctx.Err() == nil {
				listed, _ := exec.Command("ss", "--listening", "--tcp", "--numeric").Output()
				sockets <- listed
				cancel()
			}
			return fakegcs.None
		})
		_, err := pipelines.Generate(ctx, pipelines.GenerateOptions{Records: 1e9, Bare: true, Output: to(bucket + "endless/"), Run: run})
		if !errors.Is(err, context.Canceled) {
			t.Fatalf("got %v", err)
		}
		listening := regexp.MustCompile(`(\S+):\d+ `).FindAllString(string(<-sockets), -1)
		if len(listening) < 5 || slices.ContainsFunc(listening, func(a string) bool { return !strings.HasPrefix(a, "127.0.0.1:") }) {
			t.Errorf("during the job, servers listened on %q", listening)
		}
		jobs := must(jobService(t, localflink.Endpoint).GetJobs(t.Context(), &jobpb.GetJobsRequest{}))(t).GetJobInfo()
		if !slices.ContainsFunc(jobs, func(j *jobpb.JobInfo) bool { return j.GetState() == jobpb.JobState_CANCELLED }) {
			t.Error("the job was not cancelled")
		}
	})
}
