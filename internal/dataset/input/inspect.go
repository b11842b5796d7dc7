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

// headBytes is how many bytes at the start of a file are used to detect its encoding and line
// endings.
const headBytes = 64 << 10

// An inspection holds the state of detecting what one file contains. The kind of record is final
// only when all the files have been inspected, so an inspection keeps what it has learnt about both
// rules and pairs.
type inspection struct {
	said  Hints
	wants Wants
	// brief limits how much of the file is read. The extents are then suitable only for reading the
	// first records.
	brief bool
	file  *store.File

	Rows
	rules   Rules
	pairs   Pairs
	extents []Extent
	notes   []note
}

func newInspection(file ListedFile, said Hints) *inspection {
	return &inspection{said: said, Rows: Rows{Stored: file.Stored, Content: Content{Format: file.Format}}}
}

// An Inspected is the result of inspecting one file, as plain data that workers can exchange.
type Inspected struct {
	Rows    Rows
	Rules   Rules
	Pairs   Pairs
	Extents []Extent
	Notes   []note
}

// Inspect performs the part of [Listing.Plan] that depends on a single file, so that many workers
// can inspect files in parallel. Store the result in [ListedFile.Inspected], and Plan will not
// inspect that file again.
func (l *Listing) Inspect(ctx context.Context, file ListedFile, tempDir string) (*Inspected, error) {
	f := newInspection(file, l.Said)
	f.wants = l.Wants
	err := f.inspect(ctx, tempDir)
	return &Inspected{f.Rows, f.rules, f.pairs, f.extents, f.notes}, err
}

// A note is a warning about one line of a file. Files are inspected concurrently, so warnings are
// saved as notes and reported later, in the order of the files.
type note struct {
	Line int64
	Text string
}

func (f *inspection) warn(warn func(string)) {
	for _, n := range f.notes {
		warn(fmt.Sprintf("%s:%d: %s", f.Name, n.Line+1, n.Text))
	}
}

// inspect fills in the description of the file, and divides the file into extents.
func (f *inspection) inspect(ctx context.Context, tempDir string) (err error) {
	if f.file, err = f.open(ctx); err != nil {
		return err
	}
	defer f.file.Close()
	if f.wants.Kind == record.Sentences {
		return f.inspectSentences(ctx)
	}
	f.Weight, f.GroupBy, f.rules.Scores = f.wants.Weight, f.wants.GroupBy, f.said.Scores
	f.pairs = Pairs{PairOptions: f.said.Pairs, NoLinks: f.wants.Unlinked}
	f.pairs.TreeSide = "" // It is set later if the file turns out to have trees.

	switch isParquet, err := f.sniff(); {
	case err != nil:
		return err
	case isParquet && f.Compression != "":
		// Reading Parquet starts at the footer, and a compressed stream cannot seek there. So
		// decompress it to a temporary file first.
		if err := f.spool(ctx, tempDir, func() (io.ReadCloser, error) { return f.decompress(f.file.From(0)) }); err != nil {
			return err
		}
		return f.inspect(ctx, tempDir)
	case isParquet:
		return f.inspectParquet()
	case f.said.Format == Parquet:
		return errors.New("not a Parquet file; leave out --format to have the format detected")
	}
	s, err := f.inspectText()
	if err != nil {
		return err
	}
	if f.Weight != "" && !f.weighsByCount() {
		return errors.New("--weight names a Parquet column, but this is a text file; text supports only --weight " + CountWeight + ", for an LCFRS grammar or a rule table with counts")
	}
	f.extents = splitText(&f.Rows, f.splitSize())
	return f.inspectBeside(s)
}

// inspectText detects the format of a text file, and whether the file is a sheet. It returns a
// sample of the file's lines.
func (f *inspection) inspectText() (sample, error) {
	s, err := f.sampleText(f.file)
	if err != nil {
		return s, err
	}
	plainErr := f.setFormat(s)
	if f.Shard.Name != "" { // rulefold wrote this shard, so it is not a sheet.
		return s, plainErr
	}
	if f.said.Format != "" {
		f.Seems = s.guess()
	}
	search := sheetSearch{
		Format: f.said.Format, Column: f.said.Column, Keys: f.said.Pairs.Keys,
		Kind: f.wants.Kind, Prefer: f.prefers(s), Unlinked: f.wants.Unlinked,
	}
	switch s, err = f.asSheet(s, search); {
	case err != nil:
		return s, err
	case f.Sheet != nil:
		f.Format, f.Seems = f.Sheet.Format, ""
		return s, f.setFormat(s)
	case errors.Is(plainErr, rulefmt.ErrNoFormat):
		return s, fmt.Errorf("%w: this looks like %s; if that is wrong, specify the format with --format", rulefmt.ErrNoFormat, s.guess())
	}
	return s, plainErr
}

