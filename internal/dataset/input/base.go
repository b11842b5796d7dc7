package input

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/rulefold/rulefold/internal/format/alignfmt"
	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/internal/usage"
)

// enoughPairs is how many pairs are read before a file's base is decided, so that one or two bad
// links at the start of the file cannot decide it.
const enoughPairs = 1000

// manyPairs is how many pairs must show a pattern before it is treated as a convention of the file,
// and not as a mistake.
const manyPairs = 20

// An evidence collects the signs of whether a file's links count from 0 or from 1. An index of 0
// suggests base 0, and an index equal to the length of its sentence suggests base 1. However, a
// file that counts from 1 may use 0 for NULL. Such a file never contains the link 0-0.
type evidence struct {
	pairs, linked int
	zeros, ends   int // pairs with an index of 0, and with an index equal to the length
	zeroZero      bool
	worded        bool   // some pair has words
	backwards     [2]int // for each base, the pairs whose links are in range only if swapped
	firstEnd      int64  // the line of the first pair counted in ends
}

func (e *evidence) add(p *record.Pair) {
	var zero, end bool
	for _, l := range p.Links {
		zero = zero || l.Source == 0 || l.Target == 0
		end = end || uint32(l.Source) == limit(p.Source) || uint32(l.Target) == limit(p.Target)
		e.zeroZero = e.zeroZero || l.Source == 0 && l.Target == 0
	}
	for base := range uint32(2) { // Base 1 allows one more index, since 0 can mean NULL.
		if sources, targets := limit(p.Source)+base, limit(p.Target)+base; outOfRange(p.Links, 0, sources, targets) >= 0 && outOfRange(p.Links, 0, targets, sources) < 0 {
			e.backwards[base]++
		}
	}
	e.worded = e.worded || p.Source != nil || p.Target != nil
	e.pairs++
	e.linked += min(len(p.Links), 1)
	if zero {
		e.zeros++
	}
	if end {
		if e.ends++; e.ends == 1 {
			e.firstEnd = p.Line
		}
	}
}

func (e *evidence) base() int {
	switch {
	case e.ends > e.zeros || e.ends >= manyPairs && !e.zeroZero:
		return 1
	case e.zeros > 0 || e.linked == 0:
		return 0
	}
	return record.UnknownBase
}

// verdict returns the base that the evidence supports, which may be [record.UnknownBase]. It warns
// if the base is 1, the less common choice, and returns an error if the user must decide. name is
// the name of the file.
func (e *evidence) verdict(name string, warn func(string)) (int, error) {
	base := e.base()
	switch {
	case base == 0 && e.zeros >= manyPairs && !e.zeroZero && !e.worded:
		return base, AskForBase("many links have the index 0 but none is 0-0, so 0 may mean NULL (no word) instead of the first word")
	case base == 1:
		null := ""
		if e.zeros > 0 {
			null = ", with 0 meaning NULL (no word)"
		}
		warn(fmt.Sprintf("%s: links are read as 1-based%s, because on line %d an index equals the length of its sentence; if that is wrong, use --base 0", name, null, e.firstEnd+1))
	}
	return base, nil
}

// AskForBase returns an error that asks the user to specify --base. doubt explains why the base
// could not be detected.
func AskForBase(doubt string) error {
	return usage.Errorf("%s; use --base 0 or --base 1 to say whether words are counted from 0 or from 1", doubt)
}

var errEnough = errors.New("enough has been read")

// hearLinks reads the first pairs of f, checks that their links do not have source and target
// swapped, and sets f.Base if it is unknown. If baseMatters is set and the first enoughPairs pairs
// do not reveal the base, it keeps reading until some pair does.
func hearLinks(f PairFile, pairs rawPairs, baseMatters bool, warn func(string)) error {
	a := newAssembler(f.format(), f.Pairs)
	var e evidence
	unknown, renumbered := f.Base == record.UnknownBase, false
	err := pairs(func(raw *rawPair) error {
		if p, _ := a.assemble(raw); p != nil { // Bad records are reported when the job reads them.
			e.add(p)
			if own := a.numbers[rawRecord]; own >= 0 && own != p.ID && !renumbered {
				warn(fmt.Sprintf("%s:%d: the links are numbered %d but the sentences are numbered %d; the files are matched line by line anyway, as in SimAlign", f.Name, p.Line+1, own, p.ID))
				renumbered = true
			}
		}
		if e.pairs >= enoughPairs && (e.zeros+e.ends > 0 || !unknown || !baseMatters) {
			return errEnough
		}
		return nil
	})
	base := f.Base
	if unknown {
		base = e.base()
	}
	backwards := e.backwards[1] // These pairs are backwards under either base.
	if base == 0 {
		backwards = e.backwards[0]
	}
	switch {
	case err != nil && !errors.Is(err, errEnough):
		return err
	case backwards >= manyPairs/4 && 5*backwards >= e.pairs:
		// Fail instead of rejecting only those pairs. The others would be in range only by chance,
		// and would give wrong results.
		return fmt.Errorf("in %d of the first %d pairs the links fit the sentences only with source and target swapped; %s", backwards, e.pairs, f.swapAdvice())
	case unknown:
		f.Base, err = e.verdict(f.Name, warn)
		return err
	}
	return nil
}

// ParsePair parses line, a single record in format that does not come from a file. It returns the
// pair and the base that its links were written in.
func ParsePair(line string, format *alignfmt.Format, o PairOptions, warn func(string)) (*record.Pair, int, error) {
	a := newAssembler(format, &Pairs{PairOptions: o})
	a.Numbered[rawRecord] = mayBeNumbered(format.Name) && alignfmt.HasNumber([]byte(line))
	p, err := a.assemble(&rawPair{fields: [rawFields][]byte{rawRecord: []byte(line)}, id: -1})
	if p == nil {
		return nil, 0, cmp.Or(err, fmt.Errorf("the line is not a sentence pair in %s format", format.Name))
	}
	var e evidence
	switch e.add(p); {
	case format.Based:
		a.Base = 0
	case a.Base == record.UnknownBase:
		a.Base, err = e.verdict("the pair", warn)
	}
	return p, a.Base, cmp.Or(err, a.settle())
}
