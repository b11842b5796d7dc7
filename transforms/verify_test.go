package transforms_test

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/rulefold/rulefold/algo/perm"
	"github.com/rulefold/rulefold/internal/kernel/synthetic"
	"github.com/rulefold/rulefold/internal/run"
	"github.com/rulefold/rulefold/pipelines"
	"github.com/rulefold/rulefold/schemas"
	"github.com/rulefold/rulefold/transforms"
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

// verifyFiles runs Verify and returns the result, which must not depend on the number of rounds of
// joins.
func verifyFiles(t *testing.T, o pipelines.VerifyOptions) (*schemas.Verification, error) {
	t.Helper()
	outcome := func(v *schemas.Verification, err error) string {
		if err != nil {
			return err.Error()
		}
		v.ShuffledBytes = 0
		return asJSON(t, v)
	}
	v, err := pipelines.Verify(t.Context(), o)
	for runner, rounds := range map[string]int{"direct": 4, "repeating": 2} {
		o.Run.Runner = runner
		undo := transforms.ForceRounds(rounds)
		same(t, outcome(pipelines.Verify(t.Context(), o)), outcome(v, err))
		undo()
	}
	return v, err
}

// verifyTexts compares two grammars, which it writes to the files a and b.
func verifyTexts(t *testing.T, original, rewritten string) (*schemas.Verification, error) {
	t.Helper()
	t.Chdir(t.TempDir())
	writeTo(t, "a", original)
	writeTo(t, "b", rewritten)
	return verifyFiles(t, pipelines.VerifyOptions{Original: from("a"), Rewritten: from("b")})
}

