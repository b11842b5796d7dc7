package input

import (
	"cmp"
	"errors"
	"runtime"
	"slices"

	"github.com/rulefold/rulefold/internal/format/rulefmt"
)

// A stream that has not been cut into splits or pieces is read by one goroutine. That hands blocks of its
// lines to others to parse, and then takes each line in turn, as if it had parsed it.

const (
	blockBytes = 256 << 10
	blockLines = 4 << 10
	// maxParsers can keep up with any decompressor. More would only hold memory.
	maxParsers = 8
)

// A block is some lines of rules. Its buffers back their text and their rules.
type block struct {
	lines   []ruleLine
	text    []byte
	numbers []int32
	parsed  chan struct{}
}

// parseInBlocks reads the split's lines on every core. The parser is for those up to the first rule.
func (s *ruleReading) parseInBlocks(parser *rulefmt.Parser) error {
	var queue []*block
	var failure error
	next := new(block)
	// send starts on the next block, and takes the oldest until only so many are under way.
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

// keep returns a copy of some values, at the end of a buffer.
func keep[T any](buffer *[]T, values []T) []T {
	*buffer = append(*buffer, values...)
	return slices.Clip((*buffer)[len(*buffer)-len(values):])
}

// parseBlock parses each line, and copies whatever the parser would overwrite with the next.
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
