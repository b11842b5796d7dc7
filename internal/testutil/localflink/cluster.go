package localflink

import (
	"context"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"time"
)

// The settings that a job needs to run on the cluster.
const (
	// ClusterEndpoint is the address of the cluster's job server.
	ClusterEndpoint = "192.0.2.2:8099"
	// StorageAddress is where the cluster's hosts look for Cloud Storage. The caller must run a
	// fake service there.
	StorageAddress = "192.0.2.1:4443"
	// WorkerConfig is the configuration for Beam's PROCESS environment.
	WorkerConfig = `{"command": "/artifacts/worker"}`
)

// A Host is the name of one of the cluster's simulated machines.
type Host string

// The hosts. Submitter is the host that the calling process runs on.
const (
	Submitter  Host = "submitter"
	JobManager Host = "jobmanager"
	Tasks1     Host = "tasks1"
	Tasks2     Host = "tasks2"
)

// HostAt returns the host that owns address, which has the form "ip:port".
func HostAt(address string) Host {
	ip, _, _ := net.SplitHostPort(address)
	return map[string]Host{"192.0.2.1": Submitter, "192.0.2.2": JobManager, "192.0.2.11": Tasks1, "192.0.2.12": Tasks2}[ip]
}

// A Cluster is a standalone Flink cluster on the local machine. Each host runs in its own Linux
// namespaces, so it has its own network, files and processes.
type Cluster struct {
	dir  string
	stop func()
}

// StartCluster runs the flink-cluster script in the folder scripts, and returns when the cluster is
// ready. The cluster keeps its files in dir, which must be empty. The calling process must be in a
// network namespace that has only a loopback interface. The cluster stops when that process exits.
func StartCluster(ctx context.Context, scripts, dir string) (*Cluster, error) {
	stop, err := serve(exec.CommandContext(ctx, "setpriv", "--pdeathsig", "TERM", filepath.Join(scripts, "flink-cluster"), dir), syscall.SIGTERM)
	if err != nil {
		return nil, err
	}
	return &Cluster{dir, stop}, nil
}

// Stop shuts down every host. Their logs are kept.
func (c *Cluster) Stop() { c.stop() }

// Log returns everything that a host has printed.
func (c *Cluster) Log(h Host) (string, error) { return c.read(h, ".log") }

func (c *Cluster) read(h Host, extension string) (string, error) {
	text, err := os.ReadFile(filepath.Join(c.dir, string(h)+extension))
	return strings.TrimSpace(string(text)), err
}

// Shell runs a script on a host, and returns what it prints.
func (c *Cluster) Shell(ctx context.Context, h Host, script string) (string, error) {
	pid, err := c.read(h, ".pid")
	if err != nil {
		return "", err
	}
	printed, err := exec.CommandContext(ctx, "nsenter", "--target", pid, "--mount", "--net", "--pid", "--uts", "bash", "-c", script).CombinedOutput()
	return strings.TrimSpace(string(printed)), err
}

// Kill simulates the crash of a task manager's host. It kills all the host's processes with
// SIGKILL, and waits for them to exit. The host then restarts with an empty disk.
func (c *Cluster) Kill(h Host) error {
	text, err := c.read(h, ".pid")
	if err != nil {
		return err
	}
	pid, err := strconv.Atoi(text)
	if err != nil {
		return err
	}
	first, err := os.FindProcess(pid)
	if err != nil {
		return err
	}
	if err := first.Kill(); err != nil {
		return fmt.Errorf("killing %s: %w", h, err)
	}
	// The first process of a PID namespace is the last to exit, so wait only for that process.
	for first.Signal(syscall.Signal(0)) == nil {
		time.Sleep(10 * time.Millisecond)
	}
	return nil
}
