package input

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"os"
	"regexp"
	"slices"

	"github.com/rulefold/rulefold/internal/store"
	"github.com/rulefold/rulefold/schemas"
)

// notData matches the files that by custom describe a folder of data, checksums, and our
// own files of bad and dropped records.
var notData = regexp.MustCompile(`^(README|LICEN[CS]E|COPYING|NOTICE|SOURCE)(\.(txt|md|rst))?$|^(Thumbs\.db|desktop\.ini)$|\.(crc|rejects|dropped)$`)

// list returns the files that the user's paths stand for.
func list(ctx context.Context, paths []string, around Surroundings) ([]*inspection, error) {
	var files []*inspection
	for argument, path := range paths {
		found, err := listPath(ctx, path, around.Warn)
		if err != nil {
			return nil, err
		}
		for _, e := range found {
			file := newInspection(Stored{Name: e.Path, Argument: argument, Shard: e.shard})
			file.Format = e.format
			switch {
			case path == "-":
				file.Name = StdinName
				err = file.spool(ctx, around.TempDir, func() (io.ReadCloser, error) { return io.NopCloser(around.Stdin), nil })
			case e.Stream:
				err = file.spool(ctx, around.TempDir, e.OpenStream)
			default:
				file.Path, err = store.Abs(e.Path)
			}
			if err != nil {
				return nil, store.Named(file.Name, err)
			}
			files = append(files, file)
		}
	}
	return files, nil
}

// A listed file comes with what its folder's manifest says of it.
type listed struct {
	store.Entry
	shard  schemas.Shard
	format string // if it is text
}

// listPath returns the data files that one of the user's paths stands for.
func listPath(ctx context.Context, path string, warn func(string)) ([]listed, error) {
	if path == "-" {
		return []listed{{Entry: store.Entry{Path: path, Stream: true}}}, nil
	}
	entries, err := store.List(ctx, path)
	if err != nil {
		return nil, err
	}
	entries = slices.DeleteFunc(entries, func(e store.Entry) bool {
		_, name := store.Split(e.Path)
		skip := e.Path != path && notData.MatchString(name)
		if skip {
			warn(e.Path + ": left out, as its name says that it is not data")
		}
		return skip
	})
	files, err := checkManifests(ctx, entries, warn)
	if err == nil && len(files) == 0 {
		return nil, fmt.Errorf("%s: no files to read", path)
	}
	return files, err
}

// spool has the file stand for a copy of a stream.
func (f *Stored) spool(ctx context.Context, dir string, open func() (io.ReadCloser, error)) error {
	w, err := store.Spool(ctx, cmp.Or(dir, os.TempDir()), open)
	if err != nil {
		return err
	}
	if f.Path, f.Version = w.Path(), ""; f.Sources == nil {
		f.Sources = []schemas.Source{{File: f.Name, Bytes: w.Size(), Version: w.Checksum()}}
	}
	return nil
}

// pin opens the file for the first time. Every later read is of the same version.
func (f *Stored) pin(ctx context.Context) (*store.File, error) {
	file, err := store.Open(ctx, f.Path)
	if err != nil {
		return nil, err
	}
	if f.Size, f.Version = file.Size(), file.Version(); f.Sources == nil {
		f.Sources = []schemas.Source{{File: f.Name, Bytes: f.Size, Version: f.Version}}
	}
	return file, nil
}

// open opens the version that was planned.
func (f *Stored) open(ctx context.Context) (*store.File, error) {
	file, err := store.OpenVersion(ctx, f.Path, f.Version)
	if err == nil && file.Size() != f.Size {
		file.Close()
		return nil, store.ErrChanged
	}
	return file, err
}
