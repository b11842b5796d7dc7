package rulefmt

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/rulefold/rulefold/algo/scfg"
)

// A toyRule is a simple transducer rule. root is "" if its tree is a single variable. If it has no
// variables, word is the tree's leaf. The target keeps the variables in order.
type toyRule struct {
	state, root, word string
	calls             [][2]string // state and constraint
}

func (r toyRule) String() string {
	var left, right []string
	for i, c := range r.calls {
		left, right = append(left, fmt.Sprintf("x%d:%s", i, c[1])), append(right, fmt.Sprintf("%s.x%d", c[0], i))
	}
	tree := strings.Join(left, " ")
	if len(left) == 0 {
		tree = r.word
	}
	if r.root != "" {
		tree = r.root + "(" + tree + ")"
	}
	return fmt.Sprintf("%s.%s -> %s", r.state, tree, strings.Join(append(right, r.word), " "))
}

func product(parts [][]string) []string {
	all := []string{""}
	for _, part := range parts {
		var longer []string
		for _, a := range all {
			for _, b := range part {
				longer = append(longer, a+b)
			}
		}
		all = longer
	}
	return all
}

// transduce returns the target string of each derivation from state that is at most depth rules
// deep. root restricts the root of the input tree, unless it is "".
func transduce(rules []toyRule, state, root string, depth int) (targets []string) {
	for _, r := range rules {
		if depth == 0 || r.state != state {
			continue
		}
		own := r.root
		if own == "" {
			own = r.calls[0][1]
		}
		if root != "" && own != "" && own != root {
			continue
		}
		var parts [][]string
		for _, c := range r.calls {
			if own == "" {
				c[1] = root
			}
			parts = append(parts, transduce(rules, c[0], c[1], depth-1))
		}
		targets = append(targets, product(append(parts, []string{r.word}))...)
	}
	return targets
}

func derive(grammar map[string][]scfg.Side, label string, depth int) (targets []string) {
	for _, side := range grammar[label] {
		var parts [][]string
		for _, s := range side {
			if s.Kind == scfg.Word {
				parts = append(parts, []string{s.Text})
			} else if depth > 0 {
				parts = append(parts, derive(grammar, s.Text, depth-1))
			}
		}
		if depth > 0 {
			targets = append(targets, product(parts)...)
		}
	}
	return targets
}

// Each rule has a unique word, so two derivations are equal if their targets are.
func TestGrammarDerivesWhatTheTransducerDoes(t *testing.T) {
	seedRapid(t)
	state, root := rapid.SampledFrom([]string{"q", "r"}), rapid.SampledFrom([]string{"", "A", "B"})
	rapid.Check(t, func(t *rapid.T) {
		rules := make([]toyRule, rapid.IntRange(1, 8).Draw(t, "rules"))
		var finder ConstraintFinder
		finder.Add([]byte("q % the start"))
		for i := range rules {
			r := toyRule{state: state.Draw(t, "state"), root: root.Draw(t, "root"), word: string(rune('a' + i))}
			variables := 1
			if r.root != "" {
				variables = rapid.IntRange(0, 2).Draw(t, "variables")
			}
			for range variables {
				r.calls = append(r.calls, [2]string{state.Draw(t, "called"), root.Draw(t, "constraint")})
			}
			rules[i] = r
			finder.Add([]byte(r.String()))
		}

		constraints, grammar, p := finder.Constraints(), map[string][]scfg.Side{}, tiburon.NewParser(false)
		for _, r := range rules {
			for _, root := range constraints.Readings([]byte(r.String())) {
				p.Under(root)
				e, err := p.Decode([]byte(r.String()), "")
				if err != nil {
					t.Fatal(err)
				}
				grammar[e.LHS] = append(grammar[e.LHS], e.Target.AppendLeaves(nil))
			}
		}
		got, want := derive(grammar, "q", 3), transduce(rules, "q", "", 3)
		if slices.Sort(got); !slices.Equal(got, slices.Sorted(slices.Values(want))) {
			t.Fatalf("%v, with the labels %v\n got %v\nwant %v", rules, slices.Collect(maps.Keys(grammar)), got, want)
		}
	})
}
