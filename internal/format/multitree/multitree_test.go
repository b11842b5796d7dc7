package multitree_test

import (
	"fmt"
	"reflect"
	"strings"
	"testing"

	"github.com/rulefold/rulefold/internal/format/multitree"
	"github.com/rulefold/rulefold/internal/format/penn"
)

const clock = `(NP/PP (Det:1/Det:2 die:1/the:1) (N\/A:2/N:3 9:1\/2:1/NIL:1) (NIL:0/P:1 NIL:0/at:1))`

func TestTree(t *testing.T) {
	tree, err := multitree.Parse(clock)
	if err != nil {
		t.Fatal(err)
	}
	words, links := tree.Pair()
	got := fmt.Sprint(tree, "\n", tree.Side(0), "\n", tree.Side(1), "\n", words, links)
	want := clock + "\n(NP (Det die) (N/A 9:1/2))\n(PP (P at) (Det the) (N NIL))\n[[die 9:1/2] [at the NIL]] [{0 1 false} {1 2 false}]"
	if got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}

func TestBadTrees(t *testing.T) {
	for text, want := range map[string]string{
		"(S (NP a))":                      "not a pair of categories",
		"(S/S a:1/x:1":                    "1 of its brackets open",
		"(S/S a:1/x:1) b":                 "follows the end",
		"(S/S (A:1/A:1))":                 "has no daughters",
		"(S/S a:1/x:1 b:1/y:2)":           "source ranks",
		"(S/S a:1/x:1 b:2/y:3)":           "target ranks",
		"(S/S a:1/x:0)":                   "only NIL may have the rank 0",
		"(S/S a:1/NIL:0)":                 "no target words",
		"(S/S (A:1/NIL:0 a:1/x:1))":       "is NIL in a language where",
		"(S/S" + deep(1<<20) + "a:1/x:1)": "deeper than the limit",
	} {
		if _, err := multitree.Parse(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40s: got %v, want %s", text, err, want)
		}
	}
}

func deep(n int) string { return strings.Repeat("(S:1/S:1 ", n) }

func FuzzTree(f *testing.F) {
	f.Add(clock)
	f.Fuzz(func(t *testing.T, text string) {
		tree, err := multitree.Parse(text)
		if err != nil {
			return
		}
		again, err := multitree.Parse(tree.String())
		if err != nil || !reflect.DeepEqual(again, tree) {
			t.Fatalf("%s reads back as %v, %v", tree, again, err)
		}
		if _, err := new(penn.Parser).Parse([]byte(tree.String())); err != nil && !strings.Contains(text, "-NONE-") {
			t.Fatalf("%s is no Penn tree: %v", tree, err)
		}
	})
}

func FuzzRule(f *testing.F) {
	f.Add("NP/PP -> Det:1/Det:2 N:2/N:4 NIL:0/P:1 NIL:0/Adj:3 # 0.5")
	f.Add(`#/a\/b → #:1/c/d:1 #prob=1e-3`)
	f.Fuzz(func(t *testing.T, line string) {
		rule, _ := multitree.ParseRule(line)
		if rule == nil {
			return
		}
		if again, err := multitree.ParseRule(string(rule.Append(nil))); err != nil || !reflect.DeepEqual(again, rule) {
			t.Fatalf("%s reads back as %v, %v", rule.Append(nil), again, err)
		}
	})
}
