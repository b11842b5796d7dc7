package treebank

import (
	"bytes"
	"errors"
	"slices"

	"github.com/rulefold/rulefold/algo/lcfrs"
	"github.com/rulefold/rulefold/algo/scfg"
	"github.com/rulefold/rulefold/internal/format/penn"
	"github.com/rulefold/rulefold/internal/format/scan"
)

// pennTrees are Penn brackets. A tree may span lines, if all but its first are indented. So a damaged
// tree ends where the next begins.
var pennTrees = &Format{
	Name: "penn", IsBoundary: beginsTree,
	claims: func(lines [][]byte) bool {
		trees, _, others := samplePenn(lines, beginsTree)
		return 2*trees > others
	},
	read: func(src Source, b *builder) error { return readPenn(src, b, beginsTree) },
}

// unindented are Penn brackets in which only the depth shows where a tree ends.
var unindented = &Format{
	Name: "penn-unindented", IsBoundary: never,
	read: func(src Source, b *builder) error { return readPenn(src, b, never) },
	claims: func(lines [][]byte) bool {
		trees, flush, others := samplePenn(lines, never)
		return 2*flush > trees && 2*trees > others
	},
}

func beginsTree(line []byte) bool { return startsWith(line, '(') }

func never([]byte) bool { return false }

func readPenn(src Source, b *builder, isBoundary func([]byte) bool) error {
	s, depth := pennSentence{builder: b, parser: penn.Parser{AsWritten: true}}, 0
	// A tree that begins in the first column is flush. It gets all the indented lines after it, even once
	// its brackets are closed, so that a part of a damaged tree is never taken for a sentence.
	open, flush := false, false
	for n := int64(0); ; n++ {
		line, fault, ok := src.NextLine()
		switch {
		case !ok && depth > 0 && src.AtEnd():
			return &LineError{s.Line, errors.New("the file ends inside the tree that begins here")}
		case ok && fault == nil && scan.IsBlank(line):
			continue
		case open && (!ok || isBoundary(line) || depth <= 0 && (!flush || len(line) == 0 || !scan.IsSpace(line[0]))):
			if err := s.finish(); err != nil {
				return err
			}
			open = false
		}
		if !ok {
			return nil
		}
		if !open {
			s.begin(n)
			s.text, depth, open, flush = s.text[:0], 0, true, beginsTree(line)
		}
		if s.addLine(line, fault); s.hold(len(line)) {
			s.text = append(append(s.text, line...), '\n')
		}
		depth += penn.Depth(line)
	}
}

type pennSentence struct {
	*builder
	parser penn.Parser
	text   []byte
}

// finish parses the sentence's text, and ends the sentence.
func (s *pennSentence) finish() error {
	var symbols scfg.Side
	if s.Err == nil {
		symbols, s.Err = s.parser.Parse(s.text)
	}
	open := int32(lcfrs.NoParent)
	for i := 0; i < len(symbols) && s.Err == nil; i++ {
		switch symbol := symbols[i]; {
		case symbol.Kind == scfg.Close:
			open = s.Phrases[open].Parent
		case symbol.Kind == scfg.Word:
			s.failf("the word %.40q has no tag of its own", symbol.Text)
		case symbols[i+1].Kind == scfg.Word && symbols[i+2].Kind == scfg.Close:
			tag, function := penn.CutFunction(symbol.Text)
			s.addWord([]byte(symbols[i+1].Text), []byte(tag), open)
			s.labelWord([]byte(function))
			i += 2
		case symbol.Text == "":
			open = s.addPhrase(rootLabel, open)
		default:
			label, function := penn.CutFunction(symbol.Text)
			open = s.addPhrase([]byte(label), open)
			s.labelPhrase([]byte(function))
		}
	}
	if s.Err == nil && len(s.Phrases) == 0 {
		s.addRoot()
	}
	return s.end()
}

// samplePenn reads a file's first lines. It counts the trees, those of them that have an unindented bracket
// after their first line, and the other records apart from failed parses.
func samplePenn(lines [][]byte, isBoundary func([]byte) bool) (trees, flush, others int) {
	if len(lines) == 0 || !beginsTree(scan.TrimLeft(lines[0])) || bytes.Contains(lines[0], []byte(" ||| ")) {
		return 0, 0, 0
	}
	size := 0
	_ = readPenn(Source{AtEnd: func() bool { return true }, NextLine: func() (line []byte, _ error, ok bool) { // The last tree may be cut off.
		if ok = len(lines) > 0 && size < maxSample; ok {
			line, lines, size = lines[0], lines[1:], size+len(lines[0])
		}
		return line, nil, ok
	}}, &builder{visit: func(s *Sentence) error {
		switch {
		case s.Err == nil && !isLookalike(s.Words):
			if trees++; bytes.Contains(s.Text, []byte("\n(")) {
				flush++
			}
		case !errors.Is(s.Err, penn.ErrFailedParse):
			others++
		}
		return nil
	}}, isBoundary)
	return trees, flush, others
}

// isLookalike reports whether a tree is really a permutation, such as (2 1), or has the positions of
// discbracket for its words.
func isLookalike(words []lcfrs.Word) bool {
	return scan.IsDigit(words[0].Tag[0]) || len(words) > 1 && !slices.ContainsFunc(words, func(w lcfrs.Word) bool {
		position, _, _ := bytes.Cut([]byte(w.Text), []byte("="))
		return !isNumber(position)
	})
}
