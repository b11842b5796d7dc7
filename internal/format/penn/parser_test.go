package penn

import (
	"flag"
	"os"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/rulefold/rulefold/algo/scfg"
	"github.com/rulefold/rulefold/internal/testutil/corpora"
)

// TestMain fixes the seed of the property tests, which a flag may still change.
func TestMain(m *testing.M) {
	if err := flag.Set("rapid.seed", "1"); err != nil {
		panic(err)
	}
	os.Exit(m.Run())
}

// write prints a tree between the given brackets, without escapes.
func write(tree scfg.Side, left, right string) string {
	var b strings.Builder
	for _, symbol := range tree {
		b.WriteString([...]string{scfg.Word: " ", scfg.Open: " " + left, scfg.Close: right}[symbol.Kind] + symbol.Text)
	}
	return strings.TrimPrefix(b.String(), " ")
}

// parseTests pairs each text with its expected tree in square brackets, or with part of its error.
var parseTests = []struct{ text, want string }{
	{"(S (N snow) (V melts))", "[S [N snow] [V melts]]"},
	{"(S(N snow)(V melts))", "[S [N snow] [V melts]]"},
	{" ( S ( N snow ) ( V melts ) ) ", "[S [N snow] [V melts]]"},
	{"( (S\n\t(N snow)\n\n   (V\nmelts)) )\n", "[S [N snow] [V melts]]"},
	{"((N snow))", "[N snow]"},
	{"( (N snow) (. !))", "[ROOT [N snow] [. !]]"},
	{"(TOP (N snow))", "[TOP [N snow]]"},
	{"(ROOT (S1 (N snow)))", "[ROOT [S1 [N snow]]]"},
	{"(NP the (A new) deep snow)", "[NP the [A new] deep snow]"},
	{"(X null)", "[X null]"},
	{"(X (A \u3000) (B 1\u00a02) (C caf\xe9) (D 1\\/2))", "[X [A \u3000] [B 1\u00a02] [C caf\xe9] [D 1\\/2]]"},

	{"(S-TPC-1 (NP=2 (PRP$ well-x=y)) (-LRB- -LRB-) (-RRB--3 -RRB-))", "[S [NP [PRP$ well-x=y]] [-LRB- -LRB-] [-RRB- -RRB-]]"},
	{"(X (- a) (-- b) (= c) (-Y=1 d) (A|B^C e))", "[X [- a] [-- b] [= c] [-Y d] [A|B^C e]]"},
	{"(S (SBAR (-NONE- 0) (S (-NONE- *T*-1))) (V go) (NP (-NONE- *)))", "[S [V go]]"},
	{"( (NP (-NONE- *)) (V go))", "[V go]"},
	{"( (-NONE- *) go)", "[ROOT go]"},
	{"( (S (-NONE- *)))", "error: traces but no words"},

	{"(NP (( () (N tea) () )))", "[NP [( (] [N tea] [) )]]"},
	{"(NP (-LRB- () (N tea) (-RRB- )))", "[NP [-LRB- (] [N tea] [-RRB- )]]"},
	{"(LST (LS 1) (PUNCT )))", "[LST [LS 1] [PUNCT )]]"},
	{"(S (P () ))) (P (( ()))", "[S [P [) )]] [P [( (]]]"},
	{"(NP (N f(x)))", `error: the node "x" has no children`},
	{"(X (SYM :() (SYM :)))", "error: a bracket has no label"},
	{"(X (SYM :)) (N tea))", `error: "(N tea))" follows the end`},
	{"(X ($( -) (N tea))", `error: the node "-" has no children`},

	{"", "error: the parser failed"},
	{" \n", "error: the parser failed"},
	{"()", "error: the parser failed"},
	{"(())", "error: the parser failed"},
	{"(( ))", "error: the parser failed"},
	{"null", "error: the parser failed"},
	{"(ROOT ())", "error: the parser failed"},
	{"(S (VP (V go", "error: ends with 3 of its brackets open"},
	{"(", "error: ends with 1 of its brackets open"},
	{")", `error: expected "("`},
	{"snow melts", `error: found "snow melts"`},
	{"(A a) (B b)", `error: "(B b)" follows the end`},
	{"(S (NP) (V go))", `error: the node "NP" has no children`},
	{"(S ((V go)))", `error: no label, at "((V go)))"`},
	{strings.Repeat("雪", 50), "error: " + strings.Repeat("雪", 13) + `..."`},
}

func TestParse(t *testing.T) {
	var p Parser
	for _, test := range parseTests {
		tree, err := p.Parse([]byte(test.text))
		if cause, wantErr := strings.CutPrefix(test.want, "error: "); wantErr {
			if err == nil || !strings.Contains(err.Error(), cause) {
				t.Errorf("%q: got error %v, want %s", test.text, err, cause)
			}
		} else if got := write(tree, "[", "]"); got != test.want {
			t.Errorf("%q\n got %s, error %v\nwant %s", test.text, got, err, test.want)
		}
	}
}

func TestDeepTree(t *testing.T) {
	const depth = 200_000
	text := strings.Repeat("(A (B (-NONE- *)) ", depth) + "a" + strings.Repeat(")", depth)
	if tree, err := new(Parser).Parse([]byte(text)); len(tree) != 2*depth+1 {
		t.Errorf("got %d symbols, error %v", len(tree), err)
	}
}

