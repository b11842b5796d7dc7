package store

import (
	"cmp"
	"errors"
	"os"

	"github.com/gofrs/flock"
)

// ErrLocked means that a running process holds the lock.
var ErrLocked = errors.New("another run is using it")

// A Lock is an exclusive lock on a file. It shows other processes that its owner is still running,
// because the operating system releases the lock when the owner exits or is killed.
type Lock struct{ file *flock.Flock }

// TryLock locks the file at path without waiting. If create is set, it creates the file if
// necessary. After any error other than [ErrLocked], it is unknown whether another process is using
// the file. Cloud Storage has no locks, so there TryLock always returns such an error.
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
	if !isAt(l.file, path) { // The previous owner has just deleted the file.
		l.Release()
		return nil, ErrLocked
	}
	return l, nil
}

// Release releases the lock. It is safe to call on a nil Lock, and more than once.
func (l *Lock) Release() {
	if l != nil {
		_ = l.file.Unlock()
	}
}

// Remove deletes the locked file and releases the lock.
func (l *Lock) Remove() {
	path := l.file.Path()
	err := os.Remove(path)
	if l.Release(); err != nil { // Windows cannot delete an open file, so try again.
		_ = os.Remove(path)
	}
}
