//go:build cluster

// These tests run the example program on Prism and Flink. They are outside the program's module,
// which cannot import the internal package that starts Flink.

package examples_test

import (
	"bytes"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/rulefold/rulefold/internal/testutil/localflink"
	"github.com/rulefold/rulefold/internal/testutil/manual"
	"github.com/rulefold/rulefold/pipelines"
)

// word occurs often on the target side of generated rules.
const word = "da"

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// requireIsolation stops the test unless loopback is the only network interface, since the job
// servers have no authentication.
func requireIsolation(t *testing.T) {
	t.Helper()
	interfaces, err := net.Interfaces()
	check(t, err)
	for _, i := range interfaces {
		if i.Flags&net.FlagUp != 0 && i.Flags&net.FlagLoopback == 0 {
			t.Fatalf("a server could listen on %s; run this with make test-prism or make test-flink", i.Name)
		}
	}
}

// reorderings runs the program that "make example" has built.
func reorderings(t *testing.T, rules string, flags ...string) (printed string, written []byte) {
	t.Helper()
	out := filepath.Join(t.TempDir(), "out.parquet")
	var stdout, stderr strings.Builder
	cmd := exec.CommandContext(t.Context(), "../bin/reorderings", append(flags, word, rules, out)...)
	cmd.Stdout, cmd.Stderr = &stdout, &stderr
	if err := cmd.Run(); err != nil {
		t.Fatalf("%v\n%s", err, &stderr)
	}
	written, err := os.ReadFile(out)
	check(t, err)
	return stdout.String(), written
}

func agreeWithDirect(t *testing.T, flags ...string) {
	t.Helper()
	rules := t.TempDir() + "/rules/"
	_, err := pipelines.Generate(t.Context(), pipelines.GenerateOptions{Records: 300_000, Output: pipelines.OutputOptions{Path: rules}})
	check(t, err)
	wantPrinted, wantWritten := reorderings(t, rules)
	if !strings.Contains(wantPrinted, "\nparse ") {
		t.Fatalf("no non-binarizable rule has the word:\n%s", wantPrinted)
	}
	printed, written := reorderings(t, rules, flags...)
	if printed != wantPrinted {
		t.Errorf("printed:\n%s\nbut on the direct runner:\n%s", printed, wantPrinted)
	}
	if !bytes.Equal(written, wantWritten) {
		t.Error("the file differs from the direct runner's")
	}
}

func TestPrism(t *testing.T) {
	requireIsolation(t)
	agreeWithDirect(t, "--runner=prism")
}

// workerCommand returns the script that starts the workers of flink-cluster, with Beam's boot program beside it.
func workerCommand(t *testing.T) string {
	t.Helper()
	dir := t.TempDir()
	for _, path := range []string{"../scripts/flink/cluster/worker", "../.tools/beam-boot"} {
		target, err := filepath.Abs(path)
		check(t, err)
		check(t, os.Symlink(target, filepath.Join(dir, filepath.Base(path))))
	}
	return dir + "/worker"
}

func TestFlink(t *testing.T) {
	requireIsolation(t)
	stop, err := localflink.Start(t.Context(), "../scripts", t.TempDir())
	check(t, err)
	t.Cleanup(stop)

	t.Run("in one process", func(t *testing.T) {
		agreeWithDirect(t, "--runner=flink", "--endpoint="+localflink.Endpoint, "--environment_type=LOOPBACK")
	})

	t.Run("the cluster guide", func(t *testing.T) {
		bin, err := filepath.Abs("../bin")
		check(t, err)
		t.Setenv("PATH", bin+":"+os.Getenv("PATH"))
		_, err = manual.Run(t.Context(), "../docs/guides/cluster.md", t.TempDir(), "flink")
		check(t, err)
	})

	// Only separate processes show that the word and the functions are sent to the workers.
	t.Run("in separate processes", func(t *testing.T) {
		t.Setenv("TMPDIR", "/var/tmp") // The workers can see this folder.
		agreeWithDirect(t, "--runner=flink", "--endpoint="+localflink.Endpoint, "--shared_file_system", "--temp_location="+t.TempDir(),
			"--environment_type=PROCESS", fmt.Sprintf(`--environment_config={"command": %q}`, workerCommand(t)))
	})
}
