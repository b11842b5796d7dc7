package store

// A Space describes the free space on one disk.
type Space struct {
	// Disk identifies the disk. Folders with the same Disk share the same free space.
	Disk  string
	Bytes int64
}

// FreeSpace returns the space available for new files in dir. It reports false if that cannot be
// determined, as in Cloud Storage.
func FreeSpace(dir string) (Space, bool) {
	if IsRemote(dir) {
		return Space{}, false
	}
	return freeSpace(dir)
}
