//go:build cluster

package pipelines_test

import (
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/rulefold/rulefold/internal/testutil/fakegcs"
	"github.com/rulefold/rulefold/internal/testutil/localflink"
	"github.com/rulefold/rulefold/pipelines"
)

// TestMain lets the test binary serve as the worker for its own jobs, because the worker must
// contain the tests' DoFns.
func TestMain(m *testing.M) {
	pipelines.ServeIfWorker()
	m.Run()
}

var taskManagers = []localflink.Host{localflink.Tasks1, localflink.Tasks2}

// A flinkCluster is Flink on three hosts, and the fake Cloud Storage that they use.
type flinkCluster struct {
	*localflink.Cluster
	storage *fakegcs.Server
	// in is the local folder that was copied to the storage, if any.
	in string
}

func startCluster(t *testing.T) flinkCluster {
	t.Helper()
	requireIsolation(t)
	// The hosts' logs are kept with go test -artifacts.
	c := must(localflink.StartCluster(t.Context(), "../scripts", t.ArtifactDir()))(t)
	t.Cleanup(c.Stop)
	return flinkCluster{Cluster: c, storage: fakegcs.StartAt(t, localflink.StorageAddress)}
}

func onCluster() pipelines.RunOptions {
	return pipelines.RunOptions{
		Runner: "flink", TempLocation: bucket + "temp",
		JobServer: pipelines.JobServerOptions{
			Endpoint: localflink.ClusterEndpoint, Parallelism: 2, EnvironmentType: "PROCESS", EnvironmentConfig: localflink.WorkerConfig,
		},
	}
}

// watch calls see with each request to storage and its sender, before the request takes effect. The
// calls are never concurrent, and end when stop is called or the test ends.
func (c flinkCluster) watch(t *testing.T, see func(localflink.Host, *http.Request)) (stop func()) {
	t.Helper()
	c.storage.Inject(func(r *http.Request) fakegcs.Fault {
		see(localflink.HostAt(r.RemoteAddr), r)
		return fakegcs.None
	})
	stop = func() { c.storage.Inject(nil) }
	t.Cleanup(stop)
	return stop
}

// uploads reports whether r writes an object whose base name begins with prefix.
func uploads(r *http.Request, prefix string) bool {
	return r.Method == http.MethodPost && strings.HasPrefix(filepath.Base(r.URL.Query().Get("name")), prefix)
}

func TestFlinkCluster(t *testing.T) {
	c := startCluster(t)
	c.in = writeInputs(t, 3)
	upload(t, c.in)
	t.Run("hosts are apart", c.testHostsAreApart)
	t.Run("every job", c.testEveryJob)
	t.Run("work is shared", c.testWorkIsShared)
	t.Run("the submitter waits", c.testSubmitterWaits)
	t.Run("the submitter leaves", c.testSubmitterLeaves)
	t.Run("cancelled and resumed", c.testResumed)
	t.Run("killed", c.testKilled)
}

func (c flinkCluster) testHostsAreApart(t *testing.T) {
	const namespaces = "/proc/self/ns/"
	owners := map[string]localflink.Host{}
	for _, kind := range []string{"net", "mnt", "pid"} {
		owners[must(os.Readlink(namespaces+kind))(t)] = localflink.Submitter
	}
	for _, h := range append(taskManagers, localflink.JobManager) {
		for id := range strings.FieldsSeq(must(c.Shell(t.Context(), h, "readlink "+namespaces+"{net,mnt,pid}"))(t)) {
			if other, ok := owners[id]; ok {
				t.Errorf("%s shares %s with %s", h, id, other)
			}
			owners[id] = h
		}
		writable := "/tmp"
		if h == localflink.JobManager {
			writable = "/artifacts/staged\n/tmp"
		}
		for _, check := range []struct{ what, script, want string }{
			{"sees the submitter's files", fmt.Sprintf("ls -d %q %q 2>/dev/null", c.in, must(os.Getwd())(t)), ""},
			{"sees the files of hosts", "touch /tmp/host-$HOSTNAME; ls /tmp/host-*", "/tmp/host-" + string(h)},
			{"can write to", "find / /artifacts -maxdepth 1 -type d -writable ! -name dev ! -name proc | sort", writable},
			{"has routes to", "ip route | cut -d' ' -f1", "192.0.2.0/24"},
		} {
			if got, _ := c.Shell(t.Context(), h, check.script); got != check.want {
				t.Errorf("%s %s %q, and not %q", h, check.what, got, check.want)
			}
		}
	}
	if _, err := localflink.StartCluster(t.Context(), "../scripts", t.TempDir()); !strings.Contains(fmt.Sprint(err), "interfaces other than loopback") {
		t.Errorf("starting a cluster in a network that is in use: %v", err)
	}
}

func (c flinkCluster) testEveryJob(t *testing.T) {
	c.storage.Flaky(40)
	defer c.storage.Inject(nil)
	agreeWithDirect(t, everyJob, c.in, func(t *testing.T, j testJob) string {
		t.Helper()
		return j.describeRemote(t, c.storage, onCluster())
	})
}

func (c flinkCluster) testWorkIsShared(t *testing.T) {
	shards := map[localflink.Host]int{}
	stop := c.watch(t, func(h localflink.Host, r *http.Request) {
		if uploads(r, "shard-") {
			shards[h]++
		}
	})
	jobsNamed("binarize")[0].describeRemote(t, c.storage, onCluster())
	if stop(); shards[localflink.Tasks1] == 0 || shards[localflink.Tasks2] == 0 || len(shards) > 2 {
		t.Errorf("the shards were written by %v", shards)
	}
}