// drawTree returns a tree whose words, each under a tag, come from the list.
func drawTree(t *rapid.T, words []string) scfg.Side {
	open, closing := scfg.Symbol{Kind: scfg.Open, Text: "NP"}, scfg.Symbol{Kind: scfg.Close}
	tree, depth := scfg.Side{open}, 0
	for _, word := range rapid.SliceOfN(rapid.SampledFrom(words), 1, 6).Draw(t, "words") {
		opened := rapid.IntRange(0, 2).Draw(t, "opened")
		closed := rapid.IntRange(0, depth+opened).Draw(t, "closed")
		depth += opened - closed
		tags := []string{"N", "-LRB-", "."}
		if word == "(" || word == ")" {
			tags = append(tags, word)
		}
		leaf := scfg.Side{{Kind: scfg.Open, Text: rapid.SampledFrom(tags).Draw(t, "tag")}, {Text: word}, closing}
		tree = slices.Concat(tree, slices.Repeat(scfg.Side{open}, opened), leaf, slices.Repeat(scfg.Side{closing}, closed))
	}
	return append(tree, slices.Repeat(scfg.Side{closing}, depth+1)...)
}

func TestRoundTrip(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		want := drawTree(t, []string{"a", "(", ")", "-RRB-", "null", "\u3000", "*"})
		text := []byte(write(want, "(", ")"))
		if got, err := new(Parser).Parse(text); !slices.Equal(got, want) || Depth(text) != 0 {
			t.Fatalf("%s: got %s, error %v, depth %d", text, write(got, "[", "]"), err, Depth(text))
		}
	})
}

// This tries every pair of words of up to four brackets and letters, in each nesting.
func TestBracketsInWordsNeverMislead(t *testing.T) {
	words := []string{"(", ")", "a"}
	for i := 0; len(words[i]) < 4; i++ {
		words = append(words, words[i]+"(", words[i]+")", words[i]+"a")
	}
	var p Parser
	square := strings.NewReplacer("[", "(", "]", ")")
	for _, shape := range []string{"[S [A 1] [B 2]]", "[S [P [A 1]] [B 2] [C c]]", "[S [P [A 1] [C c]] [Q [B 2]]]"} {
		for _, first := range words {
			for _, second := range words {
				want := strings.Replace(strings.Replace(shape, "1", first, 1), "2", second, 1)
				if tree, err := p.Parse([]byte(square.Replace(want))); err == nil && write(tree, "[", "]") != want {
					t.Errorf("got %s, want %s", write(tree, "[", "]"), want)
				}
			}
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, test := range parseTests {
		f.Add([]byte(test.text))
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		tree, err := new(Parser).Parse(text)
		if err != nil {
			return
		}
		if !tree.IsTree() || Depth(text) != 0 {
			t.Fatalf("got %v, at depth %d", tree, Depth(text))
		}
		depth := 0
		for i, symbol := range tree {
			depth += [...]int{scfg.Open: 1, scfg.Close: -1}[symbol.Kind]
			isClose := symbol.Kind == scfg.Close
			if (depth == 0) != (i == len(tree)-1) || isClose != (symbol.Text == "") || isClose && tree[i-1].Kind == scfg.Open {
				t.Fatalf("symbol %d of %s", i, write(tree, "[", "]"))
			}
		}
	})
}

func readLines(tb testing.TB, name string) (lines [][]byte) {
	tb.Helper()
	data, err := os.ReadFile(corpora.Path(tb, name))
	if err != nil {
		tb.Fatal(err)
	}
	for line := range strings.Lines(string(data)) {
		lines = append(lines, []byte(strings.TrimSuffix(line, "\n")))
	}
	return lines
}

func TestHansards(t *testing.T) {
	lines, sentences := readLines(t, "hansards-trees/test.etrees"), readLines(t, "hansards-trees/test.e")
	if len(lines) != 447 || !OnePerLine(lines) {
		t.Fatalf("%d lines are not taken for 447 trees", len(lines))
	}
	var p Parser
	for i, line := range lines {
		tree, err := p.Parse(line)
		if got := write(tree, "(", ")"); got != string(line) {
			t.Errorf("line %d: got %s, error %v", i+1, got, err)
		}
		leaves := slices.DeleteFunc(tree, func(s scfg.Symbol) bool { return s.Kind != scfg.Word })
		tokens := strings.Fields(string(sentences[i]))
		words := tokens[2 : len(tokens)-1] // without the tags around them
		if !slices.EqualFunc(leaves, words, func(leaf scfg.Symbol, word string) bool { return SameWord(leaf.Text, word) }) {
			t.Errorf("line %d: the leaves are not %q", i+1, words)
		}
	}
}

func BenchmarkParse(b *testing.B) {
	lines := readLines(b, "hansards-trees/test.etrees")
	b.SetBytes(int64(len(slices.Concat(lines...))))
	var p Parser
	for b.Loop() {
		for _, line := range lines {
			if _, err := p.Parse(line); err != nil {
				b.Fatal(err)
			}
		}
	}
}
