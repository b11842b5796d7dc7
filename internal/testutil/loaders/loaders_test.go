package loaders

import (
	"errors"
	"fmt"
	"strings"
	"testing"
)

// lines returns n lines made from format, with the line number substituted for each %[1]d.
func lines(n int, format string) (text string) {
	for i := range n {
		text += fmt.Sprintf(format+"\n", i+1)
	}
	return text
}

func TestRulesAreReadAsTheToolReadsThem(t *testing.T) {
	for _, c := range []struct{ tool, text, want string }{
		{"moses", "[X][A] de [X][B] [X] ||| [X][B] of [X][A] [C] ||| 1 1e-50 ||| 0-2 1-1 2-0 ||| 1 1 1 ||| f -2 ||| {{Tree [C [B] [A]]}}\n",
			"X: X#1 de X#2 / C: B#2 of A#1 / 0 -100 f=-2"},
		{"moses", "thé|||tea|||0.5\n", ": thé / : tea / -0.693147"},
		{"joshua", "[C] ||| [A] [] [B,2] ||| [Z,2] of [A,1] ||| 2 f=3 -1 ||| 1-1\n", "C: A#1 [] B#2 / C: B#2 of A#1 / -2 f=3 1"},
		{"cdec", "[C] ||| [A] [1] ||| [2] [sic] [A,1] ||| f=1;2.5\n", "C: A#1 1#2 / C: 1#2 [sic] A#1 / f=1 PhraseModel_1=2.5"},
		{"cdec", "[A=1] ||| a ||| b ||| 1 ||| 0-0\n[A=2] ||| c ||| ||| 1\n", "A=1: a / A=1: b / PhraseModel_0=1; A=2: c / A=2: / PhraseModel_0=1"},
		{"travatar-hiero", `x0:A """ x1:B @ C ||| x1:D "@" x0:A @ E ||| a=b=-1 ||| 1 2 3` + "\n", `C: A#1 " B#2 / E: D#2 @ A#1 / a=b=-1`},
		{"travatar-hiero", "\"a\" @ X ||| \"b\" @ X ||| \n\"c\" @ X ||| @ X ||| \n\"a\" @ X ||| \"d\" @ X ||| \n", "X: a / X: b /; X: c / X: /; X: a / X: d /"},
		{"travatar-tree", `C ( x0:A P ( P ( ")" ) x1:: ) ) ||| x1 "no" x0 ||| p=1` + "\n", "C: A#1 ) :#2 / : #2 no #1 / p=1"},
		{"cicada-string", `[C] ||| [A,2] de [B,1] ||| [B,1] of [A,2] ||| -1 a=b=2 ||| n=3 s="x y"` + "\n", "C: A#1 de B#2 / C: B#2 of A#1 / -1 a=b=2"},
		{"cicada-string", "a [x] ||| [x] b\n", "x: a x#1 / x: x#1 b /"},
		{"cicada-tree", `[x]([x,1] \( [x,2]) ||| [C]([B,2] [P]([Q](\\) [A,1])) ||| -1 ||| count=2` + "\n", `x: x#1 ( x#2 / C: B#2 \ A#1 / -1`},
		{"niutrans-hiero", "#X de #X ||| #2 # a#b #1 ||| X ||| -1 -2\nde ||| <NULL> ||| X ||| 0 ||| \n", "X: X#1 de X#2 / X: X#2 # a#b X#1 / -1 -2; X: de / X: / 0"},
		{"niutrans-syntax", "#A #B #C ||| #1 #3 #2 ||| S ||| -1 ||| 0-0\n#B #C ||| #2 #1 ||| S1:12\n#A #S1:12 ||| #1 #2 ||| S\n\na ||| b ||| A ||| -2\n<null>\n\n",
			"S1:12: B#1 C#2 / S1:12: C#2 B#1 /; S: A#1 S1:12#2 / S: A#1 S1:12#2 / -1; A: a / A: b / -2"},
		{"isi", "$$$ version=1\n" + `C(x3:: P(Q(""") x1:B)) -> x1 "###" x3 ### id=7 p=10^-2 q=e^0 c=3 s={{{a b}}} t=u` + "\n", `C: B#1 ### :#2 / C: :#2 " B#1 / p=2 q=0 c=3`},
		{"galley", `É(x0:A Q("a"b") R(""") x1:B) -> x1 ")" "a""" x0 ||| 0.25 1.0E-4` + "\n", `É: B#1 ) a"" A#2 / É: A#2 a"b " B#1 / 0.25 0.0001`},
		{"tiburon", "% first\nq\n" + `q.C(x0:A P(".") x1:) -> r.x1 "#" a:b r.x1 # .5 @ 3 % last` + "\nr.a -> *e*\n", `C: A#1 "." #2 / q: r#2 "#" a:b r#2 / 0.5; a: a / r: / 1`},
	} {
		rules, err := Load(c.tool, c.text, Settings{})
		var got []string
		for _, r := range rules {
			got = append(got, r.String())
		}
		if err != nil || strings.Join(got, "; ") != c.want {
			t.Errorf("%s: %q:\ngot  %s, %v\nwant %s", c.tool, c.text, strings.Join(got, "; "), err, c.want)
		}
	}
}

