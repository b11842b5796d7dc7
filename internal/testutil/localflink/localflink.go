// Package localflink starts Apache Flink on the local machine, for tests and benchmarks. [Start]
// runs Flink inside Beam's job server. [StartCluster] simulates a cluster of several hosts.
package localflink

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
)

// Endpoint is the address of the job server that [Start] runs.
const Endpoint = "localhost:8099"

// Start runs the flink-job-server script in the folder scripts, with its temporary files in temp.
// It waits until the server is ready, and returns a function that stops the server.
func Start(ctx context.Context, scripts, temp string) (stop func(), err error) {
	cmd := exec.CommandContext(ctx, filepath.Join(scripts, "flink-job-server"))
	cmd.Env = append(os.Environ(), "NO_GCE_CHECK=true", "JAVA_TOOL_OPTIONS=-Djava.io.tmpdir="+temp)
	return serve(cmd, syscall.SIGKILL)
}

// serve starts cmd and waits until it prints "now running". The function stop sends it the signal
// end and waits for it to exit.
func serve(cmd *exec.Cmd, end os.Signal) (stop func(), err error) {
	cmd.Cancel = func() error { return cmd.Process.Signal(end) }
	log, err := cmd.StderrPipe()
	if err := cmp.Or(err, cmd.Start()); err != nil {
		return nil, err
	}
	stop = func() {
		_ = cmd.Cancel()
		_ = cmd.Wait()
	}
	printed := []string{"Flink did not start:"}
	for lines := bufio.NewScanner(log); lines.Scan(); {
		if printed = append(printed, lines.Text()); strings.Contains(lines.Text(), "now running") {
			go func() { _, _ = io.Copy(io.Discard, log) }()
			return stop, nil
		}
	}
	stop()
	return nil, errors.New(strings.Join(printed, "\n"))
}
