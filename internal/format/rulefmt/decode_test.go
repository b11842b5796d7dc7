package rulefmt

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/rulefold/rulefold/algo/scfg"
)

func mustDecode(tb testing.TB, f *Format, line string) *Entry {
	tb.Helper()
	e, err := f.NewParser(false).Decode([]byte(line), "")
	if e == nil {
		tb.Fatalf("%s: %q: %v", f.Name, line, err)
	}
	return e
}

func TestDecodedRules(t *testing.T) {
	for _, test := range []struct {
		format     *Format
		line, want string
	}{
		{hiero, "[S] ||| [B,2] mo [%2C,1] ||| [1] [Z,2]", "S -> B:1 mo ,:2, ,:2 B:1"},
		{cdec, "[S] ||| [A] [B] ||| [2] a [1] ||| F=1", "S -> A:1 B:2, B:2 a A:1"},
		{joshua, "[S] ||| -lsb-sic-rsb- -pipe--pipe--pipe- ||| -lsb- [", "S -> [sic] |||, -lsb- ["},
		{moses, "[X][A] &#91;sic&#93; [X] ||| &amp;apos; <s> [X][A] [S] ||| 1 ||| 0-2", "S -> A:1 [sic], &apos; <s> A:1"},
		{moses, "[A][X] [B][C] [S] ||| [B][C] [A][X] [X] ||| 1 ||| 0-1 1-0", "<S X> -> <A X>:1 <B C>:2, <B C>:2 <A X>:1"},
		{moses, "neko ||| cat ||| 0.5", "X -> neko, cat"},
		{cicada, "[x,1] mo ||| [x,1] ||| -1", "x -> x:1 mo, x:1"},
		{cicada, `[x]([x,1] \() ||| [S]([P](\\) [A,1])`, `S -> A:1 (, S(P(\) A:1)`},
		{cicada, "[S]([P](a) [A,1]) ||| [x]([x,1] b)", "S -> S(P(a) A:1), A:1 b"},
		{cicada, "[S]([A,1]) ||| [T]([P]([B,1]))", "<S T> -> <S T>(<A B>:1), <S T>(P(<A B>:1))"},
		{travatar, `S ( x0:A $( ( "(" ) x1:B ) ||| x1:C """ x0 ||| p=1`, `S -> S(A:1 $((() <B C>:2), <B C>:2 " A:1`},
		{travatar, `x0:A "a" @ X ||| x0:A @ Y ||| `, "<X Y> -> A:1 a, A:1"},
		{isi, `X: S(x5:A P("b") x2:B x0:C) -> x2 "a" x0 x5 ### id=1`, "S -> B:1 a C:2 A:3, S(A:3 P(b) B:1 C:2)"},
		{galley, `S(x0:%28) -> x0 ||| 1`, "S -> (:1, S((:1)"},
		{tiburon, `s.A(u:NP v:) -> t.v "a b" r.u`, "s -> s(A(:NP(r.NP:1) t:2)), t:2 a b r.NP:1"},
		{tiburon, "s.a -> B(c) # 1", "s -> s(a), s(B(c))"},
		{tiburon, `s."*e*" -> *e*`, "s -> s(*e*), ε"},
		{niutrans, "#A # #%3A ||| #2 #1 ||| S ||| -1", "S -> A:1 # ::2, ::2 A:1"},
		{niutrans, "a ||| <NULL> ||| S ||| -1", "S -> a, ε"},
		{permutation, "2 3 1", "X -> X:1 X:2 X:3, X:2 X:3 X:1"},
	} {
		e := mustDecode(t, test.format, test.line)
		if e.Normalize(); e.String() != test.want {
			t.Errorf("%s: %s\n got %v\nwant %s", test.format.Name, test.line, e, test.want)
		}
	}
}

