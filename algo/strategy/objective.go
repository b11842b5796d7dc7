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

// MaxOrder is the highest order of language model that an objective can name.
// Decoders stop near 5; the search tries every cost in a range that widens
// with the order, so there has to be some limit.
const MaxOrder = 32

// An Objective says how much a span counts on each side. In synchronous
// parsing both sides weigh 1. In decoding with an M-gram language model, a
// span on the model's side weighs M-1, for the words kept at its ends
// (equation 18).
//
// Objectives are equal if their names are. The zero value is "parse".
type Objective struct {
	order uint8 // of the language model; 0 if there is none
	side  Side  // that the model scores
}

// DefaultObjectives returns the three objectives of the paper's Table 4:
// parse, 3gram-target and 3gram-source.
func DefaultObjectives() []Objective {
	return []Objective{{}, {3, Target}, {3, Source}}
}

// ParseObjective returns the objective called "parse", "Mgram-target" or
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

// String returns the name that [ParseObjective] takes.
func (o Objective) String() string {
	if o.order == 0 {
		return "parse"
	}
	return fmt.Sprintf("%dgram-%v", o.order, o.side)
}

// weight returns what one span on the given side counts.
func (o Objective) weight(side Side) int {
	if o.order == 0 || side != o.side {
		return 1
	}
	return int(o.order) - 1
}

// binaryCost is the cost of a step without gaps: three spans on each side.
// No step is cheaper, and only a binarizable rule needs no dearer one.
func (o Objective) binaryCost() int {
	return 3 * (o.weight(Source) + o.weight(Target))
}

// nonBinaryCost is the optimal cost of (2,4,1,3) and of (3,1,4,2), which need
// a step with two gaps. It is a lower bound for every rule that is not
// binarizable: such a rule contains one of the two, and striking a nonterminal
// from a rule and its strategy adds no span to any step.
func (o Objective) nonBinaryCost() int {
	return o.binaryCost() + 2*min(o.weight(Source), o.weight(Target))
}
