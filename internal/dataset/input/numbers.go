package input

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"

	"github.com/rulefold/rulefold/internal/format/alignfmt"
	"github.com/rulefold/rulefold/internal/format/scan"
)

// This file deals with lines that begin with their pair's number and a tab.

// mayBeNumbered reports whether a format has room for that.
func mayBeNumbered(format string) bool {
	return slices.Contains([]string{Pharaoh, bitextLinksFormat, "symal", alignfmt.Bitext.Name, alignfmt.Sentences.Name}, format)
}

// findNumbers reports whether the lines of a file are numbered. A tab also separates
// words, so it has to be most of them.
func (f *inspection) findNumbers(s sample) bool {
	switch first := slices.IndexFunc(s.lines, alignfmt.HasNumber); {
	case most(s.lines, alignfmt.HasNumber):
		return true
	case f.Format == Pharaoh:
	case first >= 0:
		f.notes = append(f.notes, note{s.numbers[first], "the number before the tab is read as a word, since most lines have none"})
	case s.countsUp():
		f.notes = append(f.notes, note{s.numbers[0], "the lines begin with numbers that count up, and these are read as words; a pair's number has a tab after it"})
	}
	return false
}

var leadingNumber = regexp.MustCompile(`^ *(\d+)[ ,;]`)

// countsUp reports whether there are several lines, each beginning with the next number.
func (s sample) countsUp() bool {
	var first int
	for i, line := range s.lines {
		m := leadingNumber.FindSubmatch(line)
		if m == nil {
			return false
		}
		if number, _ := strconv.Atoi(string(m[1])); i == 0 {
			first = number
		} else if number != first+i {
			return false
		}
	}
	return len(s.lines) > 2
}

// loneTab matches a tab between two cells. Beside other spaces it is only spacing.
var loneTab = regexp.MustCompile(`[^ \t]\t[^ \t]`)

// checkOneColumn returns an error if what should be sentences is a table, whose other
// columns would pass for words. That has as many tabs on each line, and spaces too.
func (s sample) checkOneColumn() error {
	tabs := func(line []byte) int { return len(loneTab.FindAllIndex(line, -1)) }
	alike, spaced := 0, false
	for _, line := range s.lines {
		if n := tabs(line); n > 0 && n == tabs(s.lines[0]) {
			alike, spaced = alike+1, spaced || bytes.Contains(scan.Trim(line), []byte(" "))
		}
	}
	if alike < 2 || 2*alike <= len(s.lines) || !spaced {
		return nil
	}
	return errors.New("it should hold sentences, but has columns between tabs; only a whole number may come before a sentence, and --bitext takes a table of both sides")
}

// cutNumbers returns the pair's text without its numbers, and keeps those.
func (a *assembler) cutNumbers(raw *rawPair) (_ *rawPair, err error) {
	for field := range a.numbers {
		if a.numbers[field] = -1; !a.Numbered[field] || raw.fields[field] == nil {
			continue
		}
		if raw != &a.bare {
			a.bare, raw = *raw, &a.bare
		}
		var text []byte
		if a.numbers[field], text, err = alignfmt.CutNumber(raw.fields[field]); err != nil {
			return nil, a.blame(raw, field, err)
		}
		if raw.fields[field] = text; text == nil {
			raw.fields[field] = []byte{}
		}
	}
	return raw, nil
}

// agreeOnNumber gives the pair the number of its parts, unless they differ in it.
func (a *assembler) agreeOnNumber(raw *rawPair) error {
	names := [len(a.numbers)]string{rawRecord: "links are", rawSource: "source is", rawTarget: "target is", rawBitext: "bitext has", rawSourceTags: "tags are"}
	if a.sentences {
		names[rawRecord] = names[rawSource]
	}
	first := -1
	for field, number := range a.numbers {
		switch {
		case number < 0:
		case first < 0 || first == rawRecord && !a.sentences && a.numbers[first] == raw.id-1:
			// SimAlign counts its links from 0, whatever numbers the sentences have.
			first, a.pair.ID = field, number
		case number != a.numbers[first]:
			return a.blame(raw, field, fmt.Errorf("this is sentence %d, but the %s sentence %d", number, names[first], a.numbers[first]))
		}
	}
	return nil
}

// A sequence follows the numbers of a file's lines.
type sequence struct {
	first, last int64
	begun       bool
}

// follow returns an error if a line is out of order. A count from 0 or 1 may begin again,
// where files were joined.
func (s *sequence) follow(line []byte) error {
	number, _, _ := alignfmt.CutNumber(line)
	if number < 0 {
		return nil // The line is rejected when it is read.
	}
	if !s.begun {
		*s = sequence{first: number, last: number - 1, begun: true}
	}
	last := s.last
	if s.last = number; number <= last && (number != s.first || number > 1 || number == last) {
		return fmt.Errorf("pair %d comes after pair %d, and the sentences have no numbers to go by; sort the links with sort -n", number, last)
	}
	return nil
}
