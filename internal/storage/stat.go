package storage

import (
	"os"
	"path/filepath"
)

// IsDir reports whether path is a folder.
func IsDir(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir()
}

// isStream reports whether path is a pipe or a device.
func isStream(path string) bool {
	info, err := os.Stat(path)
	return err == nil && !info.IsDir() && !info.Mode().IsRegular()
}

// Within reports whether path is outer or lies below it, however the two are
// spelled or linked. Neither has to exist.
func Within(path, outer string) bool {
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

// Names returns the names of everything in a folder, hidden or not.
func Names(dir string) ([]string, error) {
	children, err := os.ReadDir(dir)
	names := make([]string, len(children))
	for i, child := range children {
		names[i] = child.Name()
	}
	return names, err
}

// Beside returns the path of a file next to path, named as it is but with a
// suffix.
func Beside(path, suffix string) string {
	path = filepath.Clean(path)
	if name := filepath.Base(path); name == "." || name == ".." {
		path = resolve(path)
	}
	return path + suffix
}

// Is reports whether a reader or writer is the open file at path.
func Is(stream any, path string) bool {
	f, ok := stream.(*os.File)
	if !ok {
		return false
	}
	open, _ := f.Stat()
	named, _ := os.Stat(path)
	return os.SameFile(open, named)
}
