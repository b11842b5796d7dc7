//go:build cluster

package pipelines_test

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	jobpb "github.com/apache/beam/sdks/v2/go/pkg/beam/model/jobmanagement_v1"
	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials/insecure"

	"github.com/rulefold/rulefold/internal/testutil/fakegcs"
	"github.com/rulefold/rulefold/internal/testutil/localflink"
	"github.com/rulefold/rulefold/pipelines"
)

// separateWorkers has each worker started as in a container: by Beam's own boot
// program, which fetches the binary, and with an empty /tmp in place of the one
// that has this test's files. The function returned gives their process groups.
func separateWorkers(t *testing.T) (pipelines.RunOptions, func() []int) {
	t.Helper()
	dir := t.TempDir()
	script := fmt.Sprintf(`#!/bin/sh
echo $$ >>%s/pids
exec 3<%s
exec setsid unshare --mount sh -c 'mount -t tmpfs none /tmp && cd /tmp && exec /proc/self/fd/3 "$@"' sh "$@"
`, dir, must(filepath.Abs("../.tools/beam-boot"))(t))
	must(0, os.WriteFile(dir+"/worker", []byte(script), 0o777))(t)
	pids := func() (pids []int) {
		text, _ := os.ReadFile(dir + "/pids")
		for field := range strings.FieldsSeq(string(text)) {
			pid, _ := strconv.Atoi(field)
			pids = append(pids, pid)
		}
		return pids
	}
	t.Cleanup(func() { kill(pids()) })
	return pipelines.RunOptions{
		Runner: "flink", WorkerBinary: must(filepath.Glob("../bin/rulefold-linux-*"))(t)[0],
		JobServer: pipelines.JobServerOptions{
			Endpoint: localflink.Endpoint, Parallelism: 2, WorkerParallelism: 2,
			EnvironmentType: "PROCESS", EnvironmentConfig: fmt.Sprintf(`{"command": %q}`, dir+"/worker"),
		},
	}, pids
}

func kill(groups []int) (killed int) {
	for _, group := range groups {
		if syscall.Kill(-group, syscall.SIGKILL) == nil {
			killed++
		}
	}
	return killed
}

func TestFlink(t *testing.T) {
	requireIsolation(t)
	server, in := fakegcs.Start(t), writeInputs(t, 3)
	upload(t, in, bucket+"in/")
	t.Cleanup(must(localflink.Start(t.Context(), "../scripts", t.TempDir()))(t))
	loopback := pipelines.RunOptions{Runner: "flink", JobServer: pipelines.JobServerOptions{Endpoint: localflink.Endpoint, EnvironmentType: "LOOPBACK", Parallelism: 2}}

	t.Run("in this process", func(t *testing.T) {
		agreeWithDirect(t, everyJob, in, func(t *testing.T, j testJob) string {
			t.Helper()
			return j.describeLocal(t, in, loopback)
		})
	})

	t.Run("in separate processes", func(t *testing.T) {
		run, pids := separateWorkers(t)
		server.Flaky(20)
		agreeWithDirect(t, jobsNamed("analyze", "extract and merge", "binarize", "verify", "train"), in, func(t *testing.T, j testJob) string {
			t.Helper()
			before := len(pids())
			got := j.describeRemote(t, server, run)
			if started := len(pids()) - before; started < 2 {
				t.Errorf("%d workers were started", started)
			}
			return got
		})
	})

	t.Run("with workers killed", func(t *testing.T) {
		run, pids := separateWorkers(t)
		shards, killed := 0, make(chan int, 1)
		server.Inject(func(r *http.Request) fakegcs.Fault {
			if r.Method == http.MethodPost && strings.Contains(r.URL.Query().Get("name"), "/shard-") {
				if shards++; shards == 4 { // which is then written, but never reported
					killed <- kill(pids())
				}
			}
			return fakegcs.None
		})
		agreeWithDirect(t, jobsNamed("binarize"), in, func(t *testing.T, j testJob) string {
			t.Helper()
			return j.describeRemote(t, server, run)
		})
		if len(killed) == 0 || <-killed == 0 {
			t.Error("no worker was killed")
		}
	})

	t.Run("interrupted", func(t *testing.T) {
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		wildcard := make(chan []string, 1)
		server.Inject(func(r *http.Request) fakegcs.Fault {
			if strings.Contains(r.URL.Query().Get("name"), "/shard-") && ctx.Err() == nil {
				sockets, _ := exec.Command("ss", "--listening", "--tcp", "--numeric").Output()
				wildcard <- regexp.MustCompile(`(\S+):\d+ `).FindAllString(string(sockets), -1)
				cancel()
			}
			return fakegcs.None
		})
		run, _ := separateWorkers(t)
		run.TempLocation, run.JobName = bucket+"temp", "endless"
		_, err := pipelines.Generate(ctx, pipelines.GenerateOptions{Records: 1e9, Bare: true, Output: to(bucket + "endless/"), Run: run})
		if !errors.Is(err, context.Canceled) {
			t.Fatalf("got %v", err)
		}
		if listening := <-wildcard; len(listening) < 5 || slices.ContainsFunc(listening, func(a string) bool { return !strings.HasPrefix(a, "127.0.0.1:") }) {
			t.Errorf("during the job, servers listened on %q", listening)
		}

		conn := must(grpc.NewClient("passthrough:///"+localflink.Endpoint, grpc.WithTransportCredentials(insecure.NewCredentials())))(t)
		defer conn.Close() //nolint:errcheck // Nothing was written.
		for deadline := time.Now().Add(time.Minute); ; time.Sleep(100 * time.Millisecond) {
			jobs := must(jobpb.NewJobServiceClient(conn).GetJobs(t.Context(), &jobpb.GetJobsRequest{}))(t).GetJobInfo()
			if slices.ContainsFunc(jobs, func(j *jobpb.JobInfo) bool { return j.GetState() == jobpb.JobState_CANCELLED }) {
				break
			} else if time.Now().After(deadline) {
				t.Fatal("the job was not cancelled")
			}
		}
	})
}