// asSheet marks the file as a sheet if that explains the sample s better than plain lines do. In
// that case it returns a new sample, of the lines that the sheet's rows are converted to. Otherwise
// it returns s.
func (f *inspection) asSheet(s sample, o sheetSearch) (sample, error) {
	l, err := findSheet(s, f.Format, o)
	if l == nil || err != nil {
		return s, err
	}
	f.Sheet, f.notes = &l.Sheet, append(f.notes, l.notes()...)
	if f.Sheet.Format == "" {
		f.Sheet.Format = record.PermutationFormat // The cells fit no format, so each row will be rejected.
	}
	f.Unread = l.unread()
	return f.sampleText(f.file)
}

// sniff examines the start of the file. It detects the compression and reports whether the content
// is Parquet. For text, it also detects the encoding, the line endings and a JSON array.
func (f *inspection) sniff() (isParquet bool, err error) {
	if compressed, rest := compression.FromPath(f.Name); f.Size == 0 && (compressed != "" || strings.HasSuffix(rest, ".parquet")) {
		return false, errors.New("the file is cut short: it is empty, which a compressed or Parquet file never is")
	}
	magic, err := io.ReadAll(io.LimitReader(f.file.From(0), compression.MagicLen))
	if err != nil {
		return false, err
	}
	f.Compression = compression.Detect(magic)
	head, err := f.head(f.file)
	if magic = head[:min(len(head), compression.MagicLen)]; err != nil || columnar.IsParquet(magic) {
		return err == nil, err
	}
	if inner := compression.Detect(magic); inner != "" {
		return false, fmt.Errorf("the file is compressed twice, with %s inside %s; decompress it once first", inner, f.Compression)
	}
	if f.wants.KeepUTF8 && f.said.Encoding != "" && f.isUTF8(head) {
		f.said.Encoding = ""
	}
	if err := cmp.Or(checkSignature(head), f.chooseEncoding(head)); err != nil {
		return false, err
	}
	if head, err = io.ReadAll(f.decode(bytes.NewReader(head))); err == nil && f.Encoding != "" {
		err = checkSignature(head) // Check again: PowerShell saves redirected output as UTF-16.
	}
	f.Array = arrayStart.Match(head)
	// Ignore a CR at the very end of the head, because the next byte of the file may be an LF.
	f.BareCR = !f.Array && !bytes.Contains(head, []byte("\n")) && bytes.Contains(bytes.TrimSuffix(head, []byte("\r")), []byte("\r"))
	return false, err
}

// head returns the first headBytes bytes of file, after decompression.
func (t *Text) head(file *store.File) ([]byte, error) {
	r, err := t.decompress(file.From(0))
	if err != nil {
		return nil, err
	}
	head, err := io.ReadAll(io.LimitReader(r, headBytes))
	return head, cmp.Or(err, r.Close())
}

// A sample holds the first non-blank lines of a file, from which its format is detected.
type sample struct {
	lines [][]byte
	// numbers holds the line number of each of lines, counting from 0 and including blank lines.
	numbers []int64
	seen    int64
	bytes   int
}

const sampleLines, sampleBytes = 1000, 1 << 20

// add adds line to the sample unless it is blank, and reports whether the sample has room for more.
func (s *sample) add(line []byte) bool {
	if !scan.IsBlank(line) {
		s.lines, s.numbers = append(s.lines, slices.Clone(line)), append(s.numbers, s.seen)
		s.bytes += len(line)
	}
	s.seen++
	return len(s.lines) < sampleLines && s.bytes < sampleBytes
}

// count returns how many elements of all satisfy test.
func count[T any](all []T, test func(T) bool) (n int) {
	for _, one := range all {
		if test(one) {
			n++
		}
	}
	return n
}

// most reports whether more than half of lines satisfy test.
func most(lines [][]byte, test func([]byte) bool) bool { return 2*count(lines, test) > len(lines) }

func (f *Rows) sampleText(file *store.File) (s sample, err error) {
	lines, err := f.openLines(file.From(0), 0)
	if err != nil {
		return s, err
	}
	defer lines.close()
	var fault error
	for more := true; more && lines.next(); {
		if lines.aside || lines.fault != nil {
			// Skip lines that cannot help to detect the format. A bad row of a sheet is not
			// remembered as a fault, because the file is already known to be a sheet.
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
