package treebank

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/rulefold/rulefold/internal/format/scan"
)

// HeadRules say which child is the head of a phrase, in the notation of disco-dop and rparse:
//
//	% a comment
//	NP right-to-left NN NNS
//	NX like NP
//
// They map a label to its rules, in the order in which they are tried. All labels are in upper case.
type HeadRules map[string][]HeadRule

// A HeadRule looks for a child with one of its Labels.
type HeadRule struct {
	Labels    []string
	FromRight bool
	// AnyLabel takes the first child that has any of the Labels. Otherwise an earlier label wins.
	AnyLabel bool
}

// maxHeadRules bounds the rules of one label, which "like" could double on every line.
const maxHeadRules = 1000

var directions = map[string]HeadRule{
	"LEFT-TO-RIGHT": {}, "LEFT": {}, "LEFTDIS": {AnyLabel: true},
	"RIGHT-TO-LEFT": {FromRight: true}, "RIGHT": {FromRight: true}, "RIGHTDIS": {FromRight: true, AnyLabel: true},
}

// Line adds the rule on one line of a file.
func (h HeadRules) Line(line []byte) error {
	fields := scan.AppendTokens(nil, strings.ToUpper(string(line)))
	if comment := slices.IndexFunc(fields, func(field string) bool { return field[0] == '%' }); comment >= 0 {
		fields = fields[:comment]
	}
	if len(fields) == 0 {
		return nil
	}
	if len(fields) == 1 {
		return fmt.Errorf("expected a label, a direction and the labels of heads, as in \"NP right-to-left NN NNS\", found %.40q", line)
	}
	label, labels := fields[0], fields[2:]
	switch rule, known := directions[fields[1]]; {
	case known:
		rule.Labels = labels
		h[label] = append(h[label], rule)
	case fields[1] != "LIKE":
		return fmt.Errorf("%.40q is no direction; expected left-to-right, right-to-left, left, right, leftdis, rightdis or like", strings.ToLower(fields[1]))
	case len(labels) != 1 || h[labels[0]] == nil:
		return errors.New("\"like\" must be followed by one label, which has a rule on an earlier line")
	default:
		h[label] = append(h[label], h[labels[0]]...)
	}
	if len(h[label]) > maxHeadRules {
		return fmt.Errorf("the label %.40q has more rules than the limit of %d", label, maxHeadRules)
	}
	return nil
}

// End returns an error if there is no rule.
func (h HeadRules) End() error {
	if len(h) == 0 {
		return errors.New("the file has no head rules")
	}
	return nil
}
