package rulefmt

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// A Choice is one of the scores that a rule is to have.
type Choice struct {
	// Score is the name of one of the rule's scores, its position counting from 1, or [One].
	Score string
	// Name is the score's new name. If it is empty, the score keeps its name, or stays a column,
	// unless AsColumn is set.
	Name     string
	AsColumn bool
}

// One is the score that is 1 in every rule that is not virtual, and so counts the rules of a
// derivation.
const One = "one"

// ParseChoice parses SCORE, NAME=SCORE, or =SCORE for a column.
func ParseChoice(text string) (Choice, error) {
	name, score, named := strings.Cut(text, "=")
	if !named {
		name, score = "", name
	}
	if score == "" || strings.ContainsAny(score, "= \t") || strings.ContainsAny(name, "|; \t\r\n") || isNumber([]byte(name)) {
		return Choice{}, fmt.Errorf("%q is not SCORE, NAME=SCORE or =SCORE", text)
	}
	return Choice{Score: score, Name: name, AsColumn: name == "" && (named || score == One)}, nil
}

// find returns the index of a feature, given its name, its 1-based position, or the name that its
// role has in any format. It returns -1 if the entry has no such feature.
func (e *Entry) find(score string) int {
	if place, err := strconv.Atoi(score); err == nil && 1 <= place && place <= len(e.features) {
		return place - 1
	}
	i := slices.IndexFunc(e.features, func(f feature) bool { return f.name == score })
	if r := roleOf(score); i < 0 && r != unknownRole {
		i = slices.IndexFunc(e.features, func(f feature) bool { return f.role == r })
	}
	return i
}

// lookUp is like find, but also knows the rule's count wherever the line stores it.
func (e *Entry) lookUp(score string) (_ feature, found bool) {
	if i := e.find(score); i >= 0 {
		return e.features[i], true
	}
	return feature{name: score, text: strconv.FormatFloat(e.count, 'f', -1, 64), scale: logScale}, isCountName(score) && e.count > 0
}

// Choose replaces the entry's scores with the chosen ones, in order, for writing in the format to. It
// sets found[i] if the entry has the score of choice i. A missing score is neutral. A relative
// frequency or a lexical weight that is not renamed becomes whatever it is in that format.
func (e *Entry) Choose(choices []Choice, to *Format, virtual bool, found []bool) {
	chosen, columns := e.arranged[:0], 0
	for i, c := range choices {
		f, ok := e.lookUp(c.Score)
		if c.Score == One {
			f, ok = feature{text: "1", scale: logScale}, !virtual
		}
		if found[i] = found[i] || ok; !ok {
			// The rules that have the score must not get more columns than this one.
			_, err := strconv.Atoi(c.Score)
			f = feature{text: "0", scale: logScale, role: roleOf(c.Score), column: err == nil && e.format.names == nil || strings.HasPrefix(c.Score, columnPrefix)}
		}
		if f.role != unknownRole && f.role < blankRole {
			if f.column = to.names == nil; !f.column {
				f.name = to.names[f.role]
			}
		}
		f.role, f.name, f.column = unknownRole, cmp.Or(c.Name, f.name), c.AsColumn || f.column && c.Name == ""
		if f.column {
			f.name, columns = columnName(columns), columns+1
		}
		if f.column || ok && !virtual {
			chosen = append(chosen, f)
		}
	}
	e.features, e.arranged, e.columns, e.chosen = chosen, e.features[:0], columns, true
	e.table, e.tally = Frequencies{}, Counts{}
}

// Merit returns the number by which the best rules of a source side are chosen, and whether the
// entry has one. It is the logarithm of the given score or, if that is empty, the rule's count or
// else its p(target | source).
func (e *Entry) Merit(score string) (_ float64, ok bool) {
	if score == "" && e.count > 0 {
		return e.count, true
	}
	f, ok := e.lookUp(cmp.Or(score, cdecNames[targetGivenSource]))
	if !ok {
		return 0, false
	}
	return f.log()
}
