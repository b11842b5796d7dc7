package pipelines_test

import (
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/rulefold/rulefold/pipelines"
	"github.com/rulefold/rulefold/schemas"
)

const (
	unsplitGrammar = `[S] ||| [NP,1] yu [PP,2] [VP,3] ||| [NP,1] [VP,3] with [PP,2] ||| 0.5 2
[S] ||| [A,1] [B,2] [C,3] [D,4] le ||| [D,4] [C,3] [A,1] [B,2] ||| 1 0
[NP] ||| ta ||| he ||| 0.25 1
[VP] ||| yu [PP,1] [VP,2] ba ||| do [VP,2] with [PP,1] ||| 3 4
`
	splitGrammar = `[NP] ||| ta ||| he ||| 0.25 1
[S] ||| [NP,1] [one,2] ||| [NP,1] [one,2] ||| 0.5 2
[S] ||| [three,1] [D,2] le ||| [D,2] [three,1] ||| 1 0
[VP] ||| [one,1] ba ||| do [one,1] ||| 3 4
[one] ||| yu [PP,1] [VP,2] ||| [VP,2] with [PP,1] ||| 0 0
[two] ||| [A,1] [B,2] ||| [A,1] [B,2] ||| 0 0
[three] ||| [two,1] [C,2] ||| [C,2] [two,1] ||| 0 0
`
)

// verifyTexts compares two grammars, which it writes to the files a and b.
func verifyTexts(t *testing.T, original, rewritten string) (*schemas.Verification, error) {
	t.Helper()
	t.Chdir(t.TempDir())
	write(t, "a", original)
	write(t, "b", rewritten)
	return pipelines.Verify(t.Context(), pipelines.VerifyOptions{Original: from("a"), Rewritten: from("b")})
}

func checkDifferences(t *testing.T, v *schemas.Verification, want ...string) {
	t.Helper()
	var got []string
	counts := map[string]int64{}
	for _, d := range v.FirstDifferences {
		got = append(got, fmt.Sprint(d.Kind, " ", d.Location))
		counts[d.Kind]++
	}
	if !slices.Equal(got, want) || v.Equivalent != (len(want) == 0) || !maps.Equal(counts, v.Differences) || v.Rejected > 0 {
		t.Errorf("want %q, got %s", want, asJSON(t, v))
	}
}

func TestVerifyFindsEachMistake(t *testing.T) {
	for name, test := range map[string]struct {
		edits []string // old and new
		want  []string
	}{
		"none":                {},
		"rounding":            {edits: []string{"0.25 1", "0.250001 0.999999"}},
		"a score moved down":  {edits: []string{"[three,1] ||| 1 0", "[three,1] ||| 0.25 0", "[B,2] ||| 0 0", "[B,2] ||| 0.75 0"}},
		"neutral left out":    {edits: []string{"[three,1] ||| 1 0", "[three,1] ||| 1"}},
		"swapped link":        {[]string{"||| [A,1] [B,2] ||| 0", "||| [B,2] [A,1] ||| 0"}, []string{"missing a:2", "extra b:3"}},
		"lost word":           {[]string{"[D,2] le", "[D,2]"}, []string{"missing a:2", "extra b:3"}},
		"lost shared word":    {[]string{" with", ""}, []string{"missing a:1", "missing a:4", "extra b:2", "extra b:4"}},
		"changed label":       {[]string{"[C,2]", "[D,2]"}, []string{"missing a:2", "extra b:3"}},
		"changed score":       {[]string{"0.5 2", "0.5 2.001"}, []string{"scores b:2"}},
		"exchanged scores":    {[]string{"3 4", "4 3"}, []string{"scores b:4"}},
		"virtual score":       {[]string{"[B,2] ||| 0 0", "[B,2] ||| 0 1"}, []string{"scores b:3"}},
		"lost rule":           {[]string{"[NP] ||| ta ||| he ||| 0.25 1", ""}, []string{"missing a:3"}},
		"doubled rule":        {[]string{"[two] |||", "[VP] ||| [one,1] ba ||| do [one,1] ||| 3 4\n[two] |||"}, []string{"extra b:6"}},
		"lost virtual rule":   {[]string{"[one] ||| yu [PP,1] [VP,2] ||| [VP,2] with [PP,1] ||| 0 0", ""}, []string{"undefined b:2", "missing a:1", "missing a:4"}},
		"two virtual rules":   {[]string{"[three] |||", "[two] ||| [A,1] [B,2] ||| [A,1] [B,2] ||| 0 0\n[three] |||"}, []string{"ambiguous b:7"}},
		"cycle":               {[]string{"[A,1]", "[three,1]"}, []string{"cyclic b:7", "missing a:2"}},
		"unused virtual rule": {[]string{"[two] |||", "[four] ||| a ||| b ||| 0 0\n[two] |||"}, []string{"unused b:6"}},
		"unused cycle":        {[]string{"[two] |||", "[four] ||| a [four,1] ||| [four,1] ||| 0 0\n[two] |||"}, []string{"unused b:6"}},
	} {
		t.Run(name, func(t *testing.T) {
			v := must(verifyTexts(t, unsplitGrammar, strings.NewReplacer(test.edits...).Replace(splitGrammar)))(t)
			checkDifferences(t, v, test.want...)
			if v.Equivalent && (v.Matched != 4 || v.VirtualRules != 3) {
				t.Errorf("got %s", asJSON(t, v))
			}
		})
	}
}

