package rulefmt

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/rulefold/rulefold/algo/scfg"
	"github.com/rulefold/rulefold/internal/format/scan"
)

// weightName is that of the score which is a probability in every format.
const weightName = "prob"

// Weight returns the entry's weight for a parser: 1 if it has no score, or else the one
// that pick names, by its name or its place from 1. Without pick that is its only score,
// or the one named prob, or p(rule | left-hand side). A relative frequency has its name in any
// format. A lone score is a probability, unless the scale was stated.
func (e *Entry) Weight(pick string, scaleStated bool) (float64, error) {
	if len(e.features) == 0 {
		return 1, nil
	}
	i := slices.IndexFunc(e.features, func(f feature) bool {
		return f.name == pick || pick == "" && (f.name == weightName || len(e.features) == 1)
	})
	if r := roleOf(cmp.Or(pick, cdecNames[ruleGivenLHS])); i < 0 && r != unknownRole {
		i = slices.IndexFunc(e.features, func(f feature) bool { return f.role == r })
	}
	if place, err := strconv.Atoi(pick); err == nil && 1 <= place && place <= len(e.features) {
		i = place - 1
	}
	switch {
	case i < 0 && pick == "":
		return 0, fmt.Errorf("the rule has %d scores; --score picks one, by its name or its place from 1", len(e.features))
	case i < 0:
		return 0, fmt.Errorf("the rule has no score %q", pick)
	}
	f := e.features[i]
	if len(e.features) == 1 && !scaleStated {
		f.scale = probabilityScale
	}
	weight, err := strconv.ParseFloat(f.text, 64)
	switch log, ok := f.log(); {
	case ok && log < math.Log(leastNormal):
		return 0, fmt.Errorf("the score %q is a weight of e^%.6g, and the least that a parser can use is e^-708", scan.Clip(f.text), log)
	case ok && (err != nil || f.scale != probabilityScale):
		weight, err = math.Exp(log), nil
	case f.scale != probabilityScale:
		weight = math.NaN()
	}
	if err != nil || !(0 <= weight && weight <= math.MaxFloat64) {
		return 0, fmt.Errorf("the score %q is no %s; --scores names another scale", scan.Clip(f.text), f.scale)
	}
	return weight, nil
}

// AppendWeighted appends the line for a rule with a weight, in Hiero's notation. Its
// words must be as [EscapeBrackets] returns them.
func AppendWeighted(dst []byte, r *scfg.Rule, weight float64) ([]byte, error) {
	dst, err := hiero.AppendRule(dst, r, Counts{})
	if !strings.HasSuffix(string(dst[max(len(dst)-5, 0):]), " ||| ") {
		dst = append(dst, " ||| "...)
	}
	return strconv.AppendFloat(append(dst, weightName+"="...), weight, 'g', -1, 64), err
}

// EscapeBrackets returns a word as rules from alignments have it in Joshua's format,
// where no word can be taken for syntax. To escape that again changes nothing.
func EscapeBrackets(word string) string {
	if !strings.ContainsAny(word, "[]|") {
		return word
	}
	return string(joshuaEscapes.append(nil, word))
}
