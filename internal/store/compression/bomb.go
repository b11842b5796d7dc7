package compression

import (
	"fmt"
	"io"
)

const (
	// Grammars and treebanks compress by 5 to 30 times.
	maxRatio = 200
	// A small file that repeats itself, as one made for a test does, can exceed
	// any ratio. This much is let through regardless, and takes seconds to read.
	freeBytes = 1 << 30

	// maxWindow is the most history that a zstd or xz stream may have its reader
	// hold. It is what zstd --long uses, and twice what xz -9 does.
	maxWindow = 128 << 20
)

// ErrBomb is the error for data that expands past its [Allowance].
var ErrBomb = fmt.Errorf("it expands past the limit of %d GiB plus %d times its size, as a compression bomb does", freeBytes>>30, maxRatio)

// Allowance returns the most that n compressed bytes may expand to. It keeps the
// time and the disk that a job takes in proportion to its input.
func Allowance(n int64) int64 { return freeBytes + maxRatio*n }

// A guard fails once a decompressor has passed the allowance for what it has read.
type guard struct {
	io.ReadCloser
	name string
	in   *source
	out  int64
}

func (g *guard) Read(p []byte) (int, error) {
	if g.out > Allowance(g.in.size) {
		return 0, failure(g.name, fmt.Errorf("%w; if it is none, decompress it first", ErrBomb))
	}
	n, err := g.ReadCloser.Read(p)
	g.out += int64(n)
	if err != nil && err != io.EOF { //nolint:errorlint // One that wraps it is no clean end.
		err = failure(g.name, err)
	}
	return n, err
}
