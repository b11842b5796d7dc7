package treebank

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/rulefold/rulefold/algo/scfg"
	"github.com/rulefold/rulefold/internal/format/penn"
)

func TestAppendBrackets(t *testing.T) {
	for sentence, want := range map[string]string{
		dep("1", "(", "2") + dep("2", "f(x) y", "0"):                     "(r (N () (N f-LRB-x-RRB-_y)) ",
		dep("1", "a", "3") + dep("2", "b", "0") + dep("3", "c", "2"):     "(r (N a) (N b) (N c)) ",
		dep("1", "a", "0") + dep("2", "b", "0") + dep("3", "c", "2"):     "(VROOT (N a) (r (N b) (N c))) ",
		dep("1", "a", "0") + dep("2", "b", "3") + dep("3", "cycle", "2"): "it has a cycle",
		"# only a comment": "the sentence has no words",
	} {
		got, err := AppendBrackets(nil, []byte(sentence))
		if err != nil && !strings.HasPrefix(err.Error(), want) || err == nil && string(got) != want {
			t.Errorf("%q: got %q, %v; want %q", sentence, got, err, want)
		}
	}
}

// The phrase of each word must be the longest run of the word's descendants around it.
func TestAppendBracketsAgainstTheDefinition(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 2000 {
		order := rng.Perm(2 + rng.IntN(9))
		heads, sentence := make([]int, len(order)), ""
		for i, word := range order[1:] {
			heads[word] = order[rng.IntN(i+1)] + 1
		}
		below := func(word, head int) bool {
			for word >= 0 && word < len(heads) && word != head {
				word = heads[word] - 1
			}
			return word == head
		}
		var want, got, open []string
		for i, head := range heads {
			sentence += fmt.Sprintf("%d\tw\t_\tN\t_\t_\t%d\tr%d\t_\t_\n", i+1, head, i)
			start, end := i, i+1
			for below(start-1, i) {
				start--
			}
			for below(end, i) {
				end++
			}
			if end-start > 1 {
				want = append(want, fmt.Sprint("r", i, " ", start, " ", end))
			}
		}
		text, _ := AppendBrackets(nil, []byte(sentence))
		tree, err := new(penn.Parser).Parse(text)
		words := 0
		for _, s := range tree {
			switch s.Kind {
			case scfg.Open:
				open = append(open, fmt.Sprint(s.Text, " ", words, " "))
			case scfg.Close:
				if last := open[len(open)-1]; last[0] == 'r' {
					got = append(got, fmt.Sprint(last, words))
				}
				open = open[:len(open)-1]
			default:
				words++
			}
		}
		if slices.Sort(got); err != nil || !slices.Equal(got, want) {
			t.Fatalf("heads %v: got %s, %v; want the phrases %q", heads, text, err, want)
		}
	}
}

func FuzzAppendBrackets(f *testing.F) {
	f.Add(dep("1", ")", "3") + dep("2", "b", "0") + dep("3", "c", "2"))
	f.Fuzz(func(t *testing.T, sentence string) {
		if text, err := AppendBrackets(nil, []byte(sentence)); err == nil && penn.Depth(text) != 0 {
			t.Errorf("%s is unbalanced", text)
		}
	})
}

func TestHeadRules(t *testing.T) {
	rules := HeadRules{}
	for _, c := range [][2]string{
		{"% c", ""}, {"", ""}, {"np Right-To-Left nn % not DT", ""}, {"NP\tleftdis A B", ""}, {"NX like np", ""},
		{"NP", "expected a label"}, {"NP NN NNS", `"nn" is no direction`}, {"VP like V", "earlier line"}, {"VP like", "one label"},
	} {
		if err := rules.Line([]byte(c[0])); (err == nil) != (c[1] == "") || err != nil && !strings.Contains(err.Error(), c[1]) {
			t.Errorf("%q: got %v, want %q", c[0], err, c[1])
		}
	}
	if got := fmt.Sprint(rules["NX"]); got != "[{[NN] true false} {[A B] false true}]" {
		t.Errorf("got %s", got)
	}
	var err error
	for i := 0; i < 20 && err == nil; i++ {
		err = rules.Line([]byte("NP like NP"))
	}
	if err == nil {
		t.Error("a label may have a million rules")
	}
}

func FuzzHeadRules(f *testing.F) {
	f.Add("NP right NN\nNX like NP\n% c")
	f.Fuzz(func(t *testing.T, text string) {
		rules := HeadRules{}
		for line := range strings.SplitSeq(text, "\n") {
			if rules.Line([]byte(line)) != nil {
				return
			}
		}
		for label, all := range rules {
			if len(all) == 0 || len(all) > maxHeadRules {
				t.Errorf("%q has %d rules", label, len(all))
			}
		}
	})
}
