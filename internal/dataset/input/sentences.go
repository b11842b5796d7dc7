package input

import (
	"bytes"
	"context"
	"unicode/utf8"

	"github.com/rulefold/rulefold/internal/progress"
	"github.com/rulefold/rulefold/internal/record"
)

// Sentences to translate are few and slow to process, so their splits are small, and are ranges of
// lines instead of bytes. Each worker reads the file once and keeps its lines, which take far less
// memory than the rules that they can use.

// PlainFormat is the name of the format that has one sentence on each line.
const PlainFormat = "text"

// splitSentences returns the number of sentences in the split that begins at the given line. Splits
// start small and grow, so that even a small test set keeps several cores busy.
func splitSentences(before int64) int64 { return min(max(before/32, 4), 512) }

// inspectSentences checks a file of sentences, and divides it into extents.
func (f *inspection) inspectSentences(ctx context.Context) error {
	if err := f.sniffLines(); err != nil {
		return err
	}
	f.Kind, f.Format, f.extents = record.Sentences, PlainFormat, []Extent{{}}
	if err := f.checkSentences(); err != nil || f.brief {
		return err
	}
	return (&TextFile{Rows: f.Rows}).eachLine(ctx, func(l *lineReader) error {
		if last := f.extents[len(f.extents)-1]; last.End-last.Start == splitSentences(last.Start) {
			f.extents = append(f.extents, Extent{Start: last.End, End: last.End})
		}
		last := &f.extents[len(f.extents)-1]
		last.End, last.Bytes = last.End+1, last.Bytes+int64(len(l.text)+1)
		return nil
	})
}

// A storedLine is a line of text, and the reason to reject it, if any.
type storedLine struct {
	text  []byte
	fault error
}

// linesOf returns all the lines of a file of sentences, and reads the file only the first time.
func (r *Reader) linesOf(ctx context.Context, f *Rows) ([]storedLine, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.lines != nil {
		return r.lines, nil
	}
	var lines []storedLine
	err := (&TextFile{Rows: *f}).eachLine(ctx, func(l *lineReader) error {
		lines = append(lines, storedLine{bytes.Clone(l.text), l.fault})
		return nil
	})
	if err == nil {
		r.lines = lines
	}
	return lines, err
}

func readSentences(s *reading, emit func(*record.SentenceBatch) error) error {
	lines, err := s.reader.linesOf(s.ctx, s.source)
	if err != nil || s.Start == s.End {
		return err
	}
	b := &record.SentenceBatch{First: s.Start}
	for _, l := range lines[s.Start:s.End] {
		sentence := record.Sentence{Text: l.text, Line: s.receipt.Lines}
		switch {
		case s.UTF8 && !utf8.Valid(l.text):
			err = s.fail(record.ErrNotUTF8)
		case l.fault != nil:
			sentence.Translation.Rejected, err = true, s.reject(l.fault, l.text)
		default:
			err = s.receipt.Accept(1)
		}
		if err != nil {
			return err
		}
		b.Sentences = append(b.Sentences, sentence)
		s.receipt.Lines++
	}
	defer progress.Advance(s.ctx, s.Phase, s.Bytes)
	return emit(b)
}
