package rulefmt

import (
	"fmt"
	"slices"
	"strings"
)

// A Shape says which side of a rule is a tree.
type Shape int

// The shapes of rules.
const (
	Strings Shape = iota // neither side is a tree
	SourceTree
	TargetTree
)

// String describes rules of this shape, for use in a message.
func (s Shape) String() string {
	switch s {
	case Strings:
		return "rules without a tree"
	case SourceTree:
		return "rules with a source tree"
	case TargetTree:
		return "rules with a target tree"
	}
	return fmt.Sprintf("Shape(%d)", int(s))
}

// Holds checks whether rules of the given shape can be written in f. If they cannot, the error
// names the formats that can write them. flattens is true if f must drop the inner nodes of the
// tree, in which case different rules may produce the same line.
func (f *Format) Holds(shape Shape) (flattens bool, err error) {
	if slices.Contains(f.keeps, shape) {
		return false, nil
	}
	if slices.Contains(f.flattens, shape) {
		return true, nil
	}
	var own []string
	for _, s := range f.keeps {
		own = append(own, s.String())
	}
	advice := namesOf(func(g *Format) bool { return slices.Contains(g.keeps, shape) && g != permutation })
	if flat := namesOf(func(g *Format) bool { return slices.Contains(g.flattens, shape) }); flat != "" {
		advice += "; or, to drop the tree's inner nodes, one of " + flat
	}
	return false, fmt.Errorf("the %s format cannot represent %v, only %s; use one of %s",
		f.Name, shape, strings.Join(own, " and "), advice)
}
