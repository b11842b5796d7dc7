package input

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/rulefold/rulefold/internal/columnar"
	"github.com/rulefold/rulefold/internal/compression"
	"github.com/rulefold/rulefold/internal/rulefmt"
	"github.com/rulefold/rulefold/internal/storage"
	"github.com/rulefold/rulefold/internal/synthetic"
	"github.com/rulefold/rulefold/schemas"
)

// headBytes is how much of a file decides its encoding and its line ending.
const headBytes = 64 << 10

// inspect fills in f from the file's content, and returns its work items.
func inspect(ctx context.Context, f *File, o Options) ([]Item, error) {
	file, err := storage.Open(ctx, f.Path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	f.Size, f.Scores = file.Size(), o.Scores

	magic, err := io.ReadAll(io.LimitReader(file.From(0), compression.MagicLen))
	if err != nil {
		return nil, err
	}
	if compressed, rest := compression.FromPath(f.Name); f.Size == 0 && (compressed != "" || strings.HasSuffix(rest, ".parquet")) {
		return nil, errors.New("the file is cut short: it is empty")
	}
	if columnar.IsParquet(magic) {
		return inspectParquet(f, file, o)
	}
	f.Compression = compression.Detect(magic)

	head, err := f.head(file)
	if err != nil {
		return nil, err
	}
	if columnar.IsParquet(head) {
		// Parquet is read from its end, which a compressed stream cannot do.
		f.Path, err = storage.Spool(ctx, o.TempDir, func() (io.ReadCloser, error) { return f.decompress(file.From(0)) })
		if err != nil {
			return nil, err
		}
		return inspect(ctx, f, o)
	}
	switch {
	case o.Format == Parquet:
		return nil, errors.New("not a Parquet file")
	case len(head) > 262 && string(head[257:262]) == "ustar" && head[99] == 0:
		return nil, errors.New("this is a tar archive; unpack it first")
	}
	if f.Encoding, err = chooseEncoding(head, o.Encoding); err != nil {
		return nil, err
	}
	if head, err = io.ReadAll(f.decode(bytes.NewReader(head))); err != nil {
		return nil, err
	}
	// A CR at the very end of the head may have its LF just beyond it.
	f.BareCR = !bytes.Contains(head, []byte("\n")) && bytes.Contains(bytes.TrimSuffix(head, []byte("\r")), []byte("\r"))
	return splitText(f), inspectText(f, file, o)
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
	if len(bytes.Trim(line, " \t")) > 0 {
		s.lines = append(s.lines, slices.Clone(line))
		s.bytes += len(line)
	}
	return len(s.lines) < 1000 && s.bytes < 1<<20
}

// setFormat gives f the named format or, without a name, that of the sample.
func (f *File) setFormat(name string, s sample) error {
	if name == Parquet {
		name = ""
	}
	format, err := rulefmt.Choose(name, s.lines)
	if format == nil {
		return err
	}
	f.Format = format.Name
	if format.Scale != "" {
		f.Scale = cmp.Or(f.Scores, format.Scale)
	}
	if len(s.lines) > 0 && bytes.HasSuffix(s.lines[0], []byte(synthetic.Feature)) {
		f.Synthetic = cmp.Or(f.Synthetic, "rulefold generate")
	}
	return nil
}

func inspectText(f *File, file *storage.File, o Options) error {
	lines, err := f.openLines(file.From(0), 0)
	if err != nil {
		return err
	}
	defer lines.close()
	var s sample
	var fault error
	for more := true; more && lines.next(); {
		if lines.fault != nil {
			fault = cmp.Or(fault, lines.fault)
			continue
		}
		more = s.add(lines.text)
	}
	if len(s.lines) == 0 && fault != nil {
		return cmp.Or(lines.err, fault)
	}
	return cmp.Or(lines.err, f.setFormat(o.Format, s))
}

func inspectParquet(f *File, file *storage.File, o Options) ([]Item, error) {
	footer, err := columnar.Open(file, f.Size)
	if err != nil {
		return nil, err
	}
	if err := checkVersion(footer); err != nil {
		return nil, err
	}
	f.Parquet, f.Column = true, cmp.Or(o.Column, permutationColumn)
	f.Synthetic = footer.Metadata(schemas.SyntheticKey)
	column, err := footer.Column(f.Column)
	if err != nil {
		return nil, err
	}

	groups := footer.Groups()
	switch {
	case !slices.ContainsFunc(groups, func(g columnar.Group) bool { return g.Rows > 0 }):
	case column.IsText():
		err = inspectTextColumn(f, file, column, groups, o.Format)
	default:
		err = inspectListColumn(f, file, footer)
	}
	f.Unread = slices.DeleteFunc(footer.Names(), func(name string) bool {
		return f.Format == "" || name == f.Column || f.Stored && slices.Contains(storedColumns[:], name)
	})
	return splitParquet(groups, o.Whole || column.IsText()), err
}

// checkVersion refuses one of our own files that this release would misread.
func checkVersion(footer *columnar.File) error {
	switch schema := footer.Metadata(schemas.SchemaKey); schema {
	case "":
		return nil
	case schemas.RuleSchema:
	default:
		return fmt.Errorf("it holds %q records, not rules", schema)
	}
	text := footer.Metadata(schemas.VersionKey)
	if version, err := strconv.Atoi(text); err != nil || version > schemas.RuleVersion {
		return fmt.Errorf("its schema has version %q, and this rulefold reads up to %d; a newer release is needed", text, schemas.RuleVersion)
	}
	return nil
}

func inspectTextColumn(f *File, file *storage.File, column columnar.Column, groups []columnar.Group, format string) error {
	var s sample
	more := true
	for group := 0; more && group < len(groups); group++ {
		texts := column.Strings(file, group)
		for row := int64(0); more && row < groups[group].Rows; row++ {
			text, err := texts.Next()
			if err != nil {
				texts.Close()
				return err
			}
			text, _ = cutLineEnding(text)
			more = s.add(text)
		}
		texts.Close()
	}
	return f.setFormat(format, s)
}

// inspectListColumn finds out whether the rules' text is stored beside their
// permutations. It goes by the columns, because a query engine that filters
// one of our files keeps those but drops the metadata.
func inspectListColumn(f *File, file *storage.File, footer *columnar.File) error {
	f.Format = PermutationFormat
	columns, ok := findStored(footer)
	if !ok || f.Column != permutationColumn {
		return nil
	}
	format, err := columns[storedFormat].StringAt(file, 0)
	if err != nil || !slices.Contains(rulefmt.Names(), format) {
		return err
	}
	f.Stored, f.Format = true, format
	if columns[storedScale] == nil {
		return nil
	}
	if f.Scale, err = columns[storedScale].StringAt(file, 0); f.Scale != "" {
		f.Scale = cmp.Or(f.Scores, f.Scale)
	}
	return err
}
