package store

import "golang.org/x/sys/unix"

// exchange atomically swaps the folders at a and b. It fails if the file system cannot do that.
func exchange(a, b string) error {
	return unix.Renameat2(unix.AT_FDCWD, a, unix.AT_FDCWD, b, unix.RENAME_EXCHANGE)
}
