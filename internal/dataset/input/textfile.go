package input

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/rulefold/rulefold/internal/format/scan"
	"github.com/rulefold/rulefold/internal/progress"
	"github.com/rulefold/rulefold/internal/store"
)

// A TextFile is a file that is always read whole, line by line, such as a language model or a list
// of sentences. It is plain data, so it can be sent to workers.
type TextFile struct {
	Rows Rows
	// Phase, if set, is the phase of the job to which reading the file reports its progress.
	Phase progress.Phase
}

// OpenText finds the single file at path, and detects its compression and line endings. If encoding
// is not empty, the file is converted from that encoding unless it is valid UTF-8.
func OpenText(ctx context.Context, path, encoding string, around Surroundings) (*TextFile, error) {
	return openText(ctx, path, encoding, around, func(*inspection) error { return nil })
}

// OpenSentences is like [OpenText], but also checks that the file looks like one sentence on each
// line.
func OpenSentences(ctx context.Context, path, encoding string, around Surroundings) (*TextFile, error) {
	return openText(ctx, path, encoding, around, (*inspection).checkSentences)
}

func openText(ctx context.Context, path, encoding string, around Surroundings, check func(*inspection) error) (*TextFile, error) {
	files, err := list(ctx, []string{path}, around)
	if err != nil {
		return nil, err
	}
	if len(files) > 1 {
		return nil, errSeveralFiles(path, len(files))
	}
	f := newInspection(files[0], Hints{Encoding: encoding})
	f.wants.KeepUTF8 = true
	if f.file, err = f.open(ctx); err != nil {
		return nil, store.Named(f.Name, err)
	}
	defer f.file.Close()
	if err = f.sniffLines(); err == nil {
		err = check(f)
	}
	if f.warn(around.Warn); err != nil {
		return nil, store.Named(f.Name, err)
	}
	return &TextFile{Rows: f.Rows}, nil
}

func errSeveralFiles(path string, n int) error {
	return fmt.Errorf("%s: a single file is needed here, but this path matches %d files; concatenate them first", path, n)
}

// sniffLines is like sniff, for a file that must consist of plain lines.
func (f *inspection) sniffLines() error {
	isParquet, err := f.sniff()
	if f.Array = false; isParquet {
		return errors.New("the file must be text, not Parquet")
	}
	return err
}

// checkSentences returns an error if the file clearly contains something other than sentences.
func (f *inspection) checkSentences() error {
	s, err := f.sampleText(f.file)
	if err != nil {
		return err
	}
	return (&parallelFile{inspection: f, field: rawSource}).checkContent(s)
}

// eachLine calls visit with each line, including any that has a fault. An error from visit ends the
// reading, and is returned with the file's name and the number of the line.
func (t *TextFile) eachLine(ctx context.Context, visit func(*lineReader) error) error {
	f := &t.Rows
	file, err := f.open(ctx)
	if err != nil {
		return store.Named(f.Name, err)
	}
	defer file.Close()
	lines, err := f.openLines(io.TeeReader(file.Through(0, f.Size), progress.Bytes(ctx, t.Phase, f.Size)), 0)
	if err != nil {
		return store.Named(f.Name, err)
	}
	defer lines.close()
	for lines.next() {
		if err := ctx.Err(); err != nil {
			return err
		}
		if err := visit(lines); err != nil {
			return lines.locate(err)
		}
	}
	if _, named := errors.AsType[namedError](lines.err); lines.err == nil || named {
		return lines.err
	}
	return lines.locate(lines.err)
}

// EachLine calls visit with each line, without its line ending. The line is valid only during the
// call. If visit returns an error, EachLine returns it with the file's name and the number of the
// line.
func (t *TextFile) EachLine(ctx context.Context, visit func(line []byte) error) error {
	return t.eachLine(ctx, func(l *lineReader) error {
		if l.fault != nil {
			return l.fault
		}
		return visit(l.text)
	})
}

// A LineParser parses a file one line at a time. End reports whether the file was complete.
type LineParser interface {
	Line([]byte) error
	End() error
}

// Parse passes the whole file to p. An error from End is attributed to the last line.
func (t *TextFile) Parse(ctx context.Context, p LineParser) error {
	var lines int64
	if err := t.EachLine(ctx, func(line []byte) error {
		lines++
		return p.Line(line)
	}); err != nil {
		return err
	}
	if err := p.End(); err != nil {
		return errorAt(t.Rows.Name, max(lines-1, 0), err)
	}
	return nil
}

// EachSentence calls visit with the words of each line. It skips the lines that decoding would
// reject as unreadable.
func (t *TextFile) EachSentence(ctx context.Context, visit func(words []string)) error {
	return t.eachLine(ctx, func(l *lineReader) error {
		if l.fault == nil {
			visit(scan.AppendTokens(nil, string(l.text)))
		}
		return nil
	})
}
