// Package compression detects, reads and writes files compressed with gzip, bzip2, zstd or xz.
//
// A format is identified by its name, such as "gzip", and the name "" means no compression.
// [Detect] finds the format from a file's first bytes, and [FromPath] from its extension.
// [NewReader] decompresses and [NewWriter] compresses. A reader fails on a truncated file, and on a
// compression bomb: a file that expands beyond its [Allowance].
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

// bufferBytes is the size of a decoder's input buffer. Some decoders read one byte at a time.
const bufferBytes = 256 << 10

// A codec is one compression format. In every format, concatenating complete streams produces a
// valid file, so the shards of an output can be compressed in parallel.
type codec struct {
	ext    string
	magic  *regexp.Regexp // matched against the file's first bytes, in hexadecimal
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
		// Parallel compressors start the file with a skippable frame.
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

// Detect returns the name of the compression format of a file that starts with head, or "" if the
// file is not compressed.
func Detect(head []byte) string {
	digits := hex.EncodeToString(head)
	for name, c := range codecs {
		if c.magic.MatchString(digits) {
			return name
		}
	}
	return ""
}

// FromPath returns the name of the compression format that path's extension indicates, and path
// without that extension. If the extension indicates none, it returns "" and path.
func FromPath(path string) (name, rest string) {
	ext := filepath.Ext(path)
	for name, c := range codecs {
		if strings.EqualFold(ext, c.ext) {
			return name, strings.TrimSuffix(path, ext)
		}
	}
	return "", path
}

// NewReader returns a reader that decompresses r from the named format, or passes r through if name
// is "". Reading fails with [ErrBomb] if the data expands beyond its [Allowance]. Closing the
// reader does not close r.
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

// A cutShort is the error for a truncated file. Its value is the name of the file's format.
type cutShort string

func (name cutShort) Error() string { return "the " + string(name) + " file is cut short" }

func (cutShort) Unwrap() error { return io.ErrUnexpectedEOF }

func failure(name string, err error) error {
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return cutShort(name)
	}
	return fmt.Errorf("cannot decompress the %s file: %w", name, explain(err))
}

// explain replaces some obscure errors of the decompression libraries with messages that state the
// cause.
func explain(err error) error {
	_, largeDictionary := errors.AsType[*lzma.ErrDictSize](err)
	switch {
	case largeDictionary:
		return fmt.Errorf("its dictionary exceeds the limit of %d MiB; decompress the file first", maxWindow>>20)
	case errors.Is(err, zstd.ErrWindowSizeExceeded), errors.Is(err, zstd.ErrDecoderSizeExceeded):
		return fmt.Errorf("its window size exceeds the limit of %d MiB, or it is damaged; decompress it first with zstd -d --long=31", maxWindow>>20)
	case errors.Is(err, zstd.ErrMagicMismatch):
		return errTrailing
	}
	return err
}

// NewWriter returns a writer that compresses into w in the named format, or passes the bytes
// through if name is "". Closing the writer does not close w.
func NewWriter(name string, w io.Writer) (io.WriteCloser, error) {
	if name == "" {
		return plain{w}, nil
	}
	return codecs[name].writer(w)
}

type plain struct{ io.Writer }

func (plain) Close() error { return nil }
