// Package store lists, reads and writes files. A path that begins with gs:// refers to an object in
// Google Cloud Storage, and any other path refers to a local file.
//
// To read, expand a user's path into files with [List], and open each as a [File]. A file has a
// version: the generation of an object, or the modification time of a local file. [OpenVersion]
// requires a particular version, which is how a job notices that an input has changed.
//
// To write, use a [Writer], which computes a checksum as it goes. A job's output is first "staged",
// or built in a hidden folder that a [Staging] manages. It is then "published", or moved to the
// path that the user asked for, so that the user never sees a partial output.
//
// Reads and writes stop when their context is done. All the code built on this package relies on
// that to be interruptible.
package store

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"syscall"
	"time"
)

// A system is a storage back end: either the local disk or Cloud Storage.
type system interface {
	// open opens a file. If version is not "", the file must have that version.
	open(ctx context.Context, path, version string) (*File, error)
	// create starts a new file. If replace is set, the new file replaces any existing file at path
	// once it is complete. Otherwise path must not exist.
	create(ctx context.Context, path string, replace bool) (sink, error)

	// list expands a file, a folder or a glob into files.
	list(ctx context.Context, path string) ([]Entry, error)
	// names returns the names of the children of dir that begin with prefix.
	names(ctx context.Context, dir, prefix string) ([]string, error)
	makeDir(ctx context.Context, dir string) error
	// remove deletes a file, or a folder and its contents. If keep is not empty, the children named
	// in keep are left in place, and so is the folder.
	remove(ctx context.Context, path string, keep []string) error

	// taken reports whether writing to path would replace anything.
	taken(ctx context.Context, path string) (bool, error)
	publishFile(ctx context.Context, p *publication, file StagedFile) error
	publishFolder(ctx context.Context, p *publication, files []StagedFile) error
}

func systemOf(path string) system {
	if IsRemote(path) {
		return cloud{}
	}
	return disk{}
}

// ErrChanged means that a file's version or size differs from the one that the job listed.
var ErrChanged = errors.New("the file changed while it was being read; run the job again when nothing is writing to it")

// A namer is an error whose message already names the file at fault.
type namer interface {
	error
	NamesFile()
}

// Named returns err in the form "name: cause". It drops the operation and path that package os adds
// to its errors. If err has a NamesFile method, it already names a file and is returned unchanged.
func Named(name string, err error) error {
	if _, ok := errors.AsType[namer](err); ok {
		return err
	}
	return fmt.Errorf("%s: %w", name, withoutPath(err))
}

func withoutPath(err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		return pathErr.Err
	}
	return err
}

// IsOutage reports whether err was caused by a full disk or by a failure of Cloud Storage. After
// such an error, running the same job again later may succeed.
func IsOutage(err error) bool {
	for _, cause := range []error{syscall.ENOSPC, syscall.EDQUOT, syscall.EFBIG, ErrUnavailable} {
		if errors.Is(err, cause) {
			return true
		}
	}
	return false
}

// Names returns the sorted names of all the children of dir, including hidden ones.
func Names(ctx context.Context, dir string) ([]string, error) {
	return systemOf(dir).names(ctx, dir, "")
}

// Exists reports whether there is a file at path.
func Exists(ctx context.Context, path string) (bool, error) {
	f, err := Open(ctx, path)
	if errors.Is(err, fs.ErrNotExist) {
		return false, nil
	} else if err != nil {
		return false, Named(path, err)
	}
	f.Close()
	return true, nil
}

// TempDir creates a folder in parent whose name is prefix plus random text, and returns its
// absolute path. If parent is "", it uses the system's temporary folder.
func TempDir(ctx context.Context, parent, prefix string) (string, error) {
	if err := CheckPath(parent); err != nil {
		return "", err
	}
	dir, err := Abs(Join(cmp.Or(parent, os.TempDir()), prefix+rand.Text()))
	if err != nil {
		return "", err
	}
	if parent == "" {
		return dir, os.Mkdir(dir, 0o700) // All users share the system's temporary folder.
	}
	return dir, systemOf(dir).makeDir(ctx, dir)
}

// MakeDir creates dir and any missing parents. It does nothing in Cloud Storage, which has no real
// folders.
func MakeDir(ctx context.Context, dir string) error {
	if IsRemote(dir) {
		return nil
	}
	return disk{}.makeDir(ctx, dir)
}

// CleanUpTime is the time limit for deleting files that are no longer needed.
const CleanUpTime = 5 * time.Minute

// RemoveTemp deletes a temporary file or folder, even if ctx is already done. Children of the
// folder that are named in keep are left in place. Errors are ignored, because a leftover temporary
// file does not affect a job's result.
func RemoveTemp(ctx context.Context, path string, keep ...string) {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), CleanUpTime)
	defer cancel()
	_ = systemOf(path).remove(ctx, path, keep)
}

// Is reports whether stream, a reader or a writer, is an [os.File] that refers to the file at path.
func Is(stream any, path string) bool {
	f, ok := stream.(*os.File)
	return ok && isAt(f, path)
}

func isAt(f interface{ Stat() (fs.FileInfo, error) }, path string) bool {
	open, _ := f.Stat()
	named, _ := os.Stat(path)
	return os.SameFile(open, named)
}

// Copy writes the contents of the file at path to w.
func Copy(ctx context.Context, w io.Writer, path string) error {
	if IsRemote(path) {
		return cloud{}.copy(ctx, w, path)
	}
	f, err := Open(ctx, path)
	if err != nil {
		return err
	}
	defer f.Close()
	_, err = io.Copy(w, f.Through(0, f.size))
	return err
}
