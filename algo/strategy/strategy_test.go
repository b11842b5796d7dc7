package strategy

import (
	"encoding/json"
	"fmt"
	"runtime/debug"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/rulefold/rulefold/algo/perm"
)

// drawTree returns the text of an arbitrary strategy with the given leaves.
func drawTree(t *rapid.T, leaves []int32) string {
	if len(leaves) == 1 {
		return fmt.Sprint(leaves[0])
	}
	k := rapid.IntRange(1, len(leaves)-1).Draw(t, "split")
	return "[" + drawTree(t, leaves[:k]) + "," + drawTree(t, leaves[k:]) + "]"
}

func TestArbitraryStrategies(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		p, o := rules(4, 80).Draw(t, "p"), rapid.SampledFrom(manyObjectives).Draw(t, "o")
		text := drawTree(t, rules(len(p), len(p)).Draw(t, "leaves"))
		var s Strategy
		if err := json.Unmarshal([]byte(text), &s); err != nil {
			t.Fatal(err)
		}
		if data, err := json.Marshal(s); err != nil || string(data) != text || s.String() != text {
			t.Fatalf("%s comes back as %s, %v and prints as %v", text, data, err, s)
		}

		// Replaying the steps must reproduce the same tree.
		built, dearest := map[string]string{}, 0
		for _, position := range p {
			built[fmt.Sprint([]int32{position})] = fmt.Sprint(position)
		}
		var last string
		for _, step := range s.Steps(p, o) {
			cost := 0
			for _, part := range []Part{step.Left, step.Right, step.Result} {
				source, target := spansOf(p, part.Positions)
				if part.SourceSpans != source || part.TargetSpans != target {
					t.Fatalf("%+v has %d source and %d target spans", part, source, target)
				}
				cost += weigh(o)(source, target)
			}
			if step.Cost != cost {
				t.Fatalf("%+v costs %d", step, cost)
			}
			last = "[" + built[fmt.Sprint(step.Left.Positions)] + "," + built[fmt.Sprint(step.Right.Positions)] + "]"
			built[fmt.Sprint(step.Result.Positions)], dearest = last, max(dearest, cost)
		}
		if want := recost(t, p, o, s); last != text || dearest != want {
			t.Fatalf("the steps build %s at cost %d, want %s at cost %d", last, dearest, text, want)
		}
	})
}

func TestUnmarshalJSON(t *testing.T) {
	for text, want := range map[string]string{
		"null":                   "[2,1]",
		" [ ] ":                  "[]",
		"1":                      "1",
		"[\n\t[3 , 1],\r\n 2 ] ": "[[3,1],2]",
	} {
		s := Strategy{[]int32{2, 1, combine}}
		if err := s.UnmarshalJSON([]byte(text)); err != nil || s.String() != want {
			t.Errorf("%q: got %v, %v; want %s", text, s, err, want)
		}
	}
	for _, text := range []string{
		"", "[", "[1", "[1,", "[1,2", "[1]", "[1,2,3]", "[1,2]]", "[1,2] 3", "[1 2]", "[[],1]", "[]1", "{}", `"1"`,
		"0", "2", "[1,1]", "[1,3]", "[0,1]", "[-1,1]", "[1,2.0]", "[1,4294967298]",
	} {
		s := Strategy{[]int32{1}}
		if err := s.UnmarshalJSON([]byte(text)); err == nil || s.String() != "1" {
			t.Errorf("%q: got %v, %v; want an error and no change", text, s, err)
		}
	}
}

func TestStepsPanicsOnAnotherRank(t *testing.T) {
	defer func() {
		if message, _ := recover().(string); !strings.Contains(message, "rank 2 on a rule of rank 3") {
			t.Errorf("got panic %q, want one that gives both ranks", message)
		}
	}()
	Strategy{[]int32{1, 2, combine}}.Steps(perm.Perm{1, 2, 3}, Objective{})
}

func TestDeepStrategy(t *testing.T) {
	defer debug.SetMaxStack(debug.SetMaxStack(1 << 20))
	p := identity(100_000)
	r, err := new(Searcher).Optimal(t.Context(), p, Objective{})
	if err != nil {
		t.Fatal(err)
	}
	var s Strategy
	if err := s.UnmarshalJSON([]byte(r.Strategy.String())); err != nil || !slices.Equal(s.postfix, r.Strategy.postfix) {
		t.Fatalf("the strategy does not survive as text: %v", err)
	}
	steps := s.Steps(p, Objective{})
	if len(steps) != len(p)-1 || slices.ContainsFunc(steps, func(step Step) bool { return step.Cost != 6 }) {
		t.Errorf("got %d steps, want %d of cost 6", len(steps), len(p)-1)
	}
}
