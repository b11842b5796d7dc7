package strategy

import (
	"fmt"
	"strconv"
	"strings"
)

// A Side is one of the two languages of a rule.
type Side uint8

// The sides of a rule.
const (
	Source Side = iota
	Target
)

// String returns "source" or "target".
func (s Side) String() string {
	if s == Source {
		return "source"
	}
	return "target"
}

func (s Side) other() Side { return s ^ 1 }

// MaxOrder is the highest order of language model that an objective can name. Decoders rarely go
// beyond 5. A limit is needed because the search tries every cost in a range that widens with the
// order.
const MaxOrder = 32

// An Objective sets the weight of a span on each side of a rule, and so determines what a strategy
// costs (equation 18 of the paper). There are three kinds:
//
//   - "parse" is synchronous parsing. A span on either side weighs 1.
//   - "Mgram-target", such as "3gram-target", is decoding with an M-gram language model of the
//     target. A target span weighs M-1, because the decoder must remember M-1 words at each end of
//     it. A source span weighs 1.
//   - "Mgram-source" is the same with the sides exchanged.
//
// Objectives can be compared with ==, and are equal if their names are equal. The zero value is
// "parse".
type Objective struct {
	order uint8 // order of the language model, or 0 if there is none
	side  Side  // the side that the language model scores
}

// DefaultObjectives returns the three objectives of the paper's Table 4:
// parse, 3gram-target and 3gram-source.
func DefaultObjectives() []Objective {
	return []Objective{{}, {3, Target}, {3, Source}}
}

// ParseObjective returns the objective with the given name: "parse", "Mgram-target" or
// "Mgram-source", where M is a number from 2 to [MaxOrder].
func ParseObjective(name string) (Objective, error) {
	if name == "parse" {
		return Objective{}, nil
	}
	digits, language, _ := strings.Cut(name, "gram-")
	order, err := strconv.Atoi(digits)
	for _, side := range []Side{Source, Target} {
		if err != nil || digits != strconv.Itoa(order) || language != side.String() {
			continue
		}
		if order < 2 || order > MaxOrder {
			return Objective{}, fmt.Errorf("objective %q: the language model's order must be from 2 to %d", name, MaxOrder)
		}
		return Objective{uint8(order), side}, nil
	}
	return Objective{}, fmt.Errorf("unknown objective %q: want parse, Mgram-target or Mgram-source, such as 3gram-target", name)
}

// String returns the name of the objective, in the form that [ParseObjective] accepts.
func (o Objective) String() string {
	if o.order == 0 {
		return "parse"
	}
	return fmt.Sprintf("%dgram-%v", o.order, o.side)
}

// weight returns the weight of one span on the given side.
func (o Objective) weight(side Side) int {
	if o.order == 0 || side != o.side {
		return 1
	}
	return int(o.order) - 1
}

// binaryCost returns the cost of a step without gaps, which has three spans on each side. No step
// is cheaper. A rule can be built from such steps alone if and only if it is binarizable.
func (o Objective) binaryCost() int {
	return 3 * (o.weight(Source) + o.weight(Target))
}

// nonBinaryCost returns the optimal cost of (2,4,1,3) and of (3,1,4,2), which need a step with two
// gaps. It is a lower bound for every non-binarizable rule, for two reasons. Every such rule
// contains one of these two patterns, and deleting a nonterminal from a rule and its strategy never
// adds a span to a step.
func (o Objective) nonBinaryCost() int {
	return o.binaryCost() + 2*min(o.weight(Source), o.weight(Target))
}
