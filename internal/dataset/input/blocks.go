package input

import (
	"cmp"
	"errors"
	"runtime"
	"slices"

	"github.com/rulefold/rulefold/internal/format/rulefmt"
)

// This file parses rules in parallel when their file cannot be divided into splits or pieces. One
// goroutine reads the lines and hands blocks of them to other goroutines to parse. It then accepts
// or rejects the parsed lines in their original order, so the result is the same as with sequential
// parsing.

const (
	blockBytes = 256 << 10
	blockLines = 4 << 10
	// maxParsers goroutines are enough to keep up with any decompressor. More would only use more
	// memory.
	maxParsers = 8
)

// A block is a run of lines that one goroutine parses. The text of the lines and the permutations
// of their rules point into the buffers text and numbers.
type block struct {
	lines   []ruleLine
	text    []byte
	numbers []int32
	parsed  chan struct{}
}

// parseInBlocks reads the split and parses its lines on several cores. Until the first rule has
// been accepted, blocks are parsed one at a time by parser, which knows that it is at the start of
// the file.
func (s *ruleReading) parseInBlocks(parser *rulefmt.Parser) error {
	var queue []*block
	var failure error
	next := new(block)
	// send starts parsing the next block. It then finishes the oldest blocks, until no more than
	// parsers blocks are in progress.
	send := func(parsers int) error {
		b := next
		b.parsed, queue, next = make(chan struct{}), append(queue, b), new(block)
		if s.receipt.Records > 0 {
			parser = s.newParser(s.format, false)
		} else {
			parsers = 0
		}
		go s.parseBlock(parser, b)
		for ; len(queue) > parsers && failure == nil; queue = queue[1:] {
			failure = s.takeBlock(queue[0])
			next = &block{lines: queue[0].lines[:0], text: queue[0].text[:0], numbers: queue[0].numbers[:0]}
		}
		return failure
	}
	err := s.eachLine(func(l *lineReader) error {
		text, ending := keep(&next.text, l.text), keep(&next.text, l.ending)
		next.lines = append(next.lines, ruleLine{number: s.receipt.Lines, key: keep(&next.text, s.key), mark: l.mark, text: text, ending: ending, fault: l.fault})
		if len(next.text) < blockBytes && len(next.lines) < blockLines {
			return nil
		}
		return send(min(runtime.GOMAXPROCS(0), maxParsers))
	})
	if failure != nil {
		return failure
	}
	return cmp.Or(send(0), err)
}

// keep appends values to buffer, and returns the appended copy.
func keep[T any](buffer *[]T, values []T) []T {
	*buffer = append(*buffer, values...)
	return slices.Clip((*buffer)[len(*buffer)-len(values):])
}

// parseBlock parses each line of b. The parser reuses its memory, so parseBlock copies any result
// that the next line would overwrite.
func (s *ruleReading) parseBlock(parser *rulefmt.Parser, b *block) {
	defer close(b.parsed)
	for i := range b.lines {
		l := &b.lines[i]
		if s.parse(parser, l); l.fault != nil {
			l.fault = errors.New(l.fault.Error())
		}
		l.rule.Perm = keep(&b.numbers, l.rule.Perm)
		for _, field := range [...]*[]byte{&l.rule.LHS, &l.rule.Source, &l.rule.Target, &l.rule.Scores} {
			if start := cap(l.text) - cap(*field); len(*field) > 0 && (start < 0 || &l.text[start] != &(*field)[0]) {
				*field = keep(&b.text, *field)
			}
		}
	}
}

func (s *ruleReading) takeBlock(b *block) error {
	<-b.parsed
	current := s.receipt.Lines
	for i := range b.lines {
		s.receipt.Lines, s.key = b.lines[i].number, append(s.key[:0], b.lines[i].key...)
		if err := s.take(&b.lines[i]); err != nil {
			return err
		}
	}
	s.receipt.Lines = current
	return nil
}
