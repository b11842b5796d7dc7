package store

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/bmatcuk/doublestar/v4"

	"github.com/rulefold/rulefold/schemas"
)

// An Entry describes a file found by [List].
type Entry struct {
	Path string
	Size int64
	// Version has the same form as the result of [File.Version].
	Version string
	// Stream is set for a pipe or a device, which can be read only once.
	Stream bool
	// InFolder is set for a file that was found by listing a folder.
	InFolder bool
	// Metadata is set for a folder's manifest and for its [Unfinished] marker. These are the only
	// hidden files that List returns from a folder.
	Metadata bool
}

const wildcards = "*?[{"

var errNoMatch = errors.New("no file matches this pattern")

// List expands path into files, sorted by name. The path may be a single file, a folder (which is
// listed recursively) or a glob. Finding no files is an error. A path that exists is never treated
// as a glob, even if it contains wildcard characters.
func List(ctx context.Context, path string) ([]Entry, error) {
	if err := CheckPath(path); err != nil {
		return nil, err
	}
	entries, err := systemOf(path).list(ctx, path)
	if err == nil && len(entries) == 0 {
		return nil, fmt.Errorf("%s: no files to read (names that begin with . or _ are skipped)", path)
	}
	return entries, err
}

func (disk) list(_ context.Context, path string) ([]Entry, error) {
	paths := []string{path}
	if _, err := os.Lstat(path); err != nil && strings.ContainsAny(path, wildcards) {
		if paths, err = glob(path); err != nil {
			return nil, Named(path, err)
		}
	}
	var l lister
	for _, p := range paths {
		if err := l.add(p); err != nil {
			return nil, err
		}
	}
	return l.entries, nil
}

func glob(pattern string) ([]string, error) {
	paths, err := doublestar.FilepathGlob(pattern, doublestar.WithFailOnIOErrors(), doublestar.WithNoHidden())
	if err != nil {
		return nil, err
	}
	// A matching folder is listed recursively, so drop every match that is inside another match.
	// Otherwise "**" would list a file once for each folder above it.
	matched := map[string]bool{}
	for _, p := range paths {
		matched[filepath.Clean(p)] = true
	}
	paths = slices.DeleteFunc(paths, func(p string) bool {
		for dir := filepath.Clean(p); dir != filepath.Dir(dir); {
			if dir = filepath.Dir(dir); matched[dir] {
				return true
			}
		}
		return hidden(filepath.Base(p)) && !hidden(filepath.Base(pattern))
	})
	if len(paths) == 0 {
		return nil, errNoMatch
	}
	slices.Sort(paths)
	return slices.Compact(paths), nil
}

// hidden reports whether name begins with "." or "_". This is Hadoop's convention for files that
// are not data, such as _SUCCESS and .part-0.crc. rulefold's manifest follows it too.
func hidden(name string) bool {
	return name != "." && name != ".." && (strings.HasPrefix(name, ".") || strings.HasPrefix(name, "_"))
}

func metadata(name string) bool { return name == schemas.ManifestName || name == Unfinished }

type lister struct {
	entries []Entry
	open    []fs.FileInfo // the folders being listed, outermost first
}

func (l *lister) add(path string) error {
	info, err := os.Stat(path)
	if err != nil {
		return Named(path, err)
	}
	if !info.IsDir() {
		inFolder, stream := len(l.open) > 0, !info.Mode().IsRegular()
		if inFolder && stream {
			return fmt.Errorf("%s: not a regular file; an input folder cannot contain pipes or devices", path)
		}
		l.entries = append(l.entries, Entry{
			Path: path, Size: info.Size(), Version: info.ModTime().UTC().Format(time.RFC3339Nano),
			Stream: stream, InFolder: inFolder, Metadata: inFolder && metadata(filepath.Base(path)),
		})
		return nil
	}
	if slices.ContainsFunc(l.open, func(dir fs.FileInfo) bool { return os.SameFile(dir, info) }) {
		return fmt.Errorf("%s: a symbolic link leads back to a folder that contains it; remove the link", path)
	}
	children, err := os.ReadDir(path)
	if err != nil {
		return Named(path, err)
	}
	l.open = append(l.open, info)
	for _, child := range children {
		if hidden(child.Name()) && !metadata(child.Name()) {
			continue
		}
		if err := l.add(filepath.Join(path, child.Name())); err != nil {
			return err
		}
	}
	l.open = l.open[:len(l.open)-1]
	return nil
}