func TestVerifyAcrossFormats(t *testing.T) {
	const moses = "a [X][X] b [X][X] [X][X] [X] ||| [X][X] [X][X] c [X][X] [X] ||| 0.5 1 ||| 1-3 3-0 4-1\n"
	const joshua = "[X] ||| a [X,1] b [V,2] ||| [V,2] c [X,1] ||| 0.693147 0\n[V] ||| [X,1] [X,2] ||| [X,1] [X,2] ||| 0 0\n"
	t.Chdir(t.TempDir())
	write(t, "a", moses)
	o := pipelines.VerifyOptions{Original: from("a"), Rewritten: pipelines.InputOptions{Paths: []string{"b"}, Format: "joshua"}}
	write(t, "b", strings.Replace(joshua, "0.693147", "0.5", 1))
	checkDifferences(t, must(pipelines.Verify(t.Context(), o))(t), "scores b:1")
	write(t, "b", joshua)
	checkDifferences(t, must(pipelines.Verify(t.Context(), o))(t))

	must(pipelines.Convert(t.Context(), pipelines.ConvertOptions{Input: o.Rewritten, Output: pipelines.OutputOptions{Path: "b.parquet"}}))(t)
	o.Rewritten = from("b.parquet")
	checkDifferences(t, must(pipelines.Verify(t.Context(), o))(t))
}

func TestVerifyTrees(t *testing.T) {
	const tree = `S ( x0:NP VP ( x1:V x2:NP ) ) ||| x0 x2 "wo" x1 ||| p=-1` + "\n"
	const split = `[S] ||| [T,1] ||| [T,1] ||| p=-1
[T] ||| [NP,1] [U,2] ||| [NP,1] [U,2] ||| p=0
[U] ||| [V,1] [NP,2] ||| [NP,2] wo [V,1] ||| p=0
`
	checkDifferences(t, must(verifyTexts(t, tree, tree))(t))
	checkDifferences(t, must(verifyTexts(t, tree, strings.Replace(tree, "VP", "XP", 1)))(t), "tree b:1")
	checkDifferences(t, must(verifyTexts(t, tree, split))(t))
}

