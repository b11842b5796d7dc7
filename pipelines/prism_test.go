//go:build cluster

package pipelines_test

import (
	"log/slog"
	"net"
	"testing"

	"github.com/rulefold/rulefold/pipelines"
)

// requireIsolation fails the test if any network interface but loopback is up, because the test
// starts servers that have no authentication.
func requireIsolation(t *testing.T) {
	t.Helper()
	for _, i := range must(net.Interfaces())(t) {
		if i.Flags&net.FlagUp != 0 && i.Flags&net.FlagLoopback == 0 {
			t.Fatalf("a server could listen on %s; run this with make test-prism or make test-flink", i.Name)
		}
	}
	slog.SetDefault(slog.New(slog.DiscardHandler))
}

// Prism serializes every DoFn and element, as clusters do, so it finds faults
// that the direct runner hides.
func TestPrismAgreesWithDirect(t *testing.T) {
	requireIsolation(t)
	in := writeInputs(t, 10)
	agreeWithDirect(t, everyJob, in, func(t *testing.T, j testJob) string {
		t.Helper()
		return j.describeLocal(t, in, pipelines.RunOptions{Runner: "prism"})
	})
}
