package alignment

import (
	"fmt"
	"slices"
	"testing"

	"github.com/rulefold/rulefold/algo/scfg"
)

// composedByDefinition returns the rule of each connected set of at most maxComposed nodes. It
// builds the sets of each size by extending the sets of the previous size in every possible way,
// and removes duplicates.
func composedByDefinition(sides [2]scfg.Side, nodes []definedNode, nestedOn, maxComposed int) (rules []string) {
	children := make([][]int, len(nodes))
	parts := map[string][]int{} // each set lists its top node first
	for i, n := range nodes {
		for _, c := range childrenByDefinition(n, nodes, nestedOn) {
			children[i] = append(children[i], slices.Index(nodes, c))
		}
		parts[fmt.Sprint(i)] = []int{i}
	}
	whole := append([]definedNode{widened(nodes[0], sides)}, nodes[1:]...)
	for range maxComposed {
		larger := map[string][]int{}
		for _, part := range parts {
			var holes []definedNode
			for _, inside := range part {
				for _, c := range children[inside] {
					if !slices.Contains(part, c) {
						holes = append(holes, nodes[c])
						grown := append(slices.Clone(part), c)
						larger[fmt.Sprint(slices.Sorted(slices.Values(grown)))] = grown
					}
				}
			}
			rules = append(rules, cutByDefinition(sides, whole[part[0]], holes))
		}
		parts = larger
	}
	return rules
}

func TestComposingOneRuleGivesTheMinimalRulesInOrder(t *testing.T) {
	c := pairwiseSwapped(12)
	var want, got []string
	for r := range new(Extractor).TargetTreeRules(c.words, c.tree, c.links) {
		want = append(want, r.String())
	}
	rules, err := new(Extractor).ComposedTargetTreeRules(c.words, c.tree, c.links, 1)
	if err != nil {
		t.Fatal(err)
	}
	for r := range rules {
		got = append(got, r.String())
	}
	if !slices.Equal(got, want) {
		t.Errorf("got %q\nwant %q", got, want)
	}
}
