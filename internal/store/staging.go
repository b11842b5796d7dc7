package store

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"os"
	"slices"
)

// A Staging manages the hidden folder in which an output is built. That folder is next to the
// output's final path. When the output is finished it is moved into place, so it appears either
// complete or not at all.
//
// Any process can publish the output from a copy of the exported fields. The exception is an output
// that is a stream, such as standard output, which only the original Staging can write to.
type Staging struct {
	// Dir is the hidden folder.
	Dir string
	// Name is the output's path as the user gave it, or "" for a stream. Absolute is Name as an
	// absolute path. Target is Absolute with symbolic links followed, as shell redirection would
	// follow them.
	Name, Absolute, Target string
	Overwrite              bool
	// Repeatable makes it safe to publish more than once. Publishing then leaves the staged files
	// in place, and succeeds if an earlier attempt has already published the same output.
	Repeatable bool

	lock   *Lock                          // the lock on Dir, or nil if locking is unavailable
	stream func() (io.WriteCloser, error) // opens the output, if it is a stream
}

// NewStreamStaging returns a Staging for an output that goes to w. The output is built in a new
// folder under temp, and copied to w when it is published. The caller must remove Dir.
func NewStreamStaging(ctx context.Context, w io.Writer, temp string) (*Staging, error) {
	return newStreamStaging(ctx, func() (io.WriteCloser, error) { return nopCloser{w}, nil }, temp)
}

type nopCloser struct{ io.Writer }

func (nopCloser) Close() error { return nil }

func newStreamStaging(ctx context.Context, open func() (io.WriteCloser, error), temp string) (*Staging, error) {
	dir, err := TempDir(ctx, temp, "stage-")
	return &Staging{Dir: dir, stream: open}, err
}

// NewStaging returns a Staging for a file or folder at path. If path is a pipe or a device, it is
// handled as by [NewStreamStaging]. The caller must call Release and remove Dir.
//
// NewStaging fails if path exists and overwrite is not set, or if a lock shows that another run is
// writing the same output.
func NewStaging(ctx context.Context, path string, overwrite bool, temp string) (*Staging, error) {
	if Is(os.Stderr, path) {
		return NewStreamStaging(ctx, os.Stderr, temp)
	}
	s, err := Foresee(path, overwrite)
	if err != nil {
		return nil, err
	}
	if s.IsStream() {
		return newStreamStaging(ctx, func() (io.WriteCloser, error) { return os.OpenFile(path, os.O_WRONLY, 0) }, temp)
	}
	if err := s.CheckFree(ctx); err != nil {
		return nil, err
	}
	parent, prefix := s.home()
	dir := Join(parent, prefix+rand.Text())
	if err := MakeDir(ctx, dir); err != nil {
		return nil, Named(path, err)
	}
	// Each run takes its own lock before it checks for other runs. So if two runs start together,
	// at least one of them sees the other.
	if err = s.MoveTo(dir); err == nil && s.hasRival(ctx) {
		err = s.errBusy()
	}
	if err != nil {
		s.Release()
		RemoveTemp(ctx, dir)
		return nil, err
	}
	return s, nil
}

// Foresee returns the Staging that [NewStaging] would return for path, but does not create the
// hidden folder. It makes no network requests, so a dry run can use it.
func Foresee(path string, overwrite bool) (*Staging, error) {
	if err := CheckPath(path); err != nil {
		return nil, err
	}
	if info, err := os.Stat(path); err == nil && !info.IsDir() && !info.Mode().IsRegular() {
		return new(Staging), nil
	}
	absolute, err := Abs(Clean(path))
	s := &Staging{Name: Clean(path), Absolute: absolute, Target: resolve(path), Overwrite: overwrite}
	if _, name := Split(s.Target); name == "" {
		return nil, fmt.Errorf("%s: an output cannot be a whole bucket; add a name, as in gs://BUCKET/NAME", path)
	}
	return s, err
}

// CheckFree returns an error if something exists at the output's path and Overwrite is not set.
func (s *Staging) CheckFree(ctx context.Context) error {
	return s.checkFree(ctx, fmt.Errorf("%s already exists; use --overwrite to replace it", s.Name))
}

// lockName is the file in a staging folder that a run keeps locked.
const lockName = "lock"

// MoveTo locks dir and makes it the staging folder. A resumed job uses it to take over one of the
// folders returned by [Staging.Others].
func (s *Staging) MoveTo(dir string) error {
	lock, err := TryLock(Join(dir, lockName), true)
	if errors.Is(err, ErrLocked) {
		return s.errBusy()
	}
	s.Release()
	s.Dir, s.lock = dir, lock
	return nil
}

// Release releases the lock on Dir. Other runs may then write the output, and take over or delete
// Dir.
func (s *Staging) Release() { s.lock.Release() }

func inUse(stage string) bool {
	lock, err := TryLock(Join(stage, lockName), false)
	lock.Release()
	return errors.Is(err, ErrLocked)
}

func (s *Staging) hasRival(ctx context.Context) bool {
	if s.lock == nil {
		return false
	}
	dirs, _ := s.siblings(ctx) // Ignore errors: a folder can be writable but not listable.
	return slices.ContainsFunc(dirs, inUse)
}

func (s *Staging) errBusy() error {
	return fmt.Errorf("another run is writing %s; wait for it, or stop it", s.Name)
}

// home returns the folder that contains this output's staging folders, and the prefix that their
// names share.
func (s *Staging) home() (dir, prefix string) {
	dir, name := Split(s.Target)
	return dir, fmt.Sprintf(".rulefold-%s-", formatChecksum(crc32.Checksum([]byte(name), castagnoli)))
}

// Others returns the staging folders that other runs have left behind for the same output. It omits
// any folder that a running process has locked.
func (s *Staging) Others(ctx context.Context) ([]string, error) {
	dirs, err := s.siblings(ctx)
	return slices.DeleteFunc(dirs, inUse), err
}

func (s *Staging) siblings(ctx context.Context) ([]string, error) {
	if s.IsStream() {
		return nil, nil
	}
	parent, prefix := s.home()
	dirs, err := systemOf(parent).names(ctx, parent, prefix)
	for i, name := range dirs {
		dirs[i] = Join(parent, name)
	}
	return slices.DeleteFunc(dirs, func(dir string) bool { return dir == s.Dir }), err
}

// checkFree is like CheckFree, but returns ifTaken as the error when the path is taken.
func (s *Staging) checkFree(ctx context.Context, ifTaken error) error {
	if s.IsStream() {
		return nil
	}
	taken, err := systemOf(s.Target).taken(ctx, s.Target)
	switch {
	case err != nil:
		return Named(s.Name, err)
	case taken && !s.Overwrite:
		return ifTaken
	}
	return nil
}

// Write creates a file in the staging folder, and calls write to fill it.
func (s *Staging) Write(ctx context.Context, write func(io.Writer) error) (StagedFile, error) {
	w, err := CreateIn(ctx, s.Dir, "whole")
	if err != nil {
		return StagedFile{}, err
	}
	err = w.Fill(write)
	return StagedFile{Path: w.Path(), Size: w.Size(), Checksum: w.Checksum()}, err
}

// IsStream reports whether the output is a stream, such as standard output or a pipe, and not a
// file or folder.
func (s *Staging) IsStream() bool { return s.Name == "" }
