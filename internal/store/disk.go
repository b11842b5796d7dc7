package store

import (
	"context"
	"crypto/rand"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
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

// A newFile is a sink that, if it has a final name, gets that when it is complete.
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
	if f.Close() == nil { // so it was not complete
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

func (disk) remove(_ context.Context, path string) error { return os.RemoveAll(path) }

func (disk) taken(_ context.Context, path string) (bool, error) {
	if _, err := os.Lstat(path); errors.Is(err, fs.ErrNotExist) {
		return false, nil
	} else if err != nil {
		return false, err
	}
	children, err := os.ReadDir(path)
	return err != nil || len(children) > 0, nil
}

func (d disk) publishFile(ctx context.Context, s *Staging, staged string) error {
	if err := flush(staged); err != nil {
		return err
	}
	return d.moveIntoPlace(ctx, s, staged)
}

func (d disk) publishFolder(ctx context.Context, s *Staging, files []Move) error {
	// The slow part goes first, while a run that is killed can still find its shards.
	for _, file := range files {
		if err := errors.Join(ctx.Err(), flush(file.From)); err != nil {
			return err
		}
	}
	dir, err := TempDir(ctx, s.Dir, "folder-")
	if err != nil {
		return err
	}
	for _, file := range files {
		if err := os.Rename(file.From, filepath.Join(dir, file.Name)); err != nil {
			return err
		}
	}
	return d.moveIntoPlace(ctx, s, dir)
}

func (disk) moveIntoPlace(ctx context.Context, s *Staging, staged string) error {
	if err := s.lastCheck(ctx); err != nil {
		return err
	}
	if old, err := os.Stat(s.path); err == nil && old.IsDir() == IsDir(staged) {
		if err := os.Chmod(staged, old.Mode().Perm()|0o200); err != nil {
			return err
		}
	}
	// One folder cannot be renamed over another.
	switch {
	case !IsDir(s.path):
		return os.Rename(staged, s.path)
	case exchange(staged, s.path) == nil:
		return nil
	}
	old := staged + ".old"
	if err := os.Rename(s.path, old); err != nil {
		return err
	}
	if err := os.Rename(staged, s.path); err != nil {
		return errors.Join(err, os.Rename(old, s.path))
	}
	return nil
}

// flush puts a file's content on disk, so that a crash cannot leave its final
// name on less than all of it.
func flush(path string) error {
	f, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	return errors.Join(f.Sync(), f.Close())
}
