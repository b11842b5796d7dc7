package journal

import (
	"context"
	"errors"
	"fmt"
	"hash/crc32"
	"os"
	"regexp"

	"github.com/rulefold/rulefold/internal/store"
)

// folderPrefix is the prefix of the name of every job's temporary folder.
const folderPrefix = "rulefold-"

// ownTemp matches the names of the temporary folders that rulefold creates. A folder with any other
// name is never deleted.
var ownTemp = regexp.MustCompile(`^` + folderPrefix + `[A-Z2-7]{26}$`)

// A Temp is a job's folder for temporary files. A local Temp contains a marker file that the job
// keeps locked. If another process can lock the marker, the job has ended.
type Temp struct {
	Dir    string
	marker *store.Lock
}

// keptName is the name of a file that protects a Temp from sweep. It shows that the folder is
// needed after its process ends, for example by a journal.
const keptName = "kept"

// markerName returns the name of the marker file. The name depends on the host, because machines
// that share a disk may not see each other's locks.
func markerName() string {
	host, _ := os.Hostname()
	return fmt.Sprintf("running-%08x", crc32.ChecksumIEEE([]byte(host)))
}

// NewTemp creates a temporary folder in parent, or in the system's temporary folder if parent is
// "". If the folder is local, NewTemp also deletes the folders that killed jobs have left beside
// it.
func NewTemp(ctx context.Context, parent string) (t Temp, err error) {
	for {
		if t.Dir, err = store.TempDir(ctx, parent, folderPrefix); err != nil || store.IsRemote(t.Dir) {
			return t, err
		}
		marker := store.Join(t.Dir, markerName())
		if t.marker, err = store.TryLock(marker, true); errors.Is(err, store.ErrLocked) {
			continue // Another run found the marker still unlocked, and is deleting the folder.
		} else if err != nil {
			store.RemoveTemp(ctx, marker) // An unlocked marker would make this job look dead.
		}
		parent, _ = store.Split(t.Dir)
		sweep(ctx, parent)
		return t, nil
	}
}

func sweep(ctx context.Context, parent string) {
	children, _ := os.ReadDir(parent) // The job does not depend on this cleanup.
	for _, child := range children {
		if !child.IsDir() || !ownTemp.MatchString(child.Name()) {
			continue
		}
		dir := store.Join(parent, child.Name())
		marker, err := store.TryLock(store.Join(dir, markerName()), false)
		if err != nil {
			continue
		}
		if kept, err := store.Exists(ctx, store.Join(dir, keptName)); !kept && err == nil {
			Temp{dir, marker}.Remove(ctx)
		}
		marker.Release()
	}
}

func isRunning(dir string) bool {
	marker, err := store.TryLock(store.Join(dir, markerName()), false)
	marker.Release()
	return errors.Is(err, store.ErrLocked)
}

// Keep protects the folder from being deleted by later jobs after this process has ended.
func (t Temp) Keep() error {
	if t.marker == nil {
		return nil
	}
	return os.WriteFile(store.Join(t.Dir, keptName), nil, 0o666)
}

// Release unlocks the folder's marker without deleting the folder.
func (t Temp) Release() { t.marker.Release() }

// Remove deletes the folder. It deletes the marker last, so that if Remove is interrupted, a later
// run can finish the cleanup.
func (t Temp) Remove(ctx context.Context) {
	if t.marker == nil {
		store.RemoveTemp(ctx, t.Dir)
		return
	}
	store.RemoveTemp(ctx, t.Dir, markerName())
	t.marker.Remove()
	_ = os.Remove(t.Dir)
}
