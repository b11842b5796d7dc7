package store

import (
	"context"
	"crypto/rand"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"
)

// disk is the file system of this machine.
type disk struct{}

func (disk) open(ctx context.Context, path, version string) (*File, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	info, err := file.Stat()
	if err != nil {
		return nil, errors.Join(err, file.Close())
	}
	f := &File{ctx: ctx, data: file, release: func() { _ = file.Close() }, size: info.Size(), version: info.ModTime().UTC().Format(time.RFC3339Nano)}
	if version != "" && version != f.version {
		f.Close()
		return nil, ErrChanged
	}
	return f, nil
}

// A newFile is the sink for a local file. If final is set, the file is written under a temporary
// name and renamed to final when it is complete.
type newFile struct {
	*os.File
	final string
}

func (disk) create(_ context.Context, path string, replace bool) (_ sink, err error) {
	var f newFile
	if replace {
		f.final, path = path, filepath.Join(filepath.Dir(path), ".new-"+rand.Text())
	}
	f.File, err = os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	return f, err
}

func (f newFile) complete(uint32) error {
	if err := f.Close(); err != nil || f.final == "" {
		return err
	}
	return os.Rename(f.Name(), f.final)
}

func (f newFile) abandon() {
	if f.Close() == nil { // Close fails if complete has already closed the file.
		_ = os.Remove(f.Name())
	}
}

func (disk) names(_ context.Context, dir, prefix string) (names []string, err error) {
	children, err := os.ReadDir(dir)
	for _, child := range children {
		if strings.HasPrefix(child.Name(), prefix) {
			names = append(names, child.Name())
		}
	}
	return names, err
}

func (disk) makeDir(_ context.Context, dir string) error { return os.MkdirAll(dir, 0o777) }

func (d disk) remove(ctx context.Context, path string, keep []string) error {
	if len(keep) == 0 {
		return os.RemoveAll(path)
	}
	names, err := d.names(ctx, path, "")
	for _, name := range names {
		if !slices.Contains(keep, name) {
			err = errors.Join(err, os.RemoveAll(filepath.Join(path, name)))
		}
	}
	return err
}

func (disk) taken(_ context.Context, path string) (bool, error) {
	if _, err := os.Lstat(path); errors.Is(err, fs.ErrNotExist) {
		return false, nil
	} else if err != nil {
		return false, err
	}
	children, err := os.ReadDir(path)
	return err != nil || len(children) > 0, nil
}

func (d disk) publishFile(ctx context.Context, s *publication, file StagedFile) error {
	if err := flush(file.Path); err != nil {
		return err
	}
	if !s.Repeatable {
		return d.moveIntoPlace(ctx, s, file.Path)
	}
	staged := filepath.Join(s.Dir, "whole-"+rand.Text())
	if err := d.move(ctx, s, file.Path, staged); err != nil {
		return err
	}
	return d.moveIntoPlace(ctx, s, staged)
}

func (d disk) publishFolder(ctx context.Context, s *publication, files []StagedFile) error {
	// Flushing is slow, so do it before moving any shard. A run that is killed at this point can
	// then still find its shards when it is resumed.
	for _, file := range files {
		if err := errors.Join(ctx.Err(), flush(file.Path)); err != nil {
			return err
		}
	}
	dir, err := TempDir(ctx, s.Dir, "folder-")
	if err != nil {
		return err
	}
	for _, file := range files {
		if err := d.move(ctx, s, file.Path, filepath.Join(dir, file.Name)); err != nil {
			return err
		}
	}
	return d.moveIntoPlace(ctx, s, dir)
}

// move renames a staged file. If publishing is Repeatable, the original may be needed again, so
// move makes a hard link or a copy instead.
func (disk) move(ctx context.Context, s *publication, from, to string) error {
	if !s.Repeatable {
		return os.Rename(from, to)
	}
	if os.Link(from, to) == nil {
		return nil
	}
	if err := Replace(ctx, to, func(w io.Writer) error { return Copy(ctx, w, from) }); err != nil {
		return err
	}
	return flush(to)
}

func (disk) moveIntoPlace(ctx context.Context, s *publication, staged string) error {
	if err := s.lastCheck(ctx); err != nil {
		return err
	}
	if old, err := os.Stat(s.Target); err == nil && old.IsDir() == IsDir(staged) {
		if err := os.Chmod(staged, old.Mode().Perm()|0o200); err != nil {
			return err
		}
	}
	// A rename cannot replace a folder. Swap the two folders if the system can, and otherwise move
	// the old folder aside first.
	switch {
	case !IsDir(s.Target):
		return os.Rename(staged, s.Target)
	case exchange(staged, s.Target) == nil:
		return nil
	}
	old := staged + ".old"
	if err := os.Rename(s.Target, old); err != nil {
		return err
	}
	if err := os.Rename(staged, s.Target); err != nil {
		return errors.Join(err, os.Rename(old, s.Target))
	}
	return nil
}

// flush syncs the file at path to disk. Without this, a crash just after the rename could leave an
// incomplete file under the final name.
func flush(path string) error {
	f, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	return errors.Join(f.Sync(), f.Close())
}
