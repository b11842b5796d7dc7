package input

import (
	"cmp"
	"errors"
	"io"
	"slices"
	"unicode/utf8"

	"github.com/rulefold/rulefold/algo/lcfrs"
	"github.com/rulefold/rulefold/internal/format/treebank"
	"github.com/rulefold/rulefold/internal/record"
)

func readTrees(r *reading, argument int, emit func(*record.TreeBatch) error) error {
	s := treeReading{r, argument, record.BuildTrees(emit)}
	return s.run(s.trees, s.out.Close)
}

type treeReading struct {
	*reading
	argument int
	out      *record.Builder[record.Tree, *record.TreeBatch]
}

// IsTreebank reports whether the file is a treebank. Its records are then trees, from which the job
// extracts LCFRS productions.
func (c *Content) IsTreebank() bool { return treebankFormat(c.Format) != nil }

func treebankFormat(name string) *treebank.Format {
	format, _ := treebank.Lookup(name)
	return format
}

// trees reads the split. It adds each valid sentence to the output batch, and rejects the others.
func (s *treeReading) trees() error {
	format := treebankFormat(s.source.Format)
	if format.IsBoundary == nil {
		return s.xmlTrees(format)
	}
	if s.Origins {
		var err error
		if s.LinesBefore, err = s.source.linesBefore(s.ctx, s.Start); err != nil {
			return err
		}
	}
	lines, end, err := s.openSplit()
	if err != nil {
		return err
	}
	defer lines.close()
	r := sentenceLines{lineReader: lines, format: format, end: end}
	if s.Start > 0 && !r.skipToBoundary() {
		s.receipt.Lines = r.own
		return lines.err
	}
	err = s.sentences(format, treebank.Source{NextLine: r.nextLine, AtEnd: func() bool { return !r.cut }}, r.skipped)
	s.receipt.Lines = r.own
	return cmp.Or(lines.err, err)
}

// A sentenceLines reads the lines of a treebank split. It starts at the first sentence boundary in
// the split's byte range, and stops at the first boundary after that range. Each sentence is thus
// read by exactly one split. The last sentence may extend past the range, and its lines there are
// counted by a later split.
type sentenceLines struct {
	*lineReader
	format *treebank.Format
	end    int64

	own, skipped int64 // the lines that begin in the range; those before the first boundary
	held, cut    bool  // the current line has yet to be returned; it belongs to the next split
}

func (r *sentenceLines) skipToBoundary() bool {
	for r.offset < r.end && r.next() {
		if r.own++; r.fault == nil && r.format.IsBoundary(r.text) {
			r.held = true
			return true
		}
		r.skipped++
	}
	return false
}

func (r *sentenceLines) nextLine() (text []byte, fault error, ok bool) { //nolint:revive // The fault is data, not failure.
	if r.held {
		r.held = false
		return r.text, nil, true
	}
	inRange := r.offset < r.end
	if r.cut || !r.next() {
		return nil, nil, false
	}
	if inRange {
		r.own++
	}
	r.cut = !inRange && r.fault == nil && r.format.IsBoundary(r.text)
	return r.text, r.fault, !r.cut
}

func (s *treeReading) xmlTrees(format *treebank.Format) error {
	f := s.source
	content, err := f.decompress(&meter{Reader: s.file.Through(0, f.Size), of: s.reading, left: s.Bytes})
	if err != nil {
		return err
	}
	defer content.Close() //nolint:errcheck // It only stops the decompressor.
	return s.sentences(format, treebank.Source{Reader: f.decode(content), Charset: func(name string, r io.Reader) (io.Reader, error) {
		if f.Encoding != "" { // An encoding already chosen overrides the XML declaration.
			return r, nil
		}
		e, err := LookupEncoding(name)
		if err != nil {
			return nil, err
		}
		return e.NewDecoder().Reader(r), nil
	}}, 0)
}

func (s *treeReading) sentences(format *treebank.Format, source treebank.Source, firstLine int64) error {
	err := format.Read(source, func(sentence *treebank.Sentence) error {
		s.receipt.Lines, s.receipt.Sentences = firstLine+sentence.Line, s.receipt.Sentences+1
		if sentence.Err != nil {
			return s.reject(sentence.Err, sentence.Text)
		}
		t := record.Tree{
			Tree: sentence.Tree, WordEdges: sentence.WordEdges, PhraseEdges: sentence.PhraseEdges,
			Dependencies: format.Dependencies, Argument: s.argument, Line: s.receipt.Lines,
		}
		if s.columns != nil {
			var err error
			if t.Row, err = s.row(nil, t.Line); err != nil {
				return err
			}
		}
		if t.Group = record.Key(s.key); s.UTF8 && !isUTF8(&t) {
			return s.fail(record.ErrNotUTF8)
		}
		s.receipt.Records++
		return s.out.Add(&t)
	})
	if broken, ok := errors.AsType[*treebank.LineError](err); ok {
		s.receipt.Lines = firstLine + broken.Line
		return s.fail(broken.Err)
	}
	return err
}

func isUTF8(t *record.Tree) bool {
	return !slices.ContainsFunc(t.PhraseEdges, func(e treebank.Edge) bool { return !utf8.ValidString(e.Function) }) &&
		!slices.ContainsFunc(t.Words, func(w lcfrs.Word) bool { return !utf8.ValidString(w.Text) || !utf8.ValidString(w.Tag) }) &&
		!slices.ContainsFunc(t.Phrases, func(p lcfrs.Phrase) bool { return !utf8.ValidString(p.Label) })
}
