package input

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/rulefold/rulefold/internal/store"
)

// shownRejects is how many bad records a summary shows.
const shownRejects = 5

// A Reject is a bad record, whose place is known only within its item.
type Reject struct {
	Line  int64 // counting from 0
	Cause string
}

// reject counts the current line as a bad record, and keeps it if asked to.
func (s *reading) reject(cause error, text []byte) (err error) {
	if s.receipt.Rejected++; s.Rejected != nil {
		s.Rejected(Reject{s.receipt.Lines, cause.Error()})
	}
	if len(s.receipt.FirstRejects) < shownRejects {
		s.receipt.FirstRejects = append(s.receipt.FirstRejects, Reject{s.receipt.Lines, cause.Error()})
	}
	if s.RejectsDir == "" {
		return nil
	}
	if s.rejects == nil {
		if s.rejects, err = store.CreateIn(s.ctx, s.RejectsDir, "rejects"); err != nil {
			return s.written(err)
		}
		s.receipt.RejectsPath = s.rejects.Path()
	}
	_, err = fmt.Fprintf(s.rejects, "%d: %s\t%s\n", s.receipt.Lines, cause, text)
	return s.written(err)
}

// WriteRejects writes each bad record as "file:line: cause", a tab, and the
// record's text.
func (l *Ledger) WriteRejects(ctx context.Context, w io.Writer) error {
	for _, r := range l.receipts {
		if r.RejectsPath == "" {
			continue
		}
		if err := l.copyRejects(ctx, w, r); err != nil {
			return err
		}
	}
	return nil
}

// copyRejects copies one item's rejects, giving each its line in the file.
func (l *Ledger) copyRejects(ctx context.Context, w io.Writer, r Receipt) error {
	f, err := store.Open(ctx, r.RejectsPath)
	if err != nil {
		return err
	}
	defer f.Close()
	in := bufio.NewReader(f.Through(0, f.Size()))
	for range r.Rejected {
		entry, err := in.ReadString('\n')
		if err != nil {
			return store.Named(r.RejectsPath, err)
		}
		number, rest, _ := strings.Cut(entry, ":")
		line, err := strconv.ParseInt(number, 10, 64)
		if err != nil {
			return store.Named(r.RejectsPath, err)
		}
		if _, err := fmt.Fprintf(w, "%s:%s", l.Locate(r.Item, line), rest); err != nil {
			return err
		}
	}
	return nil
}