// Rounding changes the order of these copies' scores, and each must still find
// its own partner.
func TestVerifyCopiesOfOneRule(t *testing.T) {
	var original, rewritten strings.Builder
	for i := range 500 {
		fmt.Fprintf(&original, "[X] ||| a ||| b ||| %d %d\n", i%25, i/25)
		fmt.Fprintf(&rewritten, "[X] ||| a ||| b ||| %d.00000%d %d\n", i%25, i%7, i/25)
	}
	checkDifferences(t, must(verifyTexts(t, original.String(), rewritten.String()))(t))
	original.WriteString("[X] ||| a ||| b ||| 3.5 3.5\n")
	checkDifferences(t, must(verifyTexts(t, original.String(), rewritten.String()))(t), "missing a:501")
}

func TestVerifyDeepDerivation(t *testing.T) {
	const depth = 20_000
	var chain strings.Builder
	chain.WriteString("[X] ||| [V0,1] ||| [V0,1]\n")
	for i := range depth {
		fmt.Fprintf(&chain, "[V%d] ||| a [V%d,1] ||| [V%[2]d,1] b\n", i, i+1)
	}
	fmt.Fprintf(&chain, "[V%d] ||| [X,1] ||| [X,1]\n", depth)
	whole := "[X] ||| " + strings.Repeat("a ", depth) + "[X,1] ||| [X,1]" + strings.Repeat(" b", depth) + "\n"
	checkDifferences(t, must(verifyTexts(t, whole, chain.String()))(t))
}

func TestVerifyRefusesExponentialExpansion(t *testing.T) {
	var bomb strings.Builder
	bomb.WriteString("[X] ||| [V0,1] ||| [V0,1]\n")
	for i := range 80 {
		fmt.Fprintf(&bomb, "[V%d] ||| [V%d,1] [V%[2]d,2] ||| [V%[2]d,1] [V%[2]d,2]\n", i, i+1)
	}
	bomb.WriteString("[V80] ||| a ||| b\n")
	if _, err := verifyTexts(t, "[X] ||| a ||| b\n", bomb.String()); err == nil || !strings.HasPrefix(err.Error(), "b:1: the rule expands to more than") {
		t.Errorf("got error %v", err)
	}
}

// writeSplitGrammars writes two grammars that differ in one rule of every
// thousand, and returns the options that compare them.
func writeSplitGrammars(t *testing.T, rules int) pipelines.VerifyOptions {
	t.Helper()
	var original, top, virtual strings.Builder
	padding := strings.Repeat("x", 200)
	for i := range rules {
		fmt.Fprintf(&original, "[X] ||| [A,1] w%d [B,2] [C,3] ||| [C,3] [A,1] %s [B,2] ||| %[1]d\n", i, padding)
		fmt.Fprintf(&top, "[X] ||| [V%d,1] [C,2] ||| [C,2] [V%[1]d,1] ||| %[1]d\n", i)
		if i%1000 != 999 {
			fmt.Fprintf(&virtual, "[V%d] ||| [A,1] w%[1]d [B,2] ||| [A,1] %s [B,2] ||| 0\n", i, padding)
		}
	}
	dir := t.TempDir()
	write(t, dir+"/a", original.String())
	write(t, dir+"/b", top.String()+virtual.String())
	return pipelines.VerifyOptions{Original: from(dir + "/a"), Rewritten: from(dir + "/b")}
}

func TestVerifyManyItems(t *testing.T) {
	o := writeSplitGrammars(t, 80_000) // is split, and spills
	o.Run.TempLocation = t.TempDir()
	v := must(pipelines.Verify(t.Context(), o))(t)
	if v.Matched != 79_920 || !maps.Equal(v.Differences, map[string]int64{"undefined": 80, "missing": 80}) || len(v.FirstDifferences) != 10 {
		t.Fatalf("got %s", asJSON(t, v))
	}
	for i, d := range v.FirstDifferences {
		if line := 1000 * (i + 1); d.Line != int64(line) || d.Subject != fmt.Sprint("V", line-1) {
			t.Errorf("difference %d is %+v", i, d)
		}
	}
	if left := must(os.ReadDir(o.Run.TempLocation))(t); len(left) > 0 {
		t.Errorf("temporary files are left: %v", left)
	}
}
