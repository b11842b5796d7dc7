package rulefmt

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"math/bits"
	"strconv"
)

// A Sample is what the first lines of a table show of it, beyond its format. Text does not
// state the scale of its scores, but their signs and sizes rule some scales out.
type Sample struct {
	// Scale is the one stated, or else the format's, unless its tools write two and the
	// scores fit only the other.
	Scale       string
	Frequencies Frequencies
	// Labelled is set if a rule has a left-hand side other than that of a Hiero grammar,
	// Blocks if some line is no rule, and Parts if one is a part of the rule above.
	Labelled, Blocks, Parts bool
	// Counted is set if the lines have all that their relative frequencies come from.
	Counted bool
	// First is the first score that is no whole number, or 0.
	First float64

	// Positive and Negative count the rules by the sign of their first column that is no whole
	// number, or failing that not 0. Fractional counts those whose columns are all between
	// 0 and 1, and not all whole.
	Positive, Negative, Fractional int
	// FirstNegative is the place among the lines, from 1, of the first with a negative column.
	FirstNegative int
}

// Sample looks over lines of f. scale is empty, unless it is known.
func (f *Format) Sample(lines [][]byte, scale string) Sample {
	s := Sample{Scale: f.Scale}
	unlogged := f == niutrans
	p := f.NewParser(true)
	for i, line := range lines {
		r, err := p.Parse(line)
		if r == nil {
			s.Blocks, s.Parts = s.Blocks || err == nil, s.Parts || f == niutrans && isSubRule(line) && err == nil
			continue
		}
		s.Labelled = s.Labelled || isLabelled(r)
		lead, whole, fractions := 0.0, true, true
		for k, token := range bytes.Fields(r.Scores) {
			v, err := strconv.ParseFloat(string(token), 64)
			if err != nil || math.IsNaN(v) || math.IsInf(v, 0) {
				continue
			}
			if lead == 0 || whole && v != math.Trunc(v) {
				lead = v
			}
			if v < 0 && s.FirstNegative == 0 {
				s.FirstNegative = i + 1
			}
			if v != math.Trunc(v) && s.First == 0 {
				s.First = v
			}
			whole, fractions = whole && v == math.Trunc(v), fractions && 0 < v && v <= 1
			unlogged = unlogged && (k >= niuTransProbabilities || 0 < v && v < 1.01)
		}
		if lead < 0 {
			s.Negative++
		} else if lead > 0 {
			s.Positive++
		}
		if fractions && !whole {
			s.Fractional++
		}
	}
	if unlogged && s.Positive > 0 {
		s.Scale = probabilityScale
	}
	s.Scale = cmp.Or(scale, s.Scale)
	s.settleFrequencies(f, lines)
	return s
}

func isLabelled(r *Rule) bool { return len(r.LHS) > 0 && !bytes.EqualFold(r.LHS, []byte("X")) }

// settleFrequencies takes the columns for relative frequencies only if every rule proves them
// so, but for virtual ones. Names may be missing from a line, where they stand for 0.
func (s *Sample) settleFrequencies(f *Format, lines [][]byte) {
	var named, placed int
	proven := true
	p := f.NewParser(true)
	for _, line := range lines {
		e, _ := p.Decode(line, s.Scale)
		switch {
		case e == nil:
			continue
		case e.table.ByPlace:
			placed |= e.table.Roles
		case !e.isNeutral():
			proven = false
		}
		named, s.Counted = named|e.namedRoles(), s.Counted || e.tally.scored()
	}
	switch s.Frequencies.Settled = true; {
	case bits.OnesCount(uint(named)) > 1:
		s.Frequencies.Roles = named
	case proven && placed != 0:
		s.Frequencies.Roles, s.Frequencies.ByPlace = placed, true
	default:
		s.Counted = false
	}
}

// Costly reports whether the scores are more likely to be costs than logarithms.
func (s Sample) Costly() bool { return s.Positive > s.Negative }

// Improbable returns the place, from 1, of a line whose scores cannot be on its scale, or 0.
func (s Sample) Improbable() int {
	if s.Scale != probabilityScale {
		return 0
	}
	return s.FirstNegative
}

// Doubt says why the scores may not be on the scale that they were taken for, if enough of
// them agree on another.
func (s Sample) Doubt() string {
	const enough = 10
	doubt := func(evidence, scale string) string {
		return fmt.Sprintf("its scores were read on the scale %s, but %s; if they are on the scale %s, say so with --scores %[3]s", s.Scale, evidence, scale)
	}
	switch {
	case s.Positive+s.Negative < enough || s.Scale == probabilityScale:
	case s.Fractional == s.Positive+s.Negative:
		return doubt("all lie between 0 and 1", probabilityScale)
	case s.Scale == costScale && s.Positive == 0:
		return doubt("every rule's first is negative", logScale)
	case s.Scale == logScale && s.Negative == 0 && s.First != 0:
		return doubt("every rule's first is positive", costScale)
	}
	return ""
}

// Translates reports whether the first scores of two samples are different numbers that mean
// the same, each on its scale.
func (s Sample) Translates(other Sample) bool {
	log := func(s Sample) float64 {
		log, _ := (&feature{text: strconv.FormatFloat(s.First, 'g', -1, 64), scale: s.Scale}).log()
		return log
	}
	return s.First != other.First && math.Abs(log(s)-log(other)) < 1e-9
}
