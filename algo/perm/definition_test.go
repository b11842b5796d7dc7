package perm_test

// This file contains slow reference implementations, written directly from the definitions. They
// share no code with the algorithms that they check.

import (
	"fmt"
	"iter"
	"slices"
	"strings"

	"github.com/rulefold/rulefold/algo/perm"
)

// permutations yields every permutation of rank n, in one reused slice.
func permutations(n int) iter.Seq[perm.Perm] {
	return func(yield func(perm.Perm) bool) {
		p := ascending(n)
		var arrange func(i int) bool
		arrange = func(i int) bool {
			if i == n {
				return yield(p)
			}
			for j := i; j < n; j++ {
				p[i], p[j] = p[j], p[i]
				if !arrange(i + 1) {
					return false
				}
				p[i], p[j] = p[j], p[i]
			}
			return true
		}
		arrange(0)
	}
}

// isBlock reports whether the numbers in a, which must be distinct, form an unbroken range.
func isBlock(a perm.Perm) bool {
	return int(slices.Max(a)-slices.Min(a)) == len(a)-1
}

// canonical returns the tree that takes the rightmost binarizable split at
// every node, if there is one (Huang et al., Definitions 3, 4 and 6).
func canonical(a perm.Perm) (tree string, binarizable bool) {
	if len(a) == 1 {
		return fmt.Sprint(a[0]), true
	}
	for i := len(a) - 1; i > 0; i-- {
		if !isBlock(a[:i]) || !isBlock(a[i:]) {
			continue
		}
		left, leftOK := canonical(a[:i])
		right, rightOK := canonical(a[i:])
		if leftOK && rightOK {
			return join(patternOf([]perm.Perm{a[:i], a[i:]}), []string{left, right}), true
		}
	}
	return "", false
}

// segmentations yields every way to cut a into blocks, starting with the cuts furthest to the
// right.
func segmentations(a perm.Perm) iter.Seq[[]perm.Perm] {
	return func(yield func([]perm.Perm) bool) {
		if len(a) == 0 {
			yield(nil)
			return
		}
		for i := range slices.Backward(a) {
			if !isBlock(a[i:]) {
				continue
			}
			for before := range segmentations(a[:i]) {
				if !yield(append(before, a[i:])) {
					return
				}
			}
		}
	}
}

// parsable reports whether a is k-ary parsable (Zhang and Gildea, section 3).
func parsable(a perm.Perm, k int) bool {
	if len(a) == 1 {
		return true
	}
	unparsable := func(part perm.Perm) bool { return !parsable(part, k) }
	for parts := range segmentations(a) {
		if 2 <= len(parts) && len(parts) <= k && !slices.ContainsFunc(parts, unparsable) {
			return true
		}
	}
	return false
}

// leftHeavy returns the tree that cuts every node into as few blocks as possible, with the cuts as
// far to the right as possible.
func leftHeavy(a perm.Perm) string {
	if len(a) == 1 {
		return fmt.Sprint(a[0])
	}
	var fewest []perm.Perm
	for parts := range segmentations(a) {
		if len(parts) > 1 && (fewest == nil || len(parts) < len(fewest)) {
			fewest = parts
		}
	}
	var children []string
	for _, part := range fewest {
		children = append(children, leftHeavy(part))
	}
	return join(patternOf(fewest), children)
}

// patternOf returns the permutation that says how the blocks are arranged.
func patternOf(blocks []perm.Perm) perm.Perm {
	pattern := make(perm.Perm, len(blocks))
	for i, a := range blocks {
		for _, b := range blocks {
			if b[0] <= a[0] {
				pattern[i]++
			}
		}
	}
	return pattern
}

// join formats a node in the notation of Tree.String.
func join(pattern perm.Perm, children []string) string {
	list := strings.Join(children, ",")
	switch pattern.String() {
	case "(1,2)":
		return "[" + list + "]"
	case "(2,1)":
		return "<" + list + ">"
	}
	return pattern.String() + "{" + list + "}"
}

func ascending(n int) perm.Perm {
	p := make(perm.Perm, n)
	for i := range p {
		p[i] = int32(i + 1)
	}
	return p
}
