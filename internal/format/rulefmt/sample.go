package rulefmt

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"math/bits"
	"strconv"
)

// A Sample describes the scores and layout of a table, judging by its first lines. A text file does
// not state the scale of its scores, but their signs and sizes rule out some scales.
type Sample struct {
	// Scale is the scale that the caller stated, or else the format's default. The exception is
	// NiuTrans, whose tools also write probabilities: Scale is "probability" if the scores fit
	// that.
	Scale       string
	Frequencies Frequencies
	// Labelled is set if some rule has a left-hand side other than Hiero's X. Blocks is set if the
	// parser skipped some line, such as the <null> after a NiuTrans rule. Parts is set if some line
	// is a NiuTrans sub-rule.
	Labelled, Blocks, Parts bool
	// Counted is set if the counts behind the relative frequencies can be recovered from the lines.
	Counted bool
	// First is the first score that is not a whole number, or 0 if there is none.
	First float64

	// Positive and Negative count the rules by the sign of one column: the first that is not a
	// whole number, or else the first that is not 0. Fractional counts the rules whose columns are
	// all above 0 and at most 1, and are not all 1.
	Positive, Negative, Fractional int
	// FirstNegative is the 1-based number of the first line that has a negative column, or 0.
	FirstNegative int
}

// Sample inspects lines, the first lines of a table in format f. scale is the scale of the scores,
// or "" if it is unknown.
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

// settleFrequencies decides which scores of the table are relative frequencies. It accepts unnamed
// columns only if [Entry.probe] confirms them for every rule, apart from virtual rules. A named
// frequency need not be on every line, since a missing one is neutral.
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

// Improbable returns the 1-based number of the first line with a negative score, if the scale is
// probability. Otherwise it returns 0.
func (s Sample) Improbable() int {
	if s.Scale != probabilityScale {
		return 0
	}
	return s.FirstNegative
}

// Doubt returns a warning if the scores seem to be on a different scale from s.Scale, and otherwise
// "". It warns only if enough rules have scores and they all suggest the other scale.
func (s Sample) Doubt() string {
	const enough = 10
	doubt := func(evidence, scale string) string {
		return fmt.Sprintf("the scores were read on the %s scale, but %s; if they are on the %s scale, use --scores %[3]s", s.Scale, evidence, scale)
	}
	switch {
	case s.Positive+s.Negative < enough || s.Scale == probabilityScale:
	case s.Fractional == s.Positive+s.Negative:
		return doubt("they all lie between 0 and 1", probabilityScale)
	case s.Scale == costScale && s.Positive == 0:
		return doubt("every rule's first score is negative", logScale)
	case s.Scale == logScale && s.Negative == 0 && s.First != 0:
		return doubt("every rule's first score is positive", costScale)
	}
	return ""
}

// Translates reports whether one sample's scores appear to be the other's, translated to a
// different scale. It compares their First scores, which must be different numbers that represent
// the same probability.
func (s Sample) Translates(other Sample) bool {
	log := func(s Sample) float64 {
		log, _ := (&feature{text: strconv.FormatFloat(s.First, 'g', -1, 64), scale: s.Scale}).log()
		return log
	}
	return s.First != other.First && math.Abs(log(s)-log(other)) < 1e-9
}
