package store

import (
	"cmp"
	"errors"
	"os"

	"github.com/gofrs/flock"
)

// ErrLocked means that a running process has the lock.
var ErrLocked = errors.New("another run is using it")

// A Lock shows other processes that its owner is alive, since the system releases it
// however the owner ends.
type Lock struct{ file *flock.Flock }

// TryLock locks a file without waiting, and with create makes it if need be. Any error but
// [ErrLocked] leaves it unknown who has the file, as it always is in Cloud Storage.
func TryLock(path string, create bool) (*Lock, error) {
	if IsRemote(path) {
		return nil, errors.ErrUnsupported
	}
	flag := os.O_RDWR // NFS locks only a file that is open for writing.
	if create {
		flag |= os.O_CREATE
	}
	l := &Lock{flock.New(path, flock.SetFlag(flag), flock.SetPermissions(0o666))}
	if locked, err := l.file.TryLock(); !locked {
		return nil, cmp.Or(err, ErrLocked)
	}
	if !isAt(l.file, path) { // Its last owner has just deleted it.
		l.Release()
		return nil, ErrLocked
	}
	return l, nil
}

// Release may be called on nil, and more than once.
func (l *Lock) Release() {
	if l != nil {
		_ = l.file.Unlock()
	}
}

// Remove deletes the locked file, and releases it.
func (l *Lock) Remove() {
	path := l.file.Path()
	err := os.Remove(path)
	if l.Release(); err != nil { // Windows deletes no file that is open.
		_ = os.Remove(path)
	}
}
