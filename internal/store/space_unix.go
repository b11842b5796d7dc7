//go:build linux || darwin

package store

import (
	"fmt"

	"golang.org/x/sys/unix"
)

func freeSpace(dir string) (Space, bool) {
	var folder unix.Stat_t
	var disk unix.Statfs_t
	// Some network file systems report zero for every field, so zero blocks means "unknown".
	if unix.Stat(dir, &folder) != nil || unix.Statfs(dir, &disk) != nil || disk.Blocks == 0 {
		return Space{}, false
	}
	return Space{Disk: fmt.Sprint(folder.Dev), Bytes: int64(disk.Bavail * uint64(disk.Bsize))}, true
}
