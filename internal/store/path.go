package store

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
)

// The name of an object is taken as it is: slashes only seem to make folders,
// and "." and ".." mean nothing.

const scheme = "gs://"

// IsRemote reports whether path is in Cloud Storage.
func IsRemote(path string) bool { return strings.HasPrefix(path, scheme) }

func cutBucket(path string) (bucket, name string) {
	bucket, name, _ = strings.Cut(strings.TrimPrefix(path, scheme), "/")
	return bucket, name
}

var url = regexp.MustCompile(`^[a-z][a-z0-9]+://`)

// CheckPath returns an error if path is a URL that cannot be used.
func CheckPath(path string) error {
	if bucket, _ := cutBucket(path); url.MatchString(path) && (!IsRemote(path) || bucket == "") {
		return fmt.Errorf("%s: only local paths and gs://BUCKET/NAME can be used", path)
	}
	return nil
}

// Clean returns a path without a final slash and, if it is local, without "." and "..".
func Clean(path string) string {
	if IsRemote(path) {
		return strings.TrimRight(path, "/")
	}
	return filepath.Clean(path)
}

// Join returns the path of a name in a folder.
func Join(dir, name string) string {
	if IsRemote(dir) {
		return Clean(dir) + "/" + name
	}
	return filepath.Join(dir, name)
}

// Split returns the folder that path is in, and its name there. A bucket is in
// itself, with no name.
func Split(path string) (dir, name string) {
	if path = Clean(path); !IsRemote(path) {
		return filepath.Dir(path), filepath.Base(path)
	}
	if i := strings.LastIndexByte(path, '/'); i >= len(scheme) {
		return path[:i], path[i+1:]
	}
	return path, ""
}

// Abs returns a path that means the same in any working directory.
func Abs(path string) (string, error) {
	if IsRemote(path) {
		return path, nil
	}
	return filepath.Abs(path)
}

// Beside returns the path of a file next to path, named as it is but with a
// suffix.
func Beside(path, suffix string) string {
	if _, name := Split(path); name == "." || name == ".." {
		path = resolve(path)
	}
	return Clean(path) + suffix
}

// IsDir reports whether path is a folder on this machine.
func IsDir(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir()
}

// Within reports whether path is outer or lies below it, however the two are
// spelled or linked. Neither has to exist.
func Within(path, outer string) bool {
	if IsRemote(path) || IsRemote(outer) {
		return strings.HasPrefix(Clean(path)+"/", Clean(outer)+"/")
	}
	outerInfo, _ := os.Stat(outer)
	path, outer = resolve(path), resolve(outer)
	for ; path != outer; path = filepath.Dir(path) {
		if info, err := os.Stat(path); err == nil && os.SameFile(info, outerInfo) {
			return true
		}
		if path == filepath.Dir(path) {
			return false
		}
	}
	return true
}

// resolve returns path as an absolute one, with the links in as much of it as
// exists followed.
func resolve(path string) string {
	if IsRemote(path) {
		return Clean(path)
	}
	if abs, err := filepath.Abs(path); err == nil {
		path = abs
	}
	if target, err := filepath.EvalSymlinks(path); err == nil {
		return target
	}
	if dir := filepath.Dir(path); dir != path {
		return filepath.Join(resolve(dir), filepath.Base(path))
	}
	return path
}
