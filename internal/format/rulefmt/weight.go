package rulefmt

import (
	"cmp"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/rulefold/rulefold/algo/scfg"
	"github.com/rulefold/rulefold/internal/format/scan"
)

// weightName is the name of the one feature that is a probability in every format.
const weightName = "prob"

// Weight returns the rule's weight for synchronous parsing. A rule without scores has weight 1.
//
// pick selects a score by its name or its 1-based position. A relative frequency can be selected by
// the name that it has in any format. If pick is empty, Weight uses the rule's only score, the
// score named prob, or p(rule | left-hand side), in that order of preference. If the rule has only
// one score, that score is read as a probability unless scaleStated is set.
func (e *Entry) Weight(pick string, scaleStated bool) (float64, error) {
	if len(e.features) == 0 {
		return 1, nil
	}
	i := e.find(cmp.Or(pick, weightName))
	if pick == "" && len(e.features) == 1 {
		i = 0
	} else if pick == "" && i < 0 {
		i = e.find(cdecNames[ruleGivenLHS])
	}
	switch {
	case i < 0 && pick == "":
		return 0, fmt.Errorf("the rule has %d scores; choose one with --score, by name or by position (counting from 1)", len(e.features))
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
		return 0, fmt.Errorf("the score %q gives the weight e^%.6g, but the smallest weight that the parser can use is e^-708", scan.Clip(f.text), log)
	case ok && (err != nil || f.scale != probabilityScale):
		weight, err = math.Exp(log), nil
	case f.scale != probabilityScale:
		weight = math.NaN()
	}
	if err != nil || !(0 <= weight && weight <= math.MaxFloat64) {
		return 0, fmt.Errorf("the score %q is not valid on the %s scale; if the scores are on another scale, name it with --scores", scan.Clip(f.text), f.scale)
	}
	return weight, nil
}

// AppendWeighted appends the line for r in the hiero format, with weight as the feature prob. The
// rule's words must already have been escaped with [EscapeBrackets].
func AppendWeighted(dst []byte, r *scfg.Rule, weight float64) ([]byte, error) {
	dst, err := hiero.AppendRule(dst, r, Counts{})
	if !strings.HasSuffix(string(dst[max(len(dst)-5, 0):]), " ||| ") {
		dst = append(dst, " ||| "...)
	}
	return strconv.AppendFloat(append(dst, weightName+"="...), weight, 'g', -1, 64), err
}

// EscapeBrackets escapes brackets and bars in a word, as they are escaped in extracted rules in the
// joshua format. The result cannot be mistaken for syntax. Escaping a word twice has the same
// effect as escaping it once.
func EscapeBrackets(word string) string {
	if !strings.ContainsAny(word, "[]|") {
		return word
	}
	return string(joshuaEscapes.append(nil, word))
}
