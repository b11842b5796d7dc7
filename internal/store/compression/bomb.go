package compression

import (
	"fmt"
	"io"
)

const (
	// maxRatio is the largest compression ratio allowed. Real grammars and treebanks have ratios of
	// 5 to 30.
	maxRatio = 200
	// freeBytes is allowed regardless of the ratio, because a small repetitive file, such as a test
	// input, can exceed any ratio. Reading this much takes only seconds.
	freeBytes = 1 << 30

	// maxWindow limits the history that a zstd or xz decoder keeps in memory. It is the window size
	// of zstd --long, and twice the dictionary size of xz -9.
	maxWindow = 128 << 20
)

// ErrBomb is the error for data that expands past its [Allowance].
var ErrBomb = fmt.Errorf("it expands to more than %d GiB plus %d times its size, so it may be a compression bomb", freeBytes>>30, maxRatio)

// Allowance returns the largest size that n compressed bytes may expand to. The limit keeps a job's
// time and disk use proportional to the size of its input.
func Allowance(n int64) int64 { return freeBytes + maxRatio*n }

// A guard wraps a decompressor, and fails once the output exceeds the [Allowance] for the
// compressed bytes read so far.
type guard struct {
	io.ReadCloser
	name string
	in   *source
	out  int64
}

func (g *guard) Read(p []byte) (int, error) {
	if g.out > Allowance(g.in.size) {
		return 0, failure(g.name, fmt.Errorf("%w; if you trust the file, decompress it first", ErrBomb))
	}
	n, err := g.ReadCloser.Read(p)
	g.out += int64(n)
	if err != nil && err != io.EOF { //nolint:errorlint // A wrapped io.EOF is not a clean end of file.
		err = failure(g.name, err)
	}
	return n, err
}
