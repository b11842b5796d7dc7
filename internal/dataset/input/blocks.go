package input

import (
	"cmp"
	"errors"
	"runtime"
	"slices"

	"github.com/rulefold/rulefold/internal/format/rulefmt"
	"github.com/rulefold/rulefold/internal/record"
)

// A stream that cannot be cut into splits is read by one goroutine, which hands blocks of its
// lines to others to parse, and takes their results back in order.

const (
	blockBytes = 512 << 10
	blockLines = 16 << 10
	// maxParsers can keep up with any decompressor. More would only hold memory.
	maxParsers = 8
)

// A block is some lines of rules, and what they come to.
type block struct {
	text  []byte
	lines []blockLine

	done    chan struct{}
	account record.Account
	rejects []blockReject
	batches []*record.RuleBatch
	err     error
}

type blockLine struct {
	number int64
	end    int // in the block's text
	fault  error
}

type blockReject struct {
	record.Reject
	text []byte
}

// parseInBlocks reads the split's lines on every core. The parser is for those up to the first rule.
func (s *ruleReading) parseInBlocks(parser *rulefmt.Parser) error {
	var queue []*block
	var failure error
	next := new(block)
	// send starts on the next block, and merges the oldest until only so many are under way.
	send := func(parsers int) error {
		b := next
		b.done, queue, next = make(chan struct{}), append(queue, b), new(block)
		if s.receipt.Records > 0 {
			parser = s.newParser(false)
		} else {
			parsers = 0
		}
		go b.parse(s, parser)
		for ; len(queue) > parsers && failure == nil; queue = queue[1:] {
			failure = s.merge(queue[0])
			next.text, next.lines = queue[0].text[:0], queue[0].lines[:0]
		}
		return failure
	}
	err := s.eachLine(func(l *lineReader) error {
		next.text = append(next.text, l.text...)
		next.lines = append(next.lines, blockLine{s.receipt.Lines, len(next.text), l.fault})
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

// parse reads the block as the split's reading would, but into its own account and batches.
func (b *block) parse(of *ruleReading, parser *rulefmt.Parser) {
	defer close(b.done)
	s := ruleReading{reading: &reading{Need: of.Need, source: of.source, receipt: &b.account}, Rules: of.Rules, rule: of.rule}
	s.build(func(batch *record.RuleBatch) error {
		b.batches = append(b.batches, batch)
		return nil
	})
	b.account.Keep = func(r record.Reject, text []byte) error {
		b.rejects = append(b.rejects, blockReject{r, slices.Clone(text)})
		return nil
	}
	start := 0
	for _, l := range b.lines {
		if b.account.Lines = l.number; l.fault != nil {
			b.err = s.reject(l.fault, b.text[start:l.end])
		} else {
			b.err = s.line(parser, b.text[start:l.end], nil)
		}
		if start = l.end; b.err != nil {
			break
		}
	}
	b.err = cmp.Or(s.out.Close(), b.err)
}

// merge waits for a block, and gives its results to the split.
func (s *ruleReading) merge(b *block) error {
	<-b.done
	if s.receipt.Records+b.account.Records < 0 { // Only with the sum so far can it find the line that overflows.
		b.account.Receipt = record.Receipt{Records: s.receipt.Records}
		b.done, b.rejects, b.batches = make(chan struct{}), nil, nil
		b.parse(s, s.newParser(false))
	}
	s.receipt.Records += b.account.Records
	s.receipt.Other += b.account.Other
	s.receipt.Copies += b.account.Copies
	for _, r := range b.rejects {
		if err := s.receipt.Reject(r.Line, errors.New(r.Cause), r.text); err != nil {
			return err
		}
	}
	for _, batch := range b.batches {
		if err := s.emit(batch); err != nil {
			return err
		}
	}
	return b.err
}
