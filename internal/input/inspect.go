package input

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"io"
	"slices"
	"strings"

	"github.com/rulefold/rulefold/internal/columnar"
	"github.com/rulefold/rulefold/internal/compression"
	"github.com/rulefold/rulefold/internal/lcfrsfmt"
	"github.com/rulefold/rulefold/internal/storage"
)

// headBytes is how much of a file decides its encoding and its line ending.
const headBytes = 64 << 10

// inspect fills in f from the file's content, and returns its work items.
func inspect(ctx context.Context, f *File, o Options) ([]Item, error) {
	file, err := f.pin(ctx)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	f.Scores, f.Pairs = o.Scores, o.Pairs
	f.Pairs.NoLinks = o.Unlinked
	f.Pairs.TreeSide = "" // until it is known to have trees

	isParquet, err := f.sniff(file, o.Encoding)
	switch {
	case err != nil:
		return nil, err
	case isParquet && f.Compression != "":
		// Parquet is read from its end, which a compressed stream cannot do.
		if err := f.spool(ctx, o.TempDir, func() (io.ReadCloser, error) { return f.decompress(file.From(0)) }); err != nil {
			return nil, err
		}
		return inspect(ctx, f, o)
	case isParquet:
		return inspectParquet(f, file, o)
	case o.Format == Parquet:
		return nil, errors.New("not a Parquet file")
	}
	s, err := f.sampleText(file)
	if err != nil {
		return nil, err
	}
	if err := f.setFormat(o, s); err != nil {
		return nil, err
	}
	if f.Weight = o.Weight; f.Weight != "" && (f.Weight != CountWeight || lcfrsfmt.Lookup(f.Format) == nil) {
		return nil, errors.New("--weight names a column, and this is not a Parquet file; only an LCFRS grammar has a " + CountWeight)
	}
	return splitText(f), nil
}

// sniff finds out how the file's bytes become text, unless they are Parquet.
func (f *File) sniff(file *storage.File, encoding string) (isParquet bool, err error) {
	if compressed, rest := compression.FromPath(f.Name); f.Size == 0 && (compressed != "" || strings.HasSuffix(rest, ".parquet")) {
		return false, errors.New("the file is cut short: it is empty")
	}
	magic, err := io.ReadAll(io.LimitReader(file.From(0), compression.MagicLen))
	if err != nil {
		return false, err
	}
	f.Compression = compression.Detect(magic)
	head, err := f.head(file)
	switch {
	case err != nil || columnar.IsParquet(head[:min(len(head), compression.MagicLen)]):
		return err == nil, err
	case len(head) > 262 && string(head[257:262]) == "ustar" && head[99] == 0:
		return false, errors.New("this is a tar archive; unpack it first")
	}
	if f.Encoding, err = chooseEncoding(head, encoding); err != nil {
		return false, err
	}
	head, err = io.ReadAll(f.decode(bytes.NewReader(head)))
	// A CR at the very end of the head may have its LF just beyond it.
	f.BareCR = !bytes.Contains(head, []byte("\n")) && bytes.Contains(bytes.TrimSuffix(head, []byte("\r")), []byte("\r"))
	return false, err
}

// head returns the start of the file's content.
func (f *File) head(file *storage.File) ([]byte, error) {
	r, err := f.decompress(file.From(0))
	if err != nil {
		return nil, err
	}
	head, err := io.ReadAll(io.LimitReader(r, headBytes))
	return head, cmp.Or(err, r.Close())
}

// A sample collects the first lines of a file, to tell its format by.
type sample struct {
	lines [][]byte
	bytes int
}

// add adds a line, and reports whether more are wanted.
func (s *sample) add(line []byte) bool {
	if !blank(line) {
		s.lines = append(s.lines, slices.Clone(line))
		s.bytes += len(line)
	}
	return len(s.lines) < 1000 && s.bytes < 1<<20
}

func (f *File) sampleText(file *storage.File) (s sample, err error) {
	lines, err := f.openLines(file.From(0), 0)
	if err != nil {
		return s, err
	}
	defer lines.close()
	var fault error
	for more := true; more && lines.next(); {
		if lines.fault != nil {
			fault = cmp.Or(fault, lines.fault)
			continue
		}
		more = s.add(lines.text)
	}
	if len(s.lines) == 0 {
		return s, cmp.Or(lines.err, fault)
	}
	return s, lines.err
}
