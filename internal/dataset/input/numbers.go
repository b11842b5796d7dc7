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

// This file handles numbered lines, which begin with the number of their pair and a tab. SimAlign
// reads and writes such files.

// mayBeNumbered reports whether lines in format are allowed to be numbered.
func mayBeNumbered(format string) bool {
	return slices.Contains([]string{Pharaoh, bitextLinksFormat, "symal", alignfmt.Bitext.Name, alignfmt.Sentences.Name}, format)
}

// findNumbers reports whether the sampled lines are numbered. A tab can also separate words, so it
// requires most of the lines to begin with a number and a tab. In doubtful cases it adds a warning.
func (f *inspection) findNumbers(s sample) bool {
	switch first := slices.IndexFunc(s.lines, alignfmt.HasNumber); {
	case most(s.lines, alignfmt.HasNumber):
		return true
	case f.Format == Pharaoh:
	case first >= 0:
		f.notes = append(f.notes, note{s.numbers[first], "the number before the tab is read as a word, not as a sentence number, because most lines do not begin with a number and a tab"})
	case s.countsUp():
		f.notes = append(f.notes, note{s.numbers[0], "the lines begin with consecutive numbers, which are read as words; if they are sentence numbers, put a tab after each"})
	}
	return false
}

var leadingNumber = regexp.MustCompile(`^ *(\d+)[ ,;]`)

// countsUp reports whether the sample has at least three lines, and they begin with consecutive
// numbers.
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

// loneTab matches a tab that seems to separate two cells. A tab next to other whitespace is treated
// as mere spacing.
var loneTab = regexp.MustCompile(`[^ \t]\t[^ \t]`)

// checkOneColumn returns an error if a file that should contain one sentence on each line is really
// a table. The table's other columns would otherwise be misread as words. A table is recognized by
// having the same number of tabs on most lines, and spaces as well.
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
	return errors.New("the file should contain sentences, but has tab-separated columns; keep only the sentence (after an optional line number), or use --bitext for a table of both sides")
}

// cutNumbers strips the leading number from each numbered field of raw, and stores the numbers in
// a.numbers. It leaves raw unchanged, and returns a copy (a.bare) if anything had to be stripped.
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

// agreeOnNumber sets the pair's id to the sentence number in its numbered fields. It returns an
// error if two fields have different numbers.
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
			// SimAlign numbers its lines of links from 0, whatever numbers the sentences have, so
			// the number of a sentence takes precedence.
			first, a.pair.ID = field, number
		case number != a.numbers[first]:
			return a.blame(raw, field, fmt.Errorf("this is sentence %d, but the %s sentence %d", number, names[first], a.numbers[first]))
		}
	}
	return nil
}

// A sequence checks that the numbered lines of a file are in increasing order.
type sequence struct {
	first, last int64
	begun       bool
}

// follow returns an error if the number of line is not greater than that of the previous line.
// Numbering that started at 0 or 1 may restart at the same number, as it does in concatenated
// files.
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
		return fmt.Errorf("pair %d comes after pair %d, but the links must be in order because the sentences are not numbered; sort the links with sort -n", number, last)
	}
	return nil
}
