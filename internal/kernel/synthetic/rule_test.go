package synthetic

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/rulefold/rulefold/algo/perm"
)

var (
	side        = `((?: [a-z]+| \[[A-Z]+,\d+\])+)`
	ruleLine    = regexp.MustCompile(`^\[[A-Z]+\] \|\|\|` + side + ` \|\|\|` + side + ` \|\|\|(?: \d+\.\d{3}){4}$`)
	nonterminal = regexp.MustCompile(`\[[A-Z]+,(\d+)\]`)
)

func TestRulesHaveTheirPermutation(t *testing.T) {
	g := New(1, 0)
	for i := range 5000 {
		p := g.Permutation()
		if i%100 == 0 {
			p = g.Uniform(i / 20)
		}
		line, kept := strings.CutPrefix(string(g.AppendRule([]byte("before"), p)), "before")
		sides := ruleLine.FindStringSubmatch(line)
		if !kept || sides == nil {
			t.Fatalf("malformed rule %q", line)
		}
		inSource := nonterminal.FindAllStringSubmatch(sides[1], -1)
		for j, match := range inSource {
			if match[1] != strconv.Itoa(j+1) {
				t.Fatalf("%q is not numbered in source order", line)
			}
		}
		var got perm.Perm
		for _, linked := range nonterminal.FindAllString(sides[2], -1) {
			j := slices.IndexFunc(inSource, func(match []string) bool { return match[0] == linked })
			got = append(got, int32(j+1))
		}
		if len(inSource) != len(p) || !slices.Equal(got, p) {
			t.Fatalf("%q has the permutation %v, want %v", line, got, p)
		}
		if len(p) == 1 && len(strings.Fields(sides[1])) == 1 {
			t.Fatalf("%q is unary", line)
		}
	}
}
