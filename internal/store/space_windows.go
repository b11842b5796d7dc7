package store

import (
	"path/filepath"
	"strings"

	"golang.org/x/sys/windows"
)

func freeSpace(dir string) (Space, bool) {
	var free uint64
	name, err := windows.UTF16PtrFromString(dir)
	if err != nil || windows.GetDiskFreeSpaceEx(name, &free, nil, nil) != nil {
		return Space{}, false
	}
	return Space{Disk: strings.ToUpper(filepath.VolumeName(dir)), Bytes: int64(free)}, true
}
