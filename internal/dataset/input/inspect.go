package input

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/rulefold/rulefold/internal/format/rulefmt"
	"github.com/rulefold/rulefold/internal/format/scan"
	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/internal/store"
	"github.com/rulefold/rulefold/internal/store/columnar"
	"github.com/rulefold/rulefold/internal/store/compression"
)

// headBytes is how much of a file decides its encoding and its line ending.
const headBytes = 64 << 10

// inspect fills in f from the file's content, and returns its splits.
func inspect(ctx context.Context, f *File, o Options) ([]Split, error) {
	file, err := f.pin(ctx)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	f.Scores, f.Pairs = o.Scores, o.Pairs
	f.Pairs.NoLinks = o.Unlinked
	f.Pairs.TreeSide = "" // until it is known to have trees

	isParquet, err := f.sniff(file, o)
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
	if err := f.inspectText(file, o); err != nil {
		return nil, err
	}
	if f.Weight = o.Weight; f.Weight != "" && (f.Weight != CountWeight || !f.holdsCounts()) {
		return nil, errors.New("--weight names a column, and this is not a Parquet file; in text, an LCFRS grammar or a rule table with counts has a " + CountWeight)
	}
	return splitText(f), nil
}

// inspectText finds the format of the file's lines, or of its rows if it is a table.
func (f *File) inspectText(file *store.File, o Options) error {
	s, err := f.sampleText(file)
	if err != nil {
		return err
	}
	plainErr := f.setFormat(o, s)
	if f.Shard.Name != "" { // We wrote it.
		return plainErr
	}
	if o.Format != "" {
		f.Seems = s.guess()
	}
	switch s, err = f.asSheet(file, s, o); {
	case err != nil:
		return err
	case f.Sheet != nil:
		f.Format, f.Seems = f.Sheet.Format, ""
		return f.setFormat(o, s)
	case errors.Is(plainErr, rulefmt.ErrNoFormat):
		return fmt.Errorf("%w: this looks like %s; if it does hold records, name their format with --format", rulefmt.ErrNoFormat, s.guess())
	}
	return plainErr
}

// asSheet has the file read as a table if its sample is better read so, and returns the sample as it then is.
func (f *File) asSheet(file *store.File, s sample, o Options) (sample, error) {
	l, err := findSheet(s, f.Format, o)
	if l == nil || err != nil {
		return s, err
	}
	f.Sheet, f.notes = &l.Sheet, append(f.notes, l.notes()...)
	if f.Sheet.Format == "" {
		f.Sheet.Format = record.PermutationFormat // Whatever its cells hold, they are rejected one by one.
	}
	f.Unread = l.unread()
	return f.sampleText(file)
}

// sniff finds out how the file's bytes become text, unless they are Parquet.
func (f *File) sniff(file *store.File, o Options) (isParquet bool, err error) {
	if compressed, rest := compression.FromPath(f.Name); f.Size == 0 && (compressed != "" || strings.HasSuffix(rest, ".parquet")) {
		return false, errors.New("the file is cut short: it is empty")
	}
	magic, err := io.ReadAll(io.LimitReader(file.From(0), compression.MagicLen))
	if err != nil {
		return false, err
	}
	f.Compression = compression.Detect(magic)
	head, err := f.head(file)
	if magic = head[:min(len(head), compression.MagicLen)]; err != nil || columnar.IsParquet(magic) {
		return err == nil, err
	}
	if inner := compression.Detect(magic); inner != "" {
		return false, fmt.Errorf("the file is compressed twice, with %s inside %s; decompress it once first", inner, f.Compression)
	}
	if o.KeepUTF8 && o.Encoding != "" && f.isUTF8(file) {
		o.Encoding = ""
	}
	if err := cmp.Or(checkSignature(head), f.chooseEncoding(head, o)); err != nil {
		return false, err
	}
	if head, err = io.ReadAll(f.decode(bytes.NewReader(head))); err == nil && f.Encoding != "" {
		err = checkSignature(head) // PowerShell redirects a result in UTF-16.
	}
	f.Array = arrayStart.Match(head)
	// A CR at the very end of the head may have its LF just beyond it.
	f.BareCR = !f.Array && !bytes.Contains(head, []byte("\n")) && bytes.Contains(bytes.TrimSuffix(head, []byte("\r")), []byte("\r"))
	return false, err
}

// head returns the start of the file's content.
func (f *File) head(file *store.File) ([]byte, error) {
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
	// numbers has the place of each among all that were seen, counting from 0.
	numbers []int64
	seen    int64
	bytes   int
}

const sampleLines = 1000

// add adds a line, and reports whether more are wanted.
func (s *sample) add(line []byte) bool {
	if !scan.IsBlank(line) {
		s.lines, s.numbers = append(s.lines, slices.Clone(line)), append(s.numbers, s.seen)
		s.bytes += len(line)
	}
	s.seen++
	return len(s.lines) < sampleLines && s.bytes < 1<<20
}

func (f *File) sampleText(file *store.File) (s sample, err error) {
	lines, err := f.openLines(file.From(0), 0)
	if err != nil {
		return s, err
	}
	defer lines.close()
	var fault error
	for more := true; more && lines.next(); {
		if lines.aside || lines.fault != nil {
			// A bad row shows nothing about the file that is not known.
			if s.seen++; f.Sheet == nil && fault == nil && lines.fault != nil {
				fault = lines.locate(lines.fault)
			}
			continue
		}
		more = s.add(lines.text)
	}
	if len(s.lines) == 0 {
		return s, cmp.Or(lines.err, fault)
	}
	return s, lines.err
}
