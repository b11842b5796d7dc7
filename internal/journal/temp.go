package journal

import (
	"context"
	"errors"
	"fmt"
	"hash/crc32"
	"os"
	"regexp"

	"github.com/rulefold/rulefold/internal/storage"
)

// folderPrefix begins the name of a job's folder of temporary files.
const folderPrefix = "rulefold-"

// ownTemp keeps any other folder from being deleted.
var ownTemp = regexp.MustCompile(`^` + folderPrefix + `[A-Z2-7]{26}$`)

// A Temp is a job's folder of temporary files. It has a marker that the job keeps locked,
// so a marker that can be locked is that of a job that has ended.
type Temp struct {
	Dir    string
	marker *storage.Lock
}

// keptName is a file in a Temp that a journal answers for, and that no sweep may delete.
const keptName = "kept"

// markerName differs between machines, since those that share a disk may not share its locks.
func markerName() string {
	host, _ := os.Hostname()
	return fmt.Sprintf("running-%08x", crc32.ChecksumIEEE([]byte(host)))
}

// NewTemp makes a folder in parent, or with the system's temporary files if that is "",
// and deletes those that killed jobs have left there.
func NewTemp(ctx context.Context, parent string) (t Temp, err error) {
	for {
		if t.Dir, err = storage.TempDir(ctx, parent, folderPrefix); err != nil || storage.IsRemote(t.Dir) {
			return t, err
		}
		marker := storage.Join(t.Dir, markerName())
		if t.marker, err = storage.TryLock(marker, true); errors.Is(err, storage.ErrLocked) {
			continue // Another run saw the marker before it was locked, and is deleting the folder.
		} else if err != nil {
			storage.RemoveTemp(ctx, marker) // Without a lock, it would have the job taken for dead.
		}
		parent, _ = storage.Split(t.Dir)
		sweep(ctx, parent)
		return t, nil
	}
}

func sweep(ctx context.Context, parent string) {
	children, _ := os.ReadDir(parent) // The job does not depend on this.
	for _, child := range children {
		if !child.IsDir() || !ownTemp.MatchString(child.Name()) {
			continue
		}
		dir := storage.Join(parent, child.Name())
		marker, err := storage.TryLock(storage.Join(dir, markerName()), false)
		if err != nil {
			continue
		}
		if kept, err := storage.Exists(ctx, storage.Join(dir, keptName)); !kept && err == nil {
			Temp{dir, marker}.Remove(ctx)
		}
		marker.Release()
	}
}

func isRunning(dir string) bool {
	marker, err := storage.TryLock(storage.Join(dir, markerName()), false)
	marker.Release()
	return errors.Is(err, storage.ErrLocked)
}

// keep has the folder outlive a killed job.
func (t Temp) keep() error {
	if t.marker == nil {
		return nil
	}
	return os.WriteFile(storage.Join(t.Dir, keptName), nil, 0o666)
}

// Release ends the job's use of a folder that is not removed.
func (t Temp) Release() { t.marker.Release() }

// Remove deletes the folder. The marker goes last, so that a later run can finish the task.
func (t Temp) Remove(ctx context.Context) {
	if t.marker == nil {
		storage.RemoveTemp(ctx, t.Dir)
		return
	}
	names, _ := storage.Names(ctx, t.Dir)
	for _, name := range names {
		if name != markerName() {
			storage.RemoveTemp(ctx, storage.Join(t.Dir, name))
		}
	}
	t.marker.Remove()
	_ = os.Remove(t.Dir)
}
