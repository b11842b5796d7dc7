package store

import (
	"errors"
	"os"
)

// ErrLocked means that a running process has the lock.
var ErrLocked = errors.New("another run is using it")

// A Lock shows other processes that its owner is alive, since the system releases it
// however the owner ends.
type Lock struct{ file *os.File }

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
	file, err := os.OpenFile(path, flag, 0o666)
	if err != nil {
		return nil, err
	}
	if err := lockFile(file); err != nil {
		return nil, errors.Join(err, file.Close())
	}
	l := &Lock{file}
	if !Is(file, path) { // Its last owner has just deleted it.
		l.Release()
		return nil, ErrLocked
	}
	return l, nil
}

// Release may be called on nil, and more than once.
func (l *Lock) Release() {
	if l != nil && l.file != nil {
		// Closing is not enough, while a child that is being started shares the file.
		_, _ = unlockFile(l.file), l.file.Close()
		l.file = nil
	}
}

// Remove deletes the locked file, and releases it.
func (l *Lock) Remove() {
	path := l.file.Name()
	err := os.Remove(path)
	if l.Release(); err != nil { // Windows deletes no file that is open.
		_ = os.Remove(path)
	}
}
