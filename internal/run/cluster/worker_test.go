package cluster

import (
	"bytes"
	"fmt"
	"os"
	"runtime"
	"strings"
	"testing"
)

// smallProgram is the ELF header of a Linux program for amd64.
var smallProgram = "\x7fELF\x02\x01\x01" + strings.Repeat("\x00", 9) + "\x02\x00\x3e\x00\x01" + strings.Repeat("\x00", 43)

func wantVerdict(t *testing.T, program []byte, architecture, release, want string) {
	t.Helper()
	path := t.TempDir() + "/worker"
	if err := os.WriteFile(path, program, 0o666); err != nil {
		t.Fatal(err)
	}
	if err := checkWorker(path, architecture, release); !strings.Contains(fmt.Sprint(err), want) {
		t.Errorf("for %q and %s: got %v, want %s", architecture, release, err, want)
	}
}

func TestWorkerHasToSuitTheMachines(t *testing.T) {
	for machine, want := range map[string]string{"": "<nil>", "n2d-standard-8": "<nil>", "a2-highgpu-1g": "<nil>", "t2a-standard-4": "WORKER_ARCH=arm64", "c4a-highmem-8": "WORKER_ARCH=arm64"} {
		wantVerdict(t, []byte(smallProgram), architecture(machine), unstamped, want)
	}
	arm := []byte(strings.Replace(smallProgram, "\x3e", "\xb7", 1))
	wantVerdict(t, arm, architecture(""), unstamped, "WORKER_ARCH=amd64")
	wantVerdict(t, arm, "", unstamped, "<nil>")
}

func TestWorkerHasToBeOfThisRelease(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("this program is no worker")
	}
	program, err := os.ReadFile("/proc/self/exe")
	if err != nil {
		t.Fatal(err)
	}
	stamped := func(path, version string) []byte {
		return bytes.ReplaceAll(program, fmt.Appendf(nil, "mod\t%s\t%s", module, unstamped), fmt.Appendf(nil, "mod\t%s\t%s", path, version))
	}
	released := stamped(module, "v1.20.3")
	wantVerdict(t, released, "", "v1.20.3", "<nil>")
	wantVerdict(t, released, "", "v1.21.0", "built with rulefold v1.20.3, but this program with v1.21.0")
	wantVerdict(t, released, "", unstamped, "<nil>")
	wantVerdict(t, program, "", "v1.21.0", "<nil>")
	wantVerdict(t, stamped(strings.ToUpper(module), "v1.20.3"), "", unstamped, "not built with rulefold")
}
