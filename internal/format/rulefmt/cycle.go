package rulefmt

import (
	"bytes"
	"maps"
	"slices"
	"strings"

	"github.com/rulefold/rulefold/internal/format/scan"
)

// unaryPair returns the key of a unary rule in [Survey.Unary]. No label contains a newline.
func unaryPair(lhs, child []byte) string { return string(lhs) + "\n" + string(child) }

// unaryChild returns the label of the nonterminal of the unary rule that p has just accepted, on the
// same side as [Rule.LHS].
func unaryChild(p *Parser) []byte {
	if p.format.Name == "moses" {
		_, target, _ := bytes.Cut(inside(p.left[0].token), []byte("]["))
		return target
	}
	return p.left[0].label
}

// UnaryCycle returns the labels of a cycle of unary rules, as in A, B, A for the rules A -> B and
// B -> A. It returns nil if the survey found no cycle.
func (c *Survey) UnaryCycle() []string {
	children := map[string][]string{}
	for _, pair := range slices.Sorted(maps.Keys(c.Unary)) {
		lhs, child, _ := strings.Cut(pair, "\n")
		children[lhs] = append(children[lhs], child)
	}
	var path []string
	onPath, finished := map[string]bool{}, map[string]bool{}
	var leadsToCycle func(label string) bool
	leadsToCycle = func(label string) bool {
		if finished[label] {
			return false
		}
		if path = append(path, label); onPath[label] {
			return true
		}
		if onPath[label] = true; slices.ContainsFunc(children[label], leadsToCycle) {
			return true
		}
		path, finished[label] = path[:len(path)-1], true
		return false
	}
	if !slices.ContainsFunc(slices.Sorted(maps.Keys(children)), leadsToCycle) {
		return nil
	}
	return path[slices.Index(path, path[len(path)-1]):]
}

// mayBeUnary reports whether the source of a line in the hiero format is one token in brackets.
func mayBeUnary(line []byte) bool {
	_, rest, _ := bytes.Cut(line, []byte("|||"))
	first, rest := cutToken(rest)
	return isBracketed(first) && hasPrefix(scan.TrimLeft(rest), "|||")
}
