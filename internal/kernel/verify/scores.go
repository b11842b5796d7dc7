package verify

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"fmt"
	"math"
	"slices"

	"github.com/rulefold/rulefold/internal/record"
)

// Tolerance is the largest difference allowed between the logarithms of two scores. It is an
// absolute difference for small logarithms and a relative difference for large ones. It allows for
// scores that were rounded to six digits.
const Tolerance = 1e-5

// The names under which a production's weight is stored among its scores. They contain spaces, so
// they cannot clash with the name of a real score.
const (
	countName        = "(the count)"
	virtualCountName = "(a virtual production's weight)"
)

// A score is a named logarithm or, if the score is not a number, a named text.
type score struct {
	name, text []byte
	log        float64
}

// usualNames are the names that most scores have. An encoded score begins with the index of its name
// in this list, or else with the length of its name plus the length of the list.
var usualNames = bytes.Fields([]byte(`EgivenF FgivenE RuleGivenLHS LexEgivenF LexFgivenE
	PhraseModel_0 PhraseModel_1 PhraseModel_2 PhraseModel_3 PhraseModel_4`))

func appendScore[T string | []byte](dst []byte, name, text T, log float64) []byte {
	if log == 0 && len(text) == 0 {
		return dst // A neutral score is equivalent to a missing score.
	}
	if i := slices.IndexFunc(usualNames, func(usual []byte) bool { return string(usual) == string(name) }); i >= 0 {
		dst = append(dst, byte(i))
	} else {
		dst = append(binary.AppendUvarint(dst, uint64(len(usualNames)+len(name))), name...)
	}
	return binary.LittleEndian.AppendUint64(record.AppendField(dst, text), math.Float64bits(log))
}

func cutScore(b []byte) (s score, rest []byte) {
	head, b := cutNumber(b)
	if size := int(head) - len(usualNames); size >= 0 {
		s.name, b = b[:size], b[size:]
	} else {
		s.name = usualNames[head]
	}
	s.text, b = record.CutField(b)
	s.log = math.Float64frombits(binary.LittleEndian.Uint64(b))
	return s, b[8:]
}

func (s score) compare(t score) int {
	if order := bytes.Compare(s.name, t.name); order != 0 {
		return order
	}
	return bytes.Compare(s.text, t.text)
}

// level maps the score to a scale on which Tolerance is an absolute difference for all values.
// Infinities and NaN are mapped to finite levels.
func (s score) level() float64 {
	const beyond = 1000 // greater than the level of any finite float64
	if math.IsNaN(s.log) {
		return 2 * beyond
	}
	return min(max(math.Asinh(s.log), -beyond), beyond)
}

func (s score) String() string {
	if string(s.name) == countName || string(s.name) == virtualCountName {
		return cmp.Or(string(s.text), "1")
	}
	if len(s.text) > 0 {
		return fmt.Sprintf("%q", s.text)
	}
	return fmt.Sprintf("log %.7g", s.log)
}

// An adder converts scores to their canonical form, in which they are sorted and scores with the
// same name are added together.
type adder struct {
	scores []score
	sum    []byte
}

// add returns the canonical form of the encoded scores, which is valid until the next call, and the
// sum of the scores' levels.
func (a *adder) add(encoded []byte) (sum []byte, level float64) {
	a.scores, a.sum = a.scores[:0], a.sum[:0]
	for len(encoded) > 0 {
		var s score
		s, encoded = cutScore(encoded)
		a.scores = append(a.scores, s)
	}
	slices.SortStableFunc(a.scores, score.compare)
	for i := 0; i < len(a.scores); {
		s := a.scores[i]
		for i++; i < len(a.scores) && s.compare(a.scores[i]) == 0; i++ {
			s.log += a.scores[i].log
		}
		a.sum, level = appendScore(a.sum, s.name, s.text, s.log), level+s.level()
	}
	return a.sum, level
}

// disagreement finds the first score on which the canonical forms a and b differ. It returns that
// score's value in a and in b.
func disagreement(a, b []byte) (s, t score, found bool) {
	for len(a) > 0 || len(b) > 0 {
		var restA, restB []byte
		order := cmp.Compare(len(b), len(a)) // Correct if either list has ended.
		if len(a) > 0 {
			s, restA = cutScore(a)
		}
		if len(b) > 0 {
			t, restB = cutScore(b)
		}
		if len(a) > 0 && len(b) > 0 {
			order = bytes.Compare(s.name, t.name)
		}
		switch {
		case order < 0:
			t, a = score{name: s.name}, restA
		case order > 0:
			s, b = score{name: t.name}, restB
		default:
			a, b = restA, restB
		}
		if !bytes.Equal(s.text, t.text) || math.Abs(s.level()-t.level()) > Tolerance {
			return s, t, true
		}
	}
	return s, t, false
}
