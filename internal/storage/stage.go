package storage

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// A Stage is where an output is built: a hidden folder beside it. Since both
// are on one file system, the finished output moves into place in one step,
// and appears whole or not at all.
type Stage struct {
	// Dir is the hidden folder.
	Dir       string
	name      string // as the user gave it
	path      string // with links followed, as a shell's redirection would
	overwrite bool
	stream    func() (io.WriteCloser, error) // opens an output that is no file
}

// NewStreamStage prepares to write to w, once all of the output is ready in a
// folder under temp. The caller must call Discard.
func NewStreamStage(w io.Writer, temp string) (*Stage, error) {
	return newStreamStage(func() (io.WriteCloser, error) { return nopCloser{w}, nil }, temp)
}

type nopCloser struct{ io.Writer }

func (nopCloser) Close() error { return nil }

func newStreamStage(open func() (io.WriteCloser, error), temp string) (*Stage, error) {
	dir, err := TempDir(temp, "stage-")
	return &Stage{Dir: dir, stream: open}, err
}

// NewStage prepares to write a file or folder at path, which may exist only
// if overwrite is set. A pipe or device is written to as by [NewStreamStage].
// The caller must call Discard.
func NewStage(path string, overwrite bool, temp string) (*Stage, error) {
	if err := CheckLocal(path); err != nil {
		return nil, err
	}
	if Is(os.Stderr, path) {
		return NewStreamStage(os.Stderr, temp)
	}
	if isStream(path) {
		return newStreamStage(func() (io.WriteCloser, error) { return os.OpenFile(path, os.O_WRONLY, 0) }, temp)
	}
	s := &Stage{name: filepath.Clean(path), path: resolve(path), overwrite: overwrite}
	if err := s.checkFree(); err != nil {
		return nil, err
	}
	dir, err := TempDir(filepath.Dir(s.path), ".rulefold-")
	if err != nil {
		return nil, Named(path, err)
	}
	s.Dir = dir
	return s, nil
}

func (s *Stage) checkFree() error {
	_, err := os.Lstat(s.path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil
	case err != nil:
		return Named(s.name, err)
	case s.overwrite:
		return nil
	}
	if children, err := os.ReadDir(s.path); err == nil && len(children) == 0 {
		return nil
	}
	return fmt.Errorf("%s exists; --overwrite replaces it", s.name)
}

// Gather moves staged files, each under its new name, into a new folder of
// the stage, and returns that folder's path.
func (s *Stage) Gather(newNames map[string]string) (string, error) {
	dir := filepath.Join(s.Dir, "folder")
	if err := os.Mkdir(dir, 0o777); err != nil {
		return "", err
	}
	for path, name := range newNames {
		if err := flush(path); err != nil {
			return "", err
		}
		if err := os.Rename(path, filepath.Join(dir, name)); err != nil {
			return "", err
		}
	}
	return dir, nil
}

// Write stages a file that holds what write writes, and returns its path.
func (s *Stage) Write(ctx context.Context, write func(io.Writer) error) (string, error) {
	w, err := CreateIn(ctx, s.Dir, "whole")
	if err != nil {
		return "", err
	}
	return w.Path(), w.Fill(write)
}

// Publish makes a staged file or folder the output.
func (s *Stage) Publish(ctx context.Context, staged string) error {
	if s.stream != nil {
		return unlessDone(ctx, func() error {
			w, err := s.stream()
			if err != nil {
				return err
			}
			return errors.Join(Copy(ctx, w, staged), w.Close())
		})
	}
	if err := s.checkFree(); err != nil {
		return err
	}
	if old, err := os.Stat(s.path); err == nil && old.IsDir() == IsDir(staged) {
		if err := os.Chmod(staged, old.Mode().Perm()|0o200); err != nil {
			return err
		}
	}
	if !IsDir(staged) {
		if err := flush(staged); err != nil {
			return err
		}
	}
	if !IsDir(s.path) {
		return os.Rename(staged, s.path)
	}
	// One folder cannot be renamed over another.
	old := filepath.Join(s.Dir, "old")
	if err := os.Rename(s.path, old); err != nil {
		return err
	}
	if err := os.Rename(staged, s.path); err != nil {
		return errors.Join(err, os.Rename(old, s.path))
	}
	return nil
}

// Withdraw deletes the file that the output would have replaced, if any.
func (s *Stage) Withdraw() error {
	if err := s.checkFree(); err != nil {
		return err
	}
	if err := os.Remove(s.name); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return nil
}

// IsStream reports whether the output is no file, and has no folder around it.
func (s *Stage) IsStream() bool { return s.stream != nil }

// Discard deletes the stage and all that was not published from it.
func (s *Stage) Discard() { RemoveTemp(s.Dir) }

// flush puts a file's content on disk, so that a crash cannot leave its final
// name on less than all of it.
func flush(path string) error {
	f, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	return errors.Join(f.Sync(), f.Close())
}
