package store

// A Space is the room that is left on one disk.
type Space struct {
	// Disk is the same for all folders that share the room.
	Disk  string
	Bytes int64
}

// FreeSpace returns the room for new files in a folder. It reports false if there is no
// telling, as in Cloud Storage.
func FreeSpace(dir string) (Space, bool) {
	if IsRemote(dir) {
		return Space{}, false
	}
	return freeSpace(dir)
}
