package input

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/rulefold/rulefold/internal/alignfmt"
)

// enoughPairs is how many pairs are heard before a file's base is settled, so
// that a bad link or two at its start cannot decide.
const enoughPairs = 1000

// manyPairs is how many must show a thing before it is taken for a habit of the
// file, and not for a slip.
const manyPairs = 20

// evidence weighs where a file's links count from. An index 0 speaks for 0, and
// an index equal to its sentence's length for 1. But files that count from 1 may
// use 0 for NULL, and those never have the link 0-0.
type evidence struct {
	pairs, linked int
	zeros, ends   int // pairs that have such an index
	zeroZero      bool
	firstEnd      int64 // a line
}

func (e *evidence) add(p *Pair) {
	var zero, end bool
	for _, l := range p.Links {
		zero = zero || l.Source == 0 || l.Target == 0
		end = end || uint32(l.Source) == limit(p.Source) || uint32(l.Target) == limit(p.Target)
		e.zeroZero = e.zeroZero || l.Source == 0 && l.Target == 0
	}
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
	return UnknownBase
}

// remark returns what the user should know of the verdict, if anything.
func (e *evidence) remark() string {
	switch base := e.base(); {
	case base == 1 && e.zeros > 0:
		return fmt.Sprintf("links are read as 1-based, with 0 for NULL, since on line %d an index equals its sentence's length", e.firstEnd+1)
	case base == 1:
		return fmt.Sprintf("links are read as 1-based, since on line %d an index equals its sentence's length", e.firstEnd+1)
	case e.zeros >= manyPairs && !e.zeroZero:
		return "links are read as 0-based, but none is 0-0; if the index 0 stands for NULL, give --base 1"
	}
	return ""
}

var errEnough = errors.New("enough has been read")

// settleBase reads a file's items until they tell its base, or end. If the
// base does not matter, it does not insist.
func settleBase(ctx context.Context, f *File, items []Item, matters bool, warn func(string)) error {
	a, err := newAssembler(f.Format, f.Pairs)
	if err != nil {
		return err
	}
	var e evidence
	err = eachRawPair(ctx, f, items, func(raw *rawPair) error {
		if p, _ := a.assemble(raw); p != nil { // Bad records are reported when the job reads them.
			e.add(p)
		}
		if e.pairs >= enoughPairs && (e.zeros+e.ends > 0 || !matters) {
			return errEnough
		}
		return nil
	})
	if err != nil && !errors.Is(err, errEnough) {
		return err
	}
	if f.Pairs.Base = e.base(); e.remark() != "" {
		warn(f.Name + ": " + e.remark())
	}
	return nil
}

// ParsePair reads one record that no file holds, and returns it with its base.
func ParsePair(record string, format *alignfmt.Format, o PairOptions) (*Pair, int, error) {
	a, err := newAssembler(format.Name, o)
	if err != nil {
		return nil, 0, err
	}
	p, err := a.assemble(&rawPair{fields: [rawFields][]byte{rawRecord: []byte(record)}, id: -1})
	if p == nil {
		return nil, 0, cmp.Or(err, fmt.Errorf("in %s format, that line is no sentence pair", format.Name))
	}
	var e evidence
	switch e.add(p); {
	case format.Based:
		a.Base = 0
	case a.Base == UnknownBase:
		a.Base = e.base()
	}
	return p, a.Base, a.settle()
}
