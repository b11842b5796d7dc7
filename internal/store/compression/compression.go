// Package compression recognizes, reads and writes compressed files.
package compression

import (
	"bufio"
	stdbzip2 "compress/bzip2"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/dsnet/compress/bzip2"
	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"
	"github.com/ulikunitz/xz/lzma"
)

// MagicLen is how many of a file's first bytes [Detect] needs.
const MagicLen = 10

// bufferBytes is read ahead of a decoder, since some read a byte at a time.
const bufferBytes = 256 << 10

// A codec is one compression format. In each of them, whole streams joined end
// to end are a valid file, which lets shards be compressed in parallel.
type codec struct {
	ext    string
	magic  *regexp.Regexp // matched against hexadecimal digits
	reader func(*source) (io.ReadCloser, error)
	writer func(io.Writer) (io.WriteCloser, error)
}

var codecs = map[string]codec{
	"gzip": {
		".gz", regexp.MustCompile(`^1f8b`),
		func(s *source) (io.ReadCloser, error) {
			return newPadded(s, 10, gzip.ErrHeader, func(r io.Reader) (io.Reader, error) { return gzip.NewReader(r) })
		},
		func(w io.Writer) (io.WriteCloser, error) { return gzip.NewWriter(w), nil },
	},
	"bzip2": {
		// "BZh" could start a word, so the first block's marker is required too.
		".bz2", regexp.MustCompile(`^425a683[1-9](314159265359|177245385090|.{0,10}$)`),
		func(s *source) (io.ReadCloser, error) {
			const noStream = stdbzip2.StructuralError("bad magic value in continuation file")
			return newPadded(s, 2, noStream, func(r io.Reader) (io.Reader, error) { return stdbzip2.NewReader(r), nil })
		},
		func(w io.Writer) (io.WriteCloser, error) { return bzip2.NewWriter(w, nil) },
	},
	"zstd": {
		// Parallel compressors open with a skippable frame.
		".zst", regexp.MustCompile(`^(28b52ffd|5.2a4d18)`),
		func(s *source) (io.ReadCloser, error) {
			d, err := zstd.NewReader(bufio.NewReaderSize(s, bufferBytes), zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(maxWindow))
			if err != nil {
				return nil, err
			}
			return d.IOReadCloser(), nil
		},
		func(w io.Writer) (io.WriteCloser, error) {
			return zstd.NewWriter(w, zstd.WithEncoderConcurrency(1), zstd.WithZeroFrames(true))
		},
	},
	"xz": {
		".xz", regexp.MustCompile(`^fd377a585a00`),
		newXZReader,
		func(w io.Writer) (io.WriteCloser, error) { return xz.NewWriter(w) },
	},
}

// Detect names the compression of a file that starts with head, or returns ""
// if it has none.
func Detect(head []byte) string {
	digits := hex.EncodeToString(head)
	for name, c := range codecs {
		if c.magic.MatchString(digits) {
			return name
		}
	}
	return ""
}

// FromPath names the compression that a file name's extension asks for, if
// any, and returns the name without that extension.
func FromPath(path string) (name, rest string) {
	ext := filepath.Ext(path)
	for name, c := range codecs {
		if strings.EqualFold(ext, c.ext) {
			return name, strings.TrimSuffix(path, ext)
		}
	}
	return "", path
}

// NewReader decompresses r, which is plain if name is "", as far as its
// [Allowance]. Closing the result does not close r.
func NewReader(name string, r io.Reader) (io.ReadCloser, error) {
	if name == "" {
		return io.NopCloser(r), nil
	}
	in := &source{r: r}
	d, err := codecs[name].reader(in)
	if err != nil {
		return nil, failure(name, err)
	}
	return &guard{ReadCloser: d, name: name, in: in}, nil
}

// A cutShort is the error of a file, in the format that it names, that ends too soon.
type cutShort string

func (name cutShort) Error() string { return "the " + string(name) + " file is cut short" }

func (cutShort) Unwrap() error { return io.ErrUnexpectedEOF }

func failure(name string, err error) error {
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return cutShort(name)
	}
	return fmt.Errorf("cannot decompress the %s file: %w", name, explain(err))
}

// explain gives the cause of those errors of the libraries that do not name it.
func explain(err error) error {
	_, largeDictionary := errors.AsType[*lzma.ErrDictSize](err)
	switch {
	case largeDictionary:
		return fmt.Errorf("its dictionary is past the limit of %d MiB; decompress it first", maxWindow>>20)
	case errors.Is(err, zstd.ErrWindowSizeExceeded), errors.Is(err, zstd.ErrDecoderSizeExceeded):
		return fmt.Errorf("its window size is past the limit of %d MiB, unless it is damaged; decompress it first, with zstd -d --long=31", maxWindow>>20)
	case errors.Is(err, zstd.ErrMagicMismatch):
		return errTrailing
	}
	return err
}

// NewWriter compresses into w, or leaves the bytes plain if name is "".
// Closing the result does not close w.
func NewWriter(name string, w io.Writer) (io.WriteCloser, error) {
	if name == "" {
		return plain{w}, nil
	}
	return codecs[name].writer(w)
}

type plain struct{ io.Writer }

func (plain) Close() error { return nil }
