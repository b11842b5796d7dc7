package store

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
)

// The name of a Cloud Storage object is used literally. Slashes in it only simulate folders, and
// "." and ".." have no special meaning.

const scheme = "gs://"

// IsRemote reports whether path is in Cloud Storage.
func IsRemote(path string) bool { return strings.HasPrefix(path, scheme) }

func cutBucket(path string) (bucket, name string) {
	bucket, name, _ = strings.Cut(strings.TrimPrefix(path, scheme), "/")
	return bucket, name
}

var url = regexp.MustCompile(`^[a-z][a-z0-9]+://`)

// CheckPath returns an error if path is a URL with a scheme other than gs://, or with no bucket.
func CheckPath(path string) error {
	if bucket, _ := cutBucket(path); url.MatchString(path) && (!IsRemote(path) || bucket == "") {
		return fmt.Errorf("%s: only local paths and gs://BUCKET/NAME can be used", path)
	}
	return nil
}

// Clean removes any trailing slash from path. It also resolves "." and ".." in a local path.
func Clean(path string) string {
	if IsRemote(path) {
		return strings.TrimRight(path, "/")
	}
	return filepath.Clean(path)
}

// Join returns the path of the child of dir that is called name.
func Join(dir, name string) string {
	if IsRemote(dir) {
		return Clean(dir) + "/" + name
	}
	return filepath.Join(dir, name)
}

// Split returns the parent folder of path and the last element of path. For a bucket, it returns
// the bucket itself and an empty name.
func Split(path string) (dir, name string) {
	if path = Clean(path); !IsRemote(path) {
		return filepath.Dir(path), filepath.Base(path)
	}
	if i := strings.LastIndexByte(path, '/'); i >= len(scheme) {
		return path[:i], path[i+1:]
	}
	return path, ""
}

// Abs returns an absolute form of path. A Cloud Storage path is already absolute.
func Abs(path string) (string, error) {
	if IsRemote(path) {
		return path, nil
	}
	return filepath.Abs(path)
}

// Beside returns the path of a sibling of path, named by appending suffix to path's name. For
// example, Beside("out/", ".rejects") is "out.rejects".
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

// Within reports whether path is the same as outer or is inside it. It sees through symbolic links
// and different spellings of the same path. Neither path has to exist.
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

// resolve makes path absolute, and follows the symbolic links in the longest prefix of path that
// exists.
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
