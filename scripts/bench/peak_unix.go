//go:build unix

package main

import (
	"os"
	"runtime"
	"syscall"
)

// peakBytes returns the greatest resident size of a process that has ended.
func peakBytes(state *os.ProcessState) (int64, error) {
	unit := int64(1024)
	if runtime.GOOS == "darwin" {
		unit = 1
	}
	return unit * int64(state.SysUsage().(*syscall.Rusage).Maxrss), nil //nolint:unconvert // Narrower on some systems.
}