// A demand is a grammar with one fault, which is on the given line.
type demand struct {
	text   string
	line   int
	effect Effect
	cause  string
}

func (d demand) check(t *testing.T, tool string) Fault {
	t.Helper()
	_, err := Load(tool, d.text, Settings{})
	faults, _ := errors.AsType[Faults](err)
	if len(faults) == 0 {
		t.Errorf("%s accepts %.200q", tool, d.text)
		return Fault{}
	}
	if f := faults[0]; f.Line != d.line || f.Effect != d.effect || !strings.Contains(f.Cause, d.cause) {
		t.Errorf("%s: %.200q: got %v, want line %d, %q and %q", tool, d.text, err, d.line, d.effect, d.cause)
	}
	return faults[0]
}

func TestEachDemandIsMade(t *testing.T) {
	for tool, demands := range map[string][]demand{
		"moses": {
			{"a ||| b ||| 1\n\n", 2, Aborts, "three fields"},
			{"[X] ||| b [X] ||| 1\n", 1, Misreads, "Hiero"},
			{"a [X] ||| b [X] ||| 1\n[X] ||| b [X] ||| 1\n", 2, NeverApplies, "empty"},
			{" ||| b ||| 1\n", 1, Skips, "empty"},
			{"a|b ||| c ||| 1\n", 1, Misreads, "factor"},
			{"[sic] a [X] ||| b [X] ||| 1\n", 1, Aborts, "pair of labels"},
			{"[a[b] c [X] ||| b [X] ||| 1\n", 1, Misreads, "second opening"},
			{"a [X][X] ||| b [X][X] ||| 1 ||| 1-1\n", 1, Misreads, "becomes the left-hand side"},
			{"[X][X] a ||| [X][X] b ||| 1 ||| 0-0\n", 1, Aborts, "no left-hand side"},
			{"a ||| b ||| 1\nc ||| d ||| 1 1\n", 2, Aborts, "2 scores"},
			{"a ||| b ||| p=1\n", 1, Aborts, "not a number"},
			{"a ||| b ||| -0.5\n", 1, Misreads, "NaN"},
			{"a ||| b ||| 1e39\n", 1, Misreads, "Inf"},
			{"a ||| b ||| 1 ||| 0-1\n", 1, Aborts, "not a link"},
			{"[X][X] a [X] ||| [X][X] b [X] ||| 1 ||| 1-1\n", 1, Aborts, "nonterminals"},
			{"[X][X] a [X] ||| [X][X] b [X] ||| 1 ||| 0-0 1-0\n", 1, Aborts, "second link"},
			{"a ||| b ||| 1 ||| ||| ||| f=1\n", 1, Misreads, "no value"},
			{"a ||| b ||| 1 ||| ||| ||| ||| {{Note x}}\n", 1, Aborts, "not registered"},
			{"[X][A] [X] ||| b [X][A] [B] ||| 1 ||| 0-1\n", 1, NeverApplies, "unary"},
		},
		"joshua": {
			{"[X] ||| a ||| \n", 1, Aborts, "three fields"},
			{"[,] ||| a ||| b\n", 1, Misreads, "left-hand side"},
			{"[X] ||| [,,1] a ||| [,,1]\n", 1, Misreads, "with the label"},
			{"[X] ||| [X,2] [X,1] ||| [X,1] [X,2]\n", 1, Misreads, "nonterminal 1"},
			{"[X] ||| a ||| [sic]\n", 1, Aborts, "no index"},
			{"[X] ||| [sic] ||| a\n", 1, Misreads, "nonterminals"},
			{"[X] |||  ||| b ||| 1\n", 1, NeverApplies, "empty"},
			{"[X] ||| a |||  ||| 1\n", 1, Misreads, "empty word"},
			{"[X] ||| a ||| ||| 1\n", 1, Misreads, "become a word"},
			{"[X] ||| a ||| b |||  1\n", 1, Aborts, "second space"},
			{"[X] ||| a ||| b ||| a=b=1\n", 1, Aborts, "not a number"},
			{"[X] ||| a ||| b ||| 1\n[X] ||| c ||| d ||| 1 2\n", 2, Misreads, "have weights"},
			{"[X] ||| a ||| b ||| 1 ||| count=1\n", 1, Aborts, "not a link"},
		},
		"cdec": {
			{"[A] ||| a ||| b ||| f=1\n[NP=2] ||| c ||| d ||| f=1\n", 2, Aborts, "line before"},
			{"[A] ||| a ||| b ||| 1", 1, Skips, "line break"},
			{"[A] ||| a ||| b ||| 1\r\n", 1, Aborts, "carriage return"},
			{"[A] ||| a ||| b\n [B] ||| a ||| b\n", 2, Misreads, "refines"},
			{"[,] ||| a ||| b\n", 1, Aborts, "label"},
			{"[A] ||| [,,1] a ||| [,,1]\n", 1, Misreads, "taken for a word"},
			{"[A] ||| [A,100] a ||| b\n", 1, Misreads, "taken for a word"},
			{"[A] ||| [A,2] [A,1] ||| [1] [2]\n", 1, Aborts, "out of order"},
			{"[A] ||| [A,1] a ||| [B,1]\n", 1, Aborts, "another label"},
			{"[A] ||| [sic] a ||| b\n", 1, Aborts, "nonterminals"},
			{"[A] ||| " + strings.Repeat("a ", 201) + "||| b\n", 1, Aborts, "200 symbols"},
			{"[A] ||| a ||| b ||| .5\n", 1, Aborts, "digit"},
			{"[A] ||| a ||| b |||" + strings.Repeat(" 1", 101) + "\n", 1, Aborts, "100 features"},
			{"[A] ||| a ||| b ||| PhraseModel_1=1 2\n", 1, Misreads, "two scores"},
			{"[A] ||| a ||| b ||| 1 ||| 0p0\n", 1, Aborts, "not a link"},
			{"[A] ||| ||| b\n", 1, NeverApplies, "empty"},
			{"[A] ||| [B] ||| [1]\n[B] ||| [A] ||| b [1]\n", 2, Prunes, "cycle"},
		},
		"travatar-hiero": {
			{`"a" @ X ||| "b" @ X |||`, 1, Aborts, "three fields"},
			{`a @ X ||| "b" @ X ||| `, 1, Aborts, "quoted word"},
			{`@ X ||| "b" @ X ||| `, 1, Aborts, "empty"},
			{`x1:X x0:X @ X ||| x0:X x1:X @ X ||| `, 1, Aborts, "out of order"},
			{`"a" @ X ||| "b" ||| `, 1, Misreads, "no @"},
			{`"a" x0:X @ X ||| x0 @ X ||| `, 1, Aborts, "no label"},
			{`"a" x0:X @ X ||| "b" @ X ||| `, 1, Aborts, "nonterminals"},
			{`"a" @ X ||| "b" @ X ||| 0.5`, 1, Aborts, "no name"},
			{`"a" @ X ||| "b" @ X ||| p=e^-1`, 1, Misreads, "not a number"},
			{`x0:X @ X ||| x0:X "b" @ X ||| `, 1, Aborts, "cycle"},
			{"x0:A @ B ||| x0:A @ B ||| \nx0:B @ A ||| x0:B @ A ||| \n", 2, Misreads, "cycle"},
		},
		"travatar-tree": {
			{`A(x0:B) ||| x0 ||| `, 1, Misreads, "single spaces"},
			{`A (  x0:B ) ||| x0 ||| `, 1, Misreads, "single spaces"},
			{`"a" @ X ||| "b" @ X ||| `, 1, Misreads, "not a tree"},
			{`A ( x1:B x0:C ) ||| x0 x1 ||| `, 1, Misreads, "next variable"},
			{`A ( x0:B ) ||| x1 ||| `, 1, Misreads, "nonterminals"},
		},
		"cicada-string": {
			{"[x] ||| a\n", 1, Aborts, "two sides"},
			{"[,] ||| a ||| b\n", 1, Misreads, "no label"},
			{"[x] ||| [,,1] a ||| [,,1]\n", 1, Misreads, "taken for a word"},
			{"[x] ||| [x,1] a [x,2] ||| [x,2] [x,1]\n", 1, Misreads, "as if its index were 1"},
			{"[x] ||| [sic] a ||| b\n", 1, Aborts, "nonterminals"},
			{"[x] ||| a ||| b ||| p=q\n", 1, Aborts, "not a number"},
			{"[x] ||| a ||| b ||| 1 ||| 0-0\n", 1, Aborts, "not an attribute"},
			{"[x] ||| a ||| b ||| 1 ||| 2 ||| 3\n", 1, Aborts, "follows the attributes"},
			{"[x] ||| ||| b\n", 1, NeverApplies, "empty"},
		},
		"cicada-tree": {
			{"[x](a)\n", 1, Skips, "two sides"},
			{"[x] ||| a b ||| c\n", 1, Skips, "not one tree"},
			{`[x](a\b) ||| [A](b)`, 1, Skips, "not one tree"},
			{"[x]() ||| [A](b)\n", 1, Skips, "not one tree"},
			{"[x]([x,2] [x,1]) ||| [A]([B,1] [C,2])\n", 1, Misreads, "out of order"},
			{"[x](a) ||| [A](b) ||| 1 ||| m=1 n=2\n", 1, Skips, "2 attributes"},
		},
		"niutrans-hiero": {
			{"a ||| b ||| X\n", 1, Misreads, "line before"},
			{"a#b ||| c ||| X ||| 0\n", 1, Misreads, "has a #"},
			{"a # ||| c ||| X ||| 0\n", 1, Misreads, "has a #"},
			{"a ||| #b ||| X ||| 0\n", 1, Misreads, "nonterminals"},
			{"a #X ||| #0 ||| X ||| 0\n", 1, Misreads, "nonterminals"},
			{"a ||| b ||| X ||| p=0\n", 1, Misreads, "not a number"},
			{"a ||| b ||| X ||| 0  0\n", 1, Misreads, "not a number"},
			{"a ||| 1 2 3 4 5 6 7 8 9 ||| X ||| 0\n", 1, Skips, "more than 8"},
			{"a b |||" + strings.Repeat(" c", 129) + " ||| X ||| 0\n", 1, Aborts, "128"},
			{"a #V ||| #1 ||| X ||| 0\n", 1, Misreads, "label V"},
			{" ||| b ||| X ||| 0\n", 1, NeverApplies, "empty"},
			{"<NULL> ||| b ||| X ||| 0\n", 1, NeverApplies, "empty"},
			{"#X #X ||| #2 #1 ||| X ||| 0\n", 1, NeverApplies, "2 adjacent"},
			{"#X #X a ||| #2 #1 ||| X ||| 0\n", 1, NeverApplies, "words and adjacent"},
		},
		"niutrans-syntax": {
			{"a ||| b ||| A ||| 0\n<null>\nc ||| d ||| A ||| 0\n", 3, Skips, "thrown away"},
			{"a ||| b ||| A ||| 0\n\n", 1, Skips, "neither <null>"},
			{"a ||| b ||| : ||| -1\n<null>\n\n", 1, Misreads, "virtual"},
			{"#A ||| #1 ||| B ||| 0\n<null>\n\n", 1, NeverApplies, "unary"},
			{"#A #B #C ||| #1 #2 #3 ||| S ||| 0\n<null>\n\n", 1, NeverApplies, "3 adjacent"},
			{"a b ||| c ||| S ||| 0\na b ||| c ||| T\n\n", 2, Misreads, "neither virtual"},
			{"a ||| b ||| S ||| 0\n" + lines(128, "a ||| b ||| S:%d") + "a ||| b ||| S\n\n", 130, Aborts, "128 parts"},
		},
		"isi": {
			{`%2C("a") -> "b" ###`, 1, Skips, "comment"},
			{`A("a") -> "b"`, 1, Aborts, "###"},
			{`É("a") -> "b" ###`, 1, Aborts, "no tree"},
			{`A("a"b") -> "b" ###`, 1, Aborts, "neither a word"},
			{`A("a") -> "b"c" ###`, 1, Aborts, "no word"},
			{`A("a") -> ###`, 1, Aborts, "empty"},
			{`A("a" x0:B) -> x0 ###`, 1, Aborts, "only child"},
			{`A(x0) -> x0 ###`, 1, Aborts, "with a label"},
			{`A(x0:B) -> x0 x0 ###`, 1, Aborts, "nonterminals"},
			{`A->B("a") -> "b" ###`, 1, Aborts, "delimiter"},
			{`A(x1:B("a")) -> "b" ###`, 1, Aborts, "taken for a variable"},
			{`A("a") -> "b" ### a:b=1`, 1, Aborts, "not a feature"},
			{`A("a") -> "b" ### p=e^x`, 1, Misreads, "not a number"},
		},
		"galley": {
			{`A("a") -> "b" ### p=1`, 1, Aborts, "|||"},
			{`A(x1:B x0:C) -> x0 x1 ||| 1 1`, 1, Aborts, "out of order"},
			{`A("a") -> "b" ||| 1`, 1, Aborts, "two scores"},
			{`A("a") -> "b" ||| 1 -0.7`, 1, Misreads, "probability"},
		},
		"tiburon": {
			{"q.A(a) -> b\n", 1, Aborts, "start state"},
			{"q\nA(a) -> b\n", 2, Aborts, "no state"},
			{"q\nq.A(\"%\") -> b\n", 2, Misreads, "comment"},
			{"q\nq.A(a) -> \"->\"\n", 2, Aborts, "last arrow"},
			{"q\nq.A(a.b) -> c\n", 2, Aborts, "not one tree"},
			{"q\nq.A(x0: x0:) -> q.x0\n", 2, Aborts, "twice"},
			{"q\nq.A(a) -> \"a#b\"\n", 2, Aborts, "not a number"},
			{"q\nq.A(a) -> \"a@b\"\n", 2, Aborts, "tie"},
			{"q\nq.A(a) -> # 1\n", 2, Aborts, "empty"},
			{"q\nq.A(a) -> b *e*\n", 2, Aborts, "no word"},
			{"q\nq.A(a) -> b.c\n", 2, Aborts, "no variable c"},
		},
	} {
		for _, d := range demands {
			d.check(t, tool)
		}
	}
}

