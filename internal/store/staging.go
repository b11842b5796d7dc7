package store

import (
	"context"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"os"
	"slices"
)

// A Staging is where an output is built: a hidden folder beside it. From there the
// finished output moves into place, and appears whole or not at all.
type Staging struct {
	// Dir is the hidden folder.
	Dir string
	// Before, if set, is called at the last moment before the output appears.
	Before func() error

	name      string // as the user gave it
	path      string // with links followed, as a shell's redirection would
	overwrite bool
	lock      *Lock                          // on Dir, where that can be had
	stream    func() (io.WriteCloser, error) // opens an output that is no file
}

// NewStreamStaging prepares to write to w, once all of the output is ready in a
// folder under temp. The caller must remove Dir.
func NewStreamStaging(ctx context.Context, w io.Writer, temp string) (*Staging, error) {
	return newStreamStaging(ctx, func() (io.WriteCloser, error) { return nopCloser{w}, nil }, temp)
}

type nopCloser struct{ io.Writer }

func (nopCloser) Close() error { return nil }

func newStreamStaging(ctx context.Context, open func() (io.WriteCloser, error), temp string) (*Staging, error) {
	dir, err := TempDir(ctx, temp, "stage-")
	return &Staging{Dir: dir, stream: open}, err
}

// NewStaging prepares to write a file or folder at path, which may exist only
// if overwrite is set. A pipe or device is written to as by [NewStreamStaging].
// It fails if another run can be seen to be writing the same output. The caller must
// call Release, and remove Dir.
func NewStaging(ctx context.Context, path string, overwrite bool, temp string) (*Staging, error) {
	if err := CheckPath(path); err != nil {
		return nil, err
	}
	if Is(os.Stderr, path) {
		return NewStreamStaging(ctx, os.Stderr, temp)
	}
	if info, err := os.Stat(path); err == nil && !info.IsDir() && !info.Mode().IsRegular() {
		return newStreamStaging(ctx, func() (io.WriteCloser, error) { return os.OpenFile(path, os.O_WRONLY, 0) }, temp)
	}
	s := &Staging{name: Clean(path), path: resolve(path), overwrite: overwrite}
	if _, name := Split(s.path); name == "" {
		return nil, fmt.Errorf("%s: an output needs a name within its bucket", path)
	}
	if err := s.checkFree(ctx, fmt.Errorf("%s exists; --overwrite replaces it", s.name)); err != nil {
		return nil, err
	}
	parent, prefix := s.home()
	dir, err := TempDir(ctx, parent, prefix)
	if err != nil {
		return nil, Named(path, err)
	}
	// Each run locks before it looks, so of two at least one sees the other.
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

// lockName is the file in a staging folder that a run keeps locked.
const lockName = "lock"

// MoveTo has the output built in another folder, such as one of the [Staging.Others].
func (s *Staging) MoveTo(dir string) error {
	lock, err := TryLock(Join(dir, lockName), true)
	if errors.Is(err, ErrLocked) {
		return s.errBusy()
	}
	s.Release()
	s.Dir, s.lock = dir, lock
	return nil
}

// Release lets other runs write the output, and take over or delete Dir.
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
	dirs, _ := s.siblings(ctx) // A folder that cannot be listed may still be written in.
	return slices.ContainsFunc(dirs, inUse)
}

func (s *Staging) errBusy() error {
	return fmt.Errorf("another run is writing %s; wait for it, or stop it", s.name)
}

// Name returns the output's path as the user gave it, or "" for a stream.
func (s *Staging) Name() string { return s.name }

// home returns the folder that has the staging folders of this output, and how their
// names begin.
func (s *Staging) home() (dir, prefix string) {
	dir, name := Split(s.path)
	return dir, fmt.Sprintf(".rulefold-%s-", formatChecksum(crc32.Checksum([]byte(name), castagnoli)))
}

// Others returns the staging folders that other runs have left for the same output, but for any that
// can be seen to be in use.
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

// checkFree returns ifTaken if there is something at the output's path that it may not replace.
func (s *Staging) checkFree(ctx context.Context, ifTaken error) error {
	taken, err := systemOf(s.path).taken(ctx, s.path)
	switch {
	case err != nil:
		return Named(s.name, err)
	case taken && !s.overwrite:
		return ifTaken
	}
	return nil
}

// lastCheck is the last thing done before the output appears.
func (s *Staging) lastCheck(ctx context.Context) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	if !s.IsStream() {
		if err := s.checkFree(ctx, lostRace(s.name)); err != nil {
			return err
		}
	}
	if s.Before == nil {
		return nil
	}
	return s.Before()
}

// A lostRace is the name of an output that something else wrote first.
type lostRace string

func (e lostRace) Error() string {
	return string(e) + " exists now, as another run or program wrote it while this job ran; --overwrite replaces it"
}

func (lostRace) NamesFile() {}

// Write stages a file that holds what write writes, and returns its path.
func (s *Staging) Write(ctx context.Context, write func(io.Writer) error) (string, error) {
	w, err := CreateIn(ctx, s.Dir, "whole")
	if err != nil {
		return "", err
	}
	return w.Path(), w.Fill(write)
}

// Publish makes a staged file the output.
func (s *Staging) Publish(ctx context.Context, staged string) error {
	if s.stream == nil {
		return systemOf(s.path).publishFile(ctx, s, staged)
	}
	if err := s.lastCheck(ctx); err != nil {
		return err
	}
	return unlessDone(ctx, func() error {
		w, err := s.stream()
		if err != nil {
			return err
		}
		return errors.Join(Copy(ctx, w, staged), w.Close())
	})
}

// A Move gives a staged file its name in a folder.
type Move struct{ From, Name string }

// Unfinished is the name of a file that marks a folder in Cloud Storage while it
// is being published. There a folder cannot be renamed, so it is the last of its
// files that says which of the others count.
const Unfinished = "_unfinished"

// PublishFolder makes staged files the output, in place of all that the folder
// has. In Cloud Storage, only the last may have a name that is in use.
func (s *Staging) PublishFolder(ctx context.Context, files []Move) error {
	return systemOf(s.path).publishFolder(ctx, s, files)
}

// Withdraw deletes the file that the output would have replaced, and reports
// whether there was one.
func (s *Staging) Withdraw(ctx context.Context) (bool, error) {
	if found, err := Exists(ctx, s.name); !found || IsDir(s.name) {
		return false, err
	}
	if err := s.checkFree(ctx, lostRace(s.name)); err != nil {
		return false, err
	}
	if IsRemote(s.name) {
		return true, cloud{}.removeObject(ctx, s.name)
	}
	return true, os.Remove(s.name)
}

// IsStream reports whether the output is no file, and has no folder around it.
func (s *Staging) IsStream() bool { return s.stream != nil }