func TestDecodedWordsAreNumbered(t *testing.T) {
	e := mustDecode(t, galley, `S(P("c") x0:A Q("d")) -> x0 "a" "b" ||| 1`)
	var got []int32
	for _, s := range slices.Concat(e.Source, e.Target) {
		if s.Kind == scfg.Word {
			got = append(got, s.Index)
		}
	}
	if want := []int32{2, 3, 1, 3}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestSpellingsStayApart(t *testing.T) {
	for _, test := range []struct {
		format *Format
		line   string
		tokens []string
	}{
		{moses, "%s [X] ||| a [X] ||| 1 ||| ", []string{
			"'", "&apos;", "&amp;apos;", "&", "&amp;", "|", "&bar;", "&#124;", "<s>", "&lt;s&gt;", "<s&gt;",
		}},
		{moses, "a [X] ||| a [%s] ||| 1 ||| ", []string{"%", "%25", "A", "%41", "{", "%7B", "%7b", "%0AA", "<A%20B>"}},
		{hiero, "[%s] ||| a ||| a", []string{",", "%2C", "%252C", "%2", "%"}},
		{joshua, "[X] ||| %s ||| a", []string{"[", "-lsb-", "-lsb-a-rsb-", "[a-rsb-", "-lsb-a]", "|", "-pipe-"}},
	} {
		seen := map[string]string{}
		for _, token := range test.tokens {
			line := fmt.Sprintf(test.line, token)
			e := mustDecode(t, test.format, line)
			if other, ok := seen[e.String()]; ok {
				t.Errorf("%s: %s and %s are both %v", test.format.Name, token, other, e)
			}
			seen[e.String()] = token
			if got, lost, err := test.format.AppendEntry(nil, e, ""); string(got) != line || lost != 0 {
				t.Errorf("%s: %q is written as %q, %v, %v", test.format.Name, line, got, lost, err)
			}
		}
	}
}

func TestDecodedScores(t *testing.T) {
	for _, test := range []struct {
		format      *Format
		line, scale string
		want        []Score
	}{
		{joshua, "[X] ||| a ||| b ||| 2 F=3 -1 nan", "", []Score{
			{"PhraseModel_0", -2, ""}, {"F", 3, ""}, {"PhraseModel_1", 1, ""}, {"PhraseModel_2", 0, "nan"},
		}},
		{cdec, "[X] ||| a ||| b ||| PhraseModel_0=2;EgivenF=1 prob=0.5", "", []Score{
			{"PhraseModel_0", -2, ""}, {"EgivenF", -1, ""}, {"prob", -math.Ln2, ""},
		}},
		{hiero, "[X] ||| a ||| b ||| 0.5", "probability", []Score{{"PhraseModel_0", -math.Ln2, ""}}},
		{moses, "a ||| b ||| 1 0 ||| ||| ||| F 2", "", []Score{{"PhraseModel_0", 0, ""}, {"PhraseModel_1", -100, ""}, {"F", 2, ""}}},
		{isi, `A("a") -> "b" ### id=7 p=e^-2 n={{{x y=1}}} q=10^-1 r=3`, "", []Score{{"p", -2, ""}, {"q", -math.Ln10, ""}, {"r", -3, ""}}},
		{isi, `A("a") -> "b" ### count=3 size=2 fraccount=1.5 p=e^-2 % by hand`, "", []Score{{"count", 3, ""}, {"p", -2, ""}}},
		{galley, `A("a") -> "b" ||| 0.25 1.0E-1 0.5`, "", []Score{{"EgivenF", -math.Ln2, ""}, {"FgivenE", -math.Ln10, ""}, {"RuleGivenLHS", -2 * math.Ln2, ""}}},
		{travatar, `A ( "a" ) ||| "b" ||| w=1 fgep=-2 egfp=-1 ||| 0.5 1e-05 2 ||| `, "", []Score{{"EgivenF", -1, ""}, {"FgivenE", -2, ""}, {"w", 1, ""}}},
		{travatar, `A ( "a" ) ||| "b" ||| 0.5 ||| 0-0`, "", nil},
		{moses, "a ||| b ||| 1e-320 1e-400", "", []Score{{"PhraseModel_0", -320 * math.Ln10, ""}, {"PhraseModel_1", -400 * math.Ln10, ""}}},
		{tiburon, "s.a -> b # .5 @ 3", "", []Score{{"PhraseModel_0", -math.Ln2, ""}}},
	} {
		e, err := test.format.NewParser(false).Decode([]byte(test.line), test.scale)
		if err != nil {
			t.Fatal(err)
		}
		if got := e.AppendScores(nil); !slices.EqualFunc(got, test.want, closeScores) {
			t.Errorf("%s: %s\n got %v\nwant %v", test.format.Name, test.line, got, test.want)
		}
	}
	if _, err := hiero.NewParser(false).Decode([]byte("[X] ||| a ||| b"), "bits"); err == nil {
		t.Error("an unknown scale is accepted")
	}
}

func TestNonlinearRulesAreRejectedAsSuch(t *testing.T) {
	for line, want := range map[string]string{"s.A(v:) -> t.v t.v": "rules that copy", "s.A(v:) -> a": "rules that delete"} {
		if _, err := tiburon.NewParser(false).Decode([]byte(line), ""); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gives %v, want an error about %s", line, err, want)
		}
	}
}

func TestDecodeAllocatesOnce(t *testing.T) {
	for _, example := range examples {
		p, line := example.format.NewParser(false), []byte(example.line)
		var err error
		if n := testing.AllocsPerRun(100, func() { _, err = p.Decode(line, "") }); n > 1 || err != nil {
			t.Errorf("%s: %s: %v allocations, %v", example.format.Name, line, n, err)
		}
	}
}

func TestEntryOutlivesLine(t *testing.T) {
	const text = "a [X] ||| b [X] ||| 0.5 ||| 0-0 ||| 1 2 ||| F 1 ||| {{Counts 1}}"
	line := []byte(text)
	e, err := moses.NewParser(false).Decode(line, "")
	if err != nil {
		t.Fatal(err)
	}
	copy(line, strings.Repeat("?", len(line)))
	if got, _, err := moses.AppendEntry(nil, e, ""); string(got) != text {
		t.Errorf("got %q, %v", got, err)
	}
}