func TestSettingsLiftLimits(t *testing.T) {
	for _, c := range []struct {
		tool, setting string
		lifted        Settings
		demand
	}{
		{"moses", "table-limit", Settings{TableLimit: -1}, demand{lines(21, "a [X] ||| b [V%d] ||| 1"), 21, Prunes, "more than 20"}},
		{"moses", "moses_MaxNumNonterminals", Settings{Nonterminals: 10_001}, demand{lines(3333, "[X][A%[1]d] [X][B%[1]d] [X] ||| [X][A%[1]d] [X][B%[1]d] [C%[1]d] ||| 1 ||| 0-0 1-1"), 3333, Aborts, "10000 labels"}},
		{"joshua", "num_translation_options", Settings{TableLimit: 21}, demand{lines(21, "[V%d] ||| a ||| b"), 21, Prunes, "more than 20"}},
		{"cdec", "--goal", Settings{Goal: "ROOT"}, demand{"[ROOT] ||| [S] ||| [1]\n", 1, NeverApplies, "goal S"}},
		{"travatar-tree", "-binarize", Settings{WholeTrees: true}, demand{"A ( x0:B x1:C x2:D ) ||| x0 x1 x2 ||| \n", 1, NeverApplies, "binarized"}},
		{"travatar-tree", "tm_storage", Settings{Hash: true}, demand{lines(2, "A ( x0:B ) ||| x0 ||| p=%d\nC ( x0:B ) ||| x0 ||| "), 3, Prunes, "not next to it"}},
		{"niutrans-hiero", "notablefiltering", Settings{NoFiltering: true}, demand{"( a ||| b ||| X ||| 0\n", 1, Skips, "have ("}},
		{"niutrans-hiero", "maxrulewordNum", Settings{RuleWords: 5}, demand{"a b c d e ||| f ||| X ||| 0\n", 1, NeverApplies, "5 words"}},
		{"niutrans-hiero", "maxruleblockNum", Settings{RuleBlocks: 4}, demand{"a #X b #X c #X ||| #1 #2 #3 ||| X ||| 0\n", 1, NeverApplies, "runs"}},
		{"niutrans-hiero", "freefeature", Settings{FreeFeatures: true}, demand{"a ||| b ||| X ||| 1 2 3 4 5 6 7\n", 1, Misreads, "only 6"}},
		{"niutrans-syntax", "nogrammarencoding", Settings{NoBlocks: true}, demand{lines(2, "a ||| b%d ||| A ||| 0"), 1, Skips, "neither <null>"}},
	} {
		if got := c.check(t, c.tool).Setting; got != c.setting {
			t.Errorf("%s: the setting is %q, want %q", c.tool, got, c.setting)
		}
		if _, err := Load(c.tool, c.text, c.lifted); err != nil {
			t.Errorf("%s with %s: %v", c.tool, c.setting, err)
		}
	}
}

func TestUnknownToolIsNoFault(t *testing.T) {
	_, err := Load("hiero", "", Settings{})
	if _, isFault := errors.AsType[Faults](err); err == nil || isFault {
		t.Errorf("got %v", err)
	}
}
