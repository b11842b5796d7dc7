//go:build unix

package main

import (
	"os"
	"runtime"
	"syscall"
)

// peakBytes returns the peak resident memory of a process that has exited.
func peakBytes(state *os.ProcessState) (int64, error) {
	unit := int64(1024)
	if runtime.GOOS == "darwin" {
		unit = 1
	}
	return unit * int64(state.SysUsage().(*syscall.Rusage).Maxrss), nil //nolint:unconvert // Maxrss is int32 on some systems.
}
