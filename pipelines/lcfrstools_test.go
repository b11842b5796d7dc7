package pipelines_test

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/rulefold/rulefold/pipelines"
)

// awkwardGrammar has labels that one tool or another mistakes for syntax. The first such label is
// at the very start of the file.
const awkwardGrammar = `12 -> Epsilon : <x1.1> 2
VROOT -> nmod:poss_2 12 a-->b : <x1.1 x2.1 x1.2 x3.1> 3
nmod:poss_2 -> $[ N1 : <x1.1, x2.1> 3
Epsilon -> : <"saw"> 4
N1 -> : <"saw"> 1
$[ -> : <"["> 3
a-->b -> : <"b"> 3
`

// binarizeFor returns the files that binarize writes in a format, and its warnings.
func binarizeFor(t *testing.T, grammar, format, name string) (rules, lexicon, warnings string) {
	t.Helper()
	t.Chdir(t.TempDir())
	write(t, "in.lcfrs", grammar)
	b := must(pipelines.Binarize(t.Context(), pipelines.BinarizeOptions{
		Input: from("in.lcfrs"), Output: pipelines.OutputOptions{Path: name, Format: format},
		Run: pipelines.RunOptions{Warn: func(w string) { warnings += w + "\n" }},
	}))(t)
	if v := must(pipelines.Verify(t.Context(), pipelines.VerifyOptions{Original: from("in.lcfrs"), Rewritten: from(name)}))(t); !v.Equivalent || v.Rejected > 0 {
		t.Errorf("%s: %s", format, asJSON(t, v))
	}
	words, _ := os.ReadFile(b.Output.Lexicon) // There may be no lexicon.
	return read(t, name), string(words), warnings
}

func TestToolsLoadWhatIsWrittenForThem(t *testing.T) {
	for _, c := range []struct {
		format, name string
		load         func(rules, lexicon string) (loaded, error)
		// size is the number of productions. three and four name the entries with weights 3 and 4.
		size        int
		three, four string
	}{
		{"discodop", "g.rules", func(r, l string) (loaded, error) { return loadDiscoDop(r, l, "VROOT") }, 8, "nmod:poss_2 $[ N1 0,1", "%45psilon saw"},
		{"rcg", "g.rcg", loadTreetools, 8, "nmod%3Aposs2 $[1 N1%1 0,1", "Epsilon saw"},
		{"rparse", "g.gram", func(r, l string) (loaded, error) { return loadRparse(r, l, "VROOT1") }, 8, "nmod%3Aposs2 $[1 N1%1 0,1", "Epsilon1 saw"},
		{"rparse-binary", "g.bin", func(r, _ string) (loaded, error) { return loadRparseBinary(r) }, 4, "nmod%3Aposs2 $%5B1 N1%1 0,1", ""},
	} {
		rules, lexicon, _ := binarizeFor(t, awkwardGrammar, c.format, c.name)
		if g, err := c.load(rules, lexicon); err != nil || len(g) != c.size || g[c.three] != 3 || c.four != "" && g[c.four] != 4 {
			t.Errorf("%s: %v, %v, from\n%s%s", c.format, g, err, rules, lexicon)
		}
	}
}

func TestToolsDoNotLoadOtherSpellings(t *testing.T) {
	const clause, tag = "C:1 VROOT1([0]) --> N1([0])\n", "a\tN 1\n"
	cause := func(_ loaded, err error) string { return fmt.Sprint(err) }
	for want, got := range map[string]string{
		"bitpar":                 cause(loadDiscoDop("12\tN\t0\t1\n", tag, "12")),
		"ROOT has no production": cause(loadDiscoDop("VROOT\tN\t0\t1\n", tag, "ROOT")),
		"A_3 has no production":  cause(loadDiscoDop("ROOT\tA_3\tN\t01010\t1\n", tag, "ROOT")),
		"reserved":               cause(loadDiscoDop("ROOT\tEpsilon\t0\t1\n", "a\tEpsilon 1\n", "ROOT")),
		"no positive weight":     cause(loadDiscoDop("ROOT\tN\t0\t0\n", tag, "ROOT")),
		"no count":               cause(loadTreetools(clause, "10\u00a0000\tN 1\n")),
		"out of order":           cause(loadTreetools("C:1 A2([0],[1]) --> B2([1],[0])\n", tag)),
		"no clause, or":          cause(loadRparse(clause+"C:1 nmod:poss1([0]) --> N1([0])\n", "", "VROOT1")),
		"one tag":                cause(loadRparse(clause, tag, "VROOT1")),
		"no binary clause":       cause(loadRparseBinary(clause)),
	} {
		if !strings.Contains(got, want) {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestWarningsNameWhatAToolMustBeTold(t *testing.T) {
	const word = "\nN -> : <\"a\">\n"
	for _, c := range []struct{ format, name, grammar, want string }{
		{"discodop", "g.rules", "ROOT -> N N N : <x1.1 x2.1 x3.1>", ""},
		{"discodop", "g.rules", "VROOT -> N N N : <x1.1 x2.1 x3.1>", "run its parser with -s VROOT"},
		{"discodop", "g.rules", "S -> N : <x1.1>\nT -> N : <x1.1>", "any of S, T: add a production from ROOT to each"},
		{"discodop", "g.rules", "ROOT -> ROOT N : <x1.1 x2.1>", "never occurs as a child"},
		{"discodop", "g.rules", "ROOT -> M : <x1.1>", "nor a word in the lexicon: M"},
		{"discodop", "g.rules", "ROOT -> A_2 : <x1.1 x1.2>\nA_2 -> N N : <x1.1, x2.1>", "no gap between two components of a child (affects 1 production)"},
		{"discodop", "g.rules", "-X- -> N : <x1.1>\nROOT -> -X- : <x1.1>", "put a different production first"},
		{"rcg", "g.rcg", "S -> N : <x1.1>", ""},
		{"rcg", "g.rcg", "A_2 -> B_2 : <x1.2, x1.1>", "out of order"},
		{"rparse", "g.gram", "VROOT -> N N N : <x1.1 x2.1 x3.1>", ""},
		{"rparse", "g.gram", "VROOT -> N : <x1.1> 2", "binarize --to rparse-binary"},
		{"rparse", "g.txt", "VROOT -> N : <x1.1>", "NAME.gram and NAME.lex"},
		{"rparse", "g.gram", "root -> N : <x1.1>", "run it with -goalLabel root1"},
		{"rparse", "g.gram", "VROOT -> $( : <x1.1>\n$( -> : <\"(\">", "as the grammar escapes them: $%28"},
		{"rparse-binary", "g.bin", "root -> N : <x1.1>", "add the line 1:VROOT1 --> root1 [[[false]]]"},
	} {
		_, _, got := binarizeFor(t, c.grammar+word, c.format, c.name)
		if !strings.Contains(got, c.want) || strings.Count(got, "\n") != min(len(c.want), 1) {
			t.Errorf("%s: %s\n got %q\nwant %q", c.format, c.grammar, got, c.want)
		}
	}
}

// The lexicon is larger than a work item.
func TestARunOfLinesIsOneCount(t *testing.T) {
	word := strings.Repeat("a", 1000)
	_, lexicon, _ := binarizeFor(t, "VROOT -> N : <x1.1>\nN -> : <\""+word+"\"> 20000\n", "rparse", "g.gram")
	if lexicon != strings.Repeat(word+"\tN1\n", 20000) {
		t.Errorf("the lexicon has %d bytes", len(lexicon))
	}
}
