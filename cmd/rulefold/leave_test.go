//go:build unix

package main

import (
	"bytes"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"os/signal"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"

	"github.com/rulefold/rulefold/internal/testutil/fakegcs"
)

// TestLeavingAClusterJob ends the command with each signal while a fake Dataflow runs its job.
func TestLeavingAClusterJob(t *testing.T) {
	worker := t.TempDir() + "/worker"
	header := "\x7fELF\x02\x01\x01" + strings.Repeat("\x00", 9) + "\x02\x00\x3e\x00\x01" + strings.Repeat("\x00", 43)
	if err := os.WriteFile(worker, []byte(header), 0o666); err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		flags  string
		signal os.Signal
		status int
		prints string
	}{
		{"--async", nil, 0, "Submitted to dataflow as the job 7"},
		{"--async --json", nil, 0, `"id":"7"`},
		{"", syscall.SIGHUP, exitInterrupted, "the Dataflow job 7 may still be running"},
		{"", os.Interrupt, exitInterrupted, "cancelling the Dataflow job 7"},
	} {
		if c.signal != nil && signal.Ignored(c.signal) { // as under nohup, which the command would inherit
			continue
		}
		storage := fakegcs.Start(t)
		var cancelled atomic.Bool
		polled := make(chan struct{}, 100)
		service := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			if cancelled.CompareAndSwap(false, r.Method == http.MethodPut); r.Method == http.MethodGet {
				polled <- struct{}{}
			}
			fmt.Fprintf(w, `{"id":"7","currentState":"JOB_STATE_%s"}`, map[bool]string{false: "RUNNING", true: "CANCELLED"}[cancelled.Load()])
		}))
		t.Cleanup(service.Close)
		cmd := exec.CommandContext(t.Context(), "rulefold", append(strings.Fields(
			"generate --records 9 -o gs://bucket/out/ --result gs://bucket/result.json --runner dataflow --project p --region r --staging_location gs://bucket/staging "+c.flags),
			"--dataflow_endpoint", service.URL, "--worker_binary", worker)...)
		var output bytes.Buffer
		cmd.Stdout, cmd.Stderr = &output, &output
		if err := cmd.Start(); err != nil {
			t.Fatal(err)
		}
		if c.signal != nil {
			go func() {
				<-polled
				_ = cmd.Process.Signal(c.signal) // Its effect is checked below.
			}()
		}
		_ = cmd.Wait()
		stops, staged := c.signal == os.Interrupt, len(storage.Objects("staging/"))
		if cmd.ProcessState.ExitCode() != c.status || !strings.Contains(output.String(), c.prints) || cancelled.Load() != stops || (staged == 0) != stops {
			t.Errorf("%s%v: %v, cancelled is %v, %d files are staged, and it printed\n%s", c.flags, c.signal, cmd.ProcessState, cancelled.Load(), staged, &output)
		}
	}
}
