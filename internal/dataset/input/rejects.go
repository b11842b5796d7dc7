package input

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/internal/store"
)

// WriteRejects writes the rejects file to w. Each line has "file:line: cause", a tab, and the text
// of the rejected record.
func (a *Accounts) WriteRejects(ctx context.Context, w io.Writer) error {
	for split, paths := range a.rejectFiles {
		if err := a.mergeRejects(ctx, w, split, paths); err != nil {
			return err
		}
	}
	return nil
}

// A rejectFile is a cursor over a temporary file of the records that one step rejected from one
// split. Reject and text are the current record.
type rejectFile struct {
	record.Reject
	text []byte
	in   *bufio.Reader
	err  error
}

func (f *rejectFile) next() { f.Reject, f.text, f.err = record.ReadReject(f.in) }

// mergeRejects merges the temporary files at paths, which contain the rejected records of one
// split, and writes the records to w in order of line number.
func (a *Accounts) mergeRejects(ctx context.Context, w io.Writer, split int, paths []string) error {
	var files []*rejectFile
	for _, path := range paths {
		file, err := store.Open(ctx, path)
		if err != nil {
			return store.Named(path, err)
		}
		defer file.Close()
		files = append(files, &rejectFile{in: bufio.NewReader(file.Through(0, file.Size()))})
		files[len(files)-1].next()
	}
	for {
		if files = slices.DeleteFunc(files, func(f *rejectFile) bool { return errors.Is(f.err, io.EOF) }); len(files) == 0 {
			return nil
		}
		f := slices.MinFunc(files, func(a, b *rejectFile) int { return cmp.Compare(a.Line, b.Line) })
		if f.err != nil {
			return fmt.Errorf("reading back a temporary file: %w", f.err)
		}
		if _, err := fmt.Fprintf(w, "%s: %s\t%s\n", a.locate(split, f.Line), f.Cause, f.text); err != nil {
			return err
		}
		f.next()
	}
}
