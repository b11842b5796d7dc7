package cluster

import (
	"cmp"
	"debug/buildinfo"
	"debug/elf"
	"errors"
	"fmt"
	"os"
	"runtime"
	"runtime/debug"

	"github.com/rulefold/rulefold/internal/store"
)

const (
	module = "github.com/rulefold/rulefold"
	// unstamped is the version reported by a build without a version stamp, such as a test binary.
	unstamped = "(devel)"
)

// Release returns the version of the rulefold module in this program, as stamped by the go command.
func Release() string {
	if info, ok := debug.ReadBuildInfo(); ok {
		return cmp.Or(releaseIn(info), unstamped)
	}
	return unstamped
}

// releaseIn returns the version of the rulefold module in a program, or "" if the program does not
// contain the module.
func releaseIn(info *debug.BuildInfo) string {
	for _, m := range append(info.Deps, &info.Main) {
		if m.Path == module {
			return cmp.Or(cmp.Or(m.Replace, m).Version, unstamped)
		}
	}
	return ""
}

// workerBinary returns the path of the program for the workers, after checking that they can run
// it. The workers' architecture is "amd64", "arm64", or "" if it is not known.
func (j Job) workerBinary(architecture string) (path string, err error) {
	if path = j.WorkerBinary; path == "" {
		if runtime.GOOS != "linux" {
			return "", errors.New("workers need a Linux binary; build one with 'make worker', and name it with --worker_binary")
		}
		if path, err = os.Executable(); err != nil {
			return "", err
		}
	}
	if err := checkWorker(path, architecture, Release()); err != nil {
		return "", store.Named(path, err)
	}
	return path, nil
}

var machines = map[string]elf.Machine{"amd64": elf.EM_X86_64, "arm64": elf.EM_AARCH64}

func checkWorker(path, architecture, release string) error {
	f, err := os.Open(path)
	if err != nil {
		return err
	}
	defer f.Close() //nolint:errcheck // The file is only read.
	program, err := elf.NewFile(f)
	switch {
	case err != nil:
		return errors.New("not a Linux program; build a worker binary with 'make worker'")
	case architecture != "" && program.Machine != machines[architecture]:
		return fmt.Errorf("the workers' machine type needs a program for %s; build one with 'make worker WORKER_ARCH=%[1]s' and pass it to --worker_binary", architecture)
	}
	info, err := buildinfo.Read(f)
	if err != nil {
		return nil //nolint:nilerr // A packed executable has no build information to check.
	}
	// The encoding of steps and their elements may change between releases.
	switch theirs := releaseIn(info); {
	case theirs == "":
		return errors.New("not built with rulefold; the worker binary must be a Linux build of the program that submits the job")
	case theirs != release && theirs != unstamped && release != unstamped:
		return fmt.Errorf("the worker binary was built with rulefold %s, but this program with %s; both must use the same release", theirs, release)
	}
	return nil
}
