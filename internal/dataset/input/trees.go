package input

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"iter"
	"slices"
	"unicode/utf8"

	"github.com/rulefold/rulefold/algo/lcfrs"
	"github.com/rulefold/rulefold/internal/format/treebank"
)

// A Tree is a good sentence of a treebank. It is valid until the visitor returns.
type Tree struct {
	*lcfrs.Tree
	// Productions has that of each phrase.
	Productions  iter.Seq2[int, *lcfrs.Production]
	Dependencies bool
	// Line counts the lines before its first in its item.
	Line int64
	// Records is how many it counts as: 1, unless the visitor says otherwise.
	Records int64
}

// IsTreebank reports whether the file has trees, from which productions are read off.
func (f *File) IsTreebank() bool { return treebankFormat(f.Format) != nil }

func treebankFormat(name string) *treebank.Format {
	format, _ := treebank.Lookup(name)
	return format
}

// trees gives the visitor the good sentences of the item, and rejects the bad.
func (s *reading) trees() error {
	format := treebankFormat(s.item.File.Format)
	if format.IsBoundary == nil {
		return s.xmlTrees(format)
	}
	lines, end, err := s.openItem()
	if err != nil {
		return err
	}
	defer lines.close()
	r := sentenceLines{lineReader: lines, format: format, end: end}
	if s.item.Start > 0 && !r.skipToBoundary() {
		s.receipt.Lines = r.own
		return lines.err
	}
	err = s.readTrees(format, treebank.Source{NextLine: r.nextLine, AtEnd: func() bool { return !r.cut }}, r.skipped)
	if _, ok := errors.AsType[LineError](err); ok {
		return cmp.Or(lines.err, s.countLinesBefore(), err)
	}
	s.receipt.Lines = r.own
	return cmp.Or(lines.err, err)
}

// sentenceLines reads from the first boundary in an item's range of bytes to the
// first after it. So each sentence is in one item, though the last of them may have
// lines that a later item counts.
type sentenceLines struct {
	*lineReader
	format *treebank.Format
	end    int64

	own, skipped int64 // the lines that begin in the range, and those before the boundary
	held, cut    bool  // the current line is still to be given, or is the next item's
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

func (s *reading) xmlTrees(format *treebank.Format) error {
	f := &s.item.File
	content, err := f.decompress(&meter{Reader: s.file.Through(0, f.Size), of: s, left: s.item.Bytes})
	if err != nil {
		return err
	}
	defer content.Close() //nolint:errcheck // It only stops the decompressor.
	return s.readTrees(format, treebank.Source{Reader: f.decode(content), Charset: func(name string, r io.Reader) (io.Reader, error) {
		if f.Encoding != "" { // which outranks the declaration
			return r, nil
		}
		e, err := lookupEncoding(name)
		if err != nil {
			return nil, err
		}
		return e.NewDecoder().Reader(r), nil
	}}, 0)
}

func (s *reading) readTrees(format *treebank.Format, source treebank.Source, firstLine int64) error {
	var extractor lcfrs.Extractor
	err := format.Read(source, func(sentence *treebank.Sentence) error {
		s.receipt.Lines, s.receipt.Sentences = firstLine+sentence.Line, s.receipt.Sentences+1
		if sentence.Err != nil {
			return s.reject(sentence.Err, escapeEndings(sentence.Text))
		}
		t := Tree{Tree: &sentence.Tree, Dependencies: format.Dependencies, Line: s.receipt.Lines, Records: 1}
		var err error
		if t.Productions, err = extractor.Extract(t.Tree); err != nil {
			return s.reject(fmt.Errorf("the tree is broken: %w", err), t.text())
		}
		if s.UTF8 && !t.isUTF8() {
			return LineError{ErrNotUTF8}
		}
		err = s.Tree(&t)
		if refusal, ok := errors.AsType[Refusal](err); ok {
			return s.reject(refusal.error, t.text())
		}
		s.receipt.Records += t.Records
		return s.written(err)
	})
	if broken, ok := errors.AsType[*treebank.LineError](err); ok {
		s.receipt.Lines = firstLine + broken.Line
		return LineError{broken.Err}
	}
	return err
}

// text stands for the tree in the file of rejects.
func (t *Tree) text() (text []byte) {
	for _, word := range t.Words {
		text = append(append(text, word.Text...), ' ')
	}
	return escapeEndings(text[:max(len(text)-1, 0)])
}

func (t *Tree) isUTF8() bool {
	return !slices.ContainsFunc(t.Words, func(w lcfrs.Word) bool { return !utf8.ValidString(w.Text) || !utf8.ValidString(w.Tag) }) &&
		!slices.ContainsFunc(t.Phrases, func(p lcfrs.Phrase) bool { return !utf8.ValidString(p.Label) })
}