func writeTo(t *testing.T, path, content string) {
	t.Helper()
	check(t, os.WriteFile(path, []byte(content), 0o666))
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
		edits []string // pairs of old text and replacement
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
	writeTo(t, "a", moses)
	o := pipelines.VerifyOptions{Original: from("a"), Rewritten: pipelines.InputOptions{Paths: []string{"b"}, Format: "joshua"}}
	writeTo(t, "b", strings.Replace(joshua, "0.693147", "0.5", 1))
	checkDifferences(t, must(verifyFiles(t, o))(t), "scores b:1")
	writeTo(t, "b", joshua)
	checkDifferences(t, must(verifyFiles(t, o))(t))

	must(pipelines.Convert(t.Context(), pipelines.ConvertOptions{Input: o.Rewritten, Output: pipelines.OutputOptions{Path: "b.parquet"}}))(t)
	o.Rewritten = from("b.parquet")
	checkDifferences(t, must(verifyFiles(t, o))(t))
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

// Rounding changes the sorted order of these copies' scores, but each copy must still be matched
// with its own original.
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

// chain returns a rule, and an equivalent grammar that derives it through a chain of depth virtual
// rules.
func chain(depth int) (original, rewritten string) {
	var rules strings.Builder
	rules.WriteString("[X] ||| [V1,1] ||| [V1,1]\n")
	for i := 1; i < depth; i++ {
		fmt.Fprintf(&rules, "[V%d] ||| a [V%d,1] ||| [V%[2]d,1] b\n", i, i+1)
	}
	fmt.Fprintf(&rules, "[V%d] ||| a [X,1] ||| [X,1] b\n", depth)
	return "[X] ||| " + strings.Repeat("a ", depth) + "[X,1] ||| [X,1]" + strings.Repeat(" b", depth) + "\n", rules.String()
}

func TestVerifyDeepDerivation(t *testing.T) {
	original, rewritten := chain(20_000)
	checkDifferences(t, must(verifyTexts(t, original, rewritten))(t))
}

func TestVerifyNamesEarliestOversizeRule(t *testing.T) {
	var bomb strings.Builder
	bomb.WriteString("[X] ||| [V9,1] ||| [V9,1]\n" + strings.Repeat("[X] ||| [V0,1] ||| [V0,1]\n", 2))
	for i := range 12 {
		fmt.Fprintf(&bomb, "[V%d] ||| [V%d,1] [V%[2]d,2] ||| [V%[2]d,1] [V%[2]d,2]\n", i, i+1)
	}
	fmt.Fprintf(&bomb, "[V12] ||| %s ||| b\n", strings.Repeat("a", 1<<16))
	_, err := verifyTexts(t, "[X] ||| a ||| b\n", bomb.String())
	wantError(t, err, "b:2: the rule expands to more than")
}

// A mutation changes some lines of a binarized grammar. The function label returns one of the
// grammar's virtual nonterminals.
type mutation func(rng *rand.Rand, lines []string, i int, label func() string) []string

var virtualLabel = regexp.MustCompile(`V_[0-9a-f]+`)

var mutations = []mutation{
	func(_ *rand.Rand, lines []string, i int, _ func() string) []string {
		return slices.Delete(lines, i, i+1)
	},
	func(_ *rand.Rand, lines []string, i int, _ func() string) []string { return append(lines, lines[i]) },
	// Replace labels, so that a label becomes shared, gets two rules, or closes a cycle.
	func(rng *rand.Rand, lines []string, i int, label func() string) []string {
		lines[i] = virtualLabel.ReplaceAllStringFunc(lines[i], func(own string) string { return []string{own, label()}[rng.IntN(2)] })
		return lines
	},
	// Insert a chain of rules between a label and its rule. The chain may be too large to fetch in
	// a round. It may also lead back to itself, to another label, or to no rule.
	func(rng *rand.Rand, lines []string, _ int, label func() string) []string {
		own, name, length := label(), fmt.Sprint("C", len(lines), "_"), 1+rng.IntN(40)
		for i, line := range lines {
			if rest, ok := strings.CutPrefix(line, "["+own+"]"); ok {
				lines[i] = fmt.Sprintf("[%s%d]%s", name, length, rest)
			}
		}
		for i := 1; i <= length; i++ {
			next, words := name+fmt.Sprint(i), strings.Repeat("word ", 4000*(rng.IntN(60)/59))
			if i == length {
				next = []string{next, next, label(), "nowhere"}[rng.IntN(4)]
			}
			lines, own = append(lines, fmt.Sprintf("[%s] ||| %s[%s,1] ||| [%[3]s,1]", own, words, next)), next
		}
		return lines
	},
}

func TestVerifyMutatedGrammars(t *testing.T) {
	var original []byte
	// Each permutation extends the previous permutation by a nonterminal at one end.
	for g, p := synthetic.New(1, 0), (perm.Perm{1}); len(p) < 24; {
		p = slices.Insert(p, len(p)*int(g.Uniform(2)[0]-1), int32(len(p)+1))
		original = append(g.AppendRule(original, p), '\n')
	}
	path := t.TempDir() + "/binarized"
	must(pipelines.Binarize(t.Context(), pipelines.BinarizeOptions{Input: from(write(t, string(original))), Output: to(path)}))(t)
	binarized, kinds := read(t, path), map[string]int64{}
	labels := virtualLabel.FindAllString(binarized, -1)
	for seed := range uint64(16) {
		rng, lines := rand.New(rand.NewPCG(seed, 0)), strings.Split(strings.TrimSpace(binarized), "\n")
		near := labels[rng.IntN(len(labels)):]
		for range 1 + seed%8 {
			lines = mutations[rng.IntN(len(mutations))](rng, lines, rng.IntN(len(lines)), func() string { return near[rng.IntN(min(len(near), 6))] })
		}
		maps.Copy(kinds, must(verifyTexts(t, string(original), strings.Join(lines, "\n")))(t).Differences)
	}
	if got := slices.Sorted(maps.Keys(kinds)); !slices.Equal(got, []string{"ambiguous", "cyclic", "extra", "missing", "undefined", "unused"}) {
		t.Errorf("the mutations have caused only %q", got)
	}
}

// indexed verifies a grammar with three rounds of joins, and returns the number of virtual rules
// that remain in the index.
func indexed(t *testing.T, original, rewritten string) (n int64) {
	t.Helper()
	defer transforms.ForceRounds(3)()
	transforms.AddRunner("watched", cluster{watch: func(element any) {
		if r, ok := element.(*run.Result); ok && strings.HasSuffix(r.Step, "IndexRules") {
			n = max(n, r.Of.Entries)
		}
	}}.execute)
	checkDifferences(t, must(pipelines.Verify(t.Context(), pipelines.VerifyOptions{
		Original: from(write(t, original)), Rewritten: from(write(t, rewritten)), Run: transforms.RunOptions{Runner: "watched"},
	}))(t))
	return n
}

func TestRoundsLeaveOnlyWhatIsDeep(t *testing.T) {
	for depth, want := range map[int]int64{7: 0, 8: 1, 20: 13} {
		if original, rewritten := chain(depth); indexed(t, original, rewritten) != want {
			t.Errorf("of a chain of %d rules, %d are left, want %d", depth, indexed(t, original, rewritten), want)
		}
	}
}

// The requests for a common label are cut into several ranges. Requests in a range without the
// label's rule must find that rule in the index.
func TestRoundsLeaveCommonLabels(t *testing.T) {
	var original, rewritten strings.Builder
	label := strings.Repeat("V", 1000)
	for i := range 3000 {
		fmt.Fprintf(&original, "[X] ||| w%d a ||| b\n", i)
		fmt.Fprintf(&rewritten, "[X] ||| w%d [%s,1] ||| [%[2]s,1]\n", i, label)
	}
	fmt.Fprintf(&rewritten, "[%s] ||| a [W,1] ||| [W,1]\n[W] ||| [Y,1] ||| [Y,1]\n[Y] |||  ||| b\n", label)
	if got := indexed(t, original.String(), rewritten.String()); got != 3 {
		t.Errorf("%d rules are left", got)
	}
}
