package rulefmt

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/rulefold/rulefold/algo/perm"
	"github.com/rulefold/rulefold/internal/format/scan"
)

// A lineTest is a line and its expected result: the permutation as plain text, "skip", or "error: "
// followed by part of the message.
type lineTest struct{ line, want string }

func testLines(t *testing.T, f *Format, tests []lineTest) {
	t.Helper()
	p := f.NewParser(false)
	for _, test := range tests {
		got := "skip"
		r, err := p.Parse([]byte(test.line))
		if err != nil {
			got = "error: " + err.Error()
		} else if r != nil {
			got = string(AppendPermutation(nil, r.Perm))
		}
		cause, wantErr := strings.CutPrefix(test.want, "error: ")
		if got != test.want && (!wantErr || err == nil || !strings.Contains(got, cause)) {
			t.Errorf("%s: %s\n got %s\nwant %s", f.Name, test.line, got, test.want)
		}
	}
}

// examples has each layout of each format, at rank 0 and above.
var examples = []struct {
	format                            *Format
	line                              string
	perm, lhs, source, target, scores string
}{
	{hiero, "[VP] ||| [A,1] mo [B,2] [C,3] ||| [B,2] [C,3] too [A,1] ||| 1.2 -0.0  ||| 1-2", "2 3 1", "VP", "[A,1] mo [B,2] [C,3]", "[B,2] [C,3] too [A,1]", "1.2 -0.0"},
	{hiero, " [N]\t|||\tneko ||| cat ||| 0.5", "()", "N", "neko", "cat", "0.5"},
	{hiero, "[N] ||| neko ||| cat", "()", "N", "neko", "cat", ""},
	{joshua, "[GOAL] ||| [GOAL,1] [N,2] ||| [GOAL,1] [N,2] ||| -1", "1 2", "GOAL", "[GOAL,1] [N,2]", "[GOAL,1] [N,2]", "-1"},
	{cdec, "[S] ||| [A] mo [B] ||| [2] [1] ||| F=1;G=2 ||| 1-0 ||| (S A B)", "2 1", "S", "[A] mo [B]", "[2] [1]", "F=1;G=2"},
	{cicada, `[x] ||| [x,1] [x,2] ||| [x,2] [x,1] ||| -1.2 ||| corpus="web"`, "2 1", "x", "[x,1] [x,2]", "[x,2] [x,1]", "-1.2"},
	{cicada, "[x,1] mo [x,2] ||| [x,2] [x,1] ||| -1.2", "2 1", "", "[x,1] mo [x,2]", "[x,2] [x,1]", "-1.2"},
	{cicada, "neko ||| cat ||| lex=-1.2", "()", "", "neko", "cat", "lex=-1.2"},
	{cicada, "[x]([x,1] [x,2]) ||| [S^]([B,2] [C](too [A,1])) ||| -1.2", "2 1", "S^", "[x]([x,1] [x,2])", "[S^]([B,2] [C](too [A,1]))", "-1.2"},
	{cicada, "[x](neko) ||| [NP]([NN](cat)) ||| -1.2", "()", "NP", "[x](neko)", "[NP]([NN](cat))", "-1.2"},
	{moses, "[X][A] mo [X][B] [X] ||| [X][B] [X][A] [S] ||| 0.3 0.1 ||| 0-1 2-0 ||| 7 9 2", "2 1", "S", "[X][A] mo [X][B] [X]", "[X][B] [X][A] [S]", "0.3 0.1"},
	{moses, "[X][A] mo [X][B] [X] ||| [X][B] [X][A] [S] ||| 0-1 2-0 ||| 0.3 0.1", "2 1", "S", "[X][A] mo [X][B] [X]", "[X][B] [X][A] [S]", "0.3 0.1"},
	{moses, "neko [X] ||| cat [NN] |||  ||| 0.3 ||| 2 2", "()", "NN", "neko [X]", "cat [NN]", "0.3"},
	{moses, "neko [X] ||| cat [NN] ||| 1e-05 ||| ||| 2 2", "()", "NN", "neko [X]", "cat [NN]", "1e-05"},
	{moses, "café ||| coffee ||| 0.75 0.1 ||| 0-0 ||| 4 3 3 ||| |||", "()", "", "café", "coffee", "0.75 0.1"},
	{moses, "neko mo ||| cats ||| (0) () ||| (0) ||| 0.3 0.1", "()", "", "neko mo", "cats", "0.3 0.1"},
	{travatar, `S ( x0:A B ( "mo" ) x1:C ) ||| x1 "too" x0 ||| lex=-1 ||| 3 4 3`, "2 1", "S", `S ( x0:A B ( "mo" ) x1:C )`, `x1 "too" x0`, "lex=-1"},
	{travatar, `NN ( "cat" ) ||| "neko" @ N ||| lex=-1 ||| 3 4 3`, "()", "N", `NN ( "cat" )`, `"neko" @ N`, "lex=-1"},
	{travatar, `x0:A x1:B @ X ||| x1:B x0:A @ Y ||| `, "2 1", "Y", "x0:A x1:B @ X", "x1:B x0:A @ Y", ""},
	{travatar, `"cat" @ X ||| "neko" @ X |||  ||| 3 4 3`, "()", "X", `"cat" @ X`, `"neko" @ X`, ""},
	{isi, `S(x0:A B("too") x1:C x2:D) -> x2 "mo" x0 x1 ### id=4 n={{{a ### b}}}`, "2 3 1", "S", `x2 "mo" x0 x1`, `S(x0:A B("too") x1:C x2:D)`, "id=4 n={{{a ### b}}}"},
	{isi, `X: NN("cat") -> "neko" ### id=5`, "()", "NN", `"neko"`, `NN("cat")`, "id=5"},
	{galley, `S(x0:A x1:C x2:D) -> x2 x0 x1 ||| 0.3 0.1`, "2 3 1", "S", "x2 x0 x1", "S(x0:A x1:C x2:D)", "0.3 0.1"},
	{galley, `NN("cat") -> "neko" ||| 0.3 0.1`, "()", "NN", `"neko"`, `NN("cat")`, "0.3 0.1"},
	{tiburon, `s.S(x0:A x1: x2:) -> t.x2 mo t.x0 t.x1 # .3 @ 7 % why`, "3 1 2", "s", "S(x0:A x1: x2:)", "t.x2 mo t.x0 t.x1", ".3"},
	{tiburon, `"s 1".cat -> N(neko)`, "()", "s 1", "cat", "N(neko)", ""},
	{niutrans, "#A mo #B #C ||| #3 too #1 #2 ||| S=IP (S A B) ||| -1.2 -0.3 ||| 1-1", "3 1 2", "S", "#A mo #B #C", "#3 too #1 #2", "-1.2 -0.3"},
	{niutrans, "neko ||| cat ||| NN ||| -1.2 ||| 0-0", "()", "NN", "neko", "cat", "-1.2"},
	{permutation, "[3, 1, 2]", "3 1 2", "", "", "", ""},
	{permutation, "()", "()", "", "", "", ""},
}

func TestFields(t *testing.T) {
	for _, e := range examples {
		r, err := e.format.NewParser(true).Parse([]byte(e.line))
		if r == nil {
			t.Errorf("%s: %s: no rule: %v", e.format.Name, e.line, err)
			continue
		}
		got := []string{string(AppendPermutation(nil, r.Perm)), string(r.LHS), string(r.Source), string(r.Target), string(r.Scores)}
		if want := []string{e.perm, e.lhs, e.source, e.target, e.scores}; !slices.Equal(got, want) {
			t.Errorf("%s: %s\n got %q\nwant %q", e.format.Name, e.line, got, want)
		}
	}
}

// A format must neither accept nor skip a line of another format. The greatest risk is that it
// accepts the line as a rule of rank 0.
func TestOtherFormatsLines(t *testing.T) {
	inFamily := func(f *Format) bool { return hiero.WritableAs(f) }
	for _, e := range examples {
		for _, f := range formats {
			if f == e.format || inFamily(f) && inFamily(e.format) {
				continue
			}
			if f == cicada && e.format == moses && e.source == "café" {
				continue // a phrase pair is a Cicada rule without a left-hand side
			}
			if _, err := f.NewParser(false).Parse([]byte(e.line)); err == nil {
				t.Errorf("%s takes this %s line: %s", f.Name, e.format.Name, e.line)
			}
		}
	}
}

func TestGarbage(t *testing.T) {
	for _, f := range formats {
		testLines(t, f, []lineTest{{"", "skip"}, {" \t ", "skip"}})
		for _, line := range []string{
			"word", "some plain words", "|||", "||| |||", "||| ||| ||| |||", "||| ||| 0.5", "->", "[", "(", "\x00\xff\x01",
			"neko ||| cat", "neko ||| cat |||", "neko ||| cat ||| 0-0", "a ||| b ||| c", "a ||| b ||| c ||| d ||| e",
			"0-0 1-1", "(S (N cat))", "S -> NP VP", "# a remark", `{"a": [1]}`,
		} {
			testLines(t, f, []lineTest{{line, "error: "}})
		}
	}
}

// A line truncated at any point must either be rejected or keep its permutation.
func TestCutShort(t *testing.T) {
	for _, e := range examples {
		p := e.format.NewParser(false)
		for n := 1; n < len(e.line); n++ {
			r, err := p.Parse([]byte(e.line[:n]))
			if r == nil && err == nil && strings.TrimSpace(e.line[:n]) != "" {
				t.Errorf("%s skips %s", e.format.Name, e.line[:n])
			}
			if r != nil && string(AppendPermutation(nil, r.Perm)) != e.perm {
				t.Errorf("%s reads %v in %s", e.format.Name, r.Perm, e.line[:n])
			}
		}
	}
}

func TestNoAllocation(t *testing.T) {
	check := func(f *Format, line []byte) {
		p := f.NewParser(false)
		parse := func() {
			if r, err := p.Parse(line); r == nil {
				t.Fatalf("%s: %s: %v", f.Name, scan.Clip(line), err)
			}
		}
		parse()
		if n := testing.AllocsPerRun(5, parse); n > 0 {
			t.Errorf("%s: %s: %v allocations", f.Name, scan.Clip(line), n)
		}
	}
	for _, e := range examples {
		check(e.format, []byte(e.line))
	}
	for _, l := range layouts {
		check(l.format, l.write(shuffled(10*maxScanned), noWords))
	}
}

func shuffled(rank int) perm.Perm {
	p := make(perm.Perm, rank)
	for i, v := range rand.New(rand.NewPCG(1, 2)).Perm(rank) {
		p[i] = int32(v + 1)
	}
	return p
}

// At this rank, anything quadratic would take minutes.
func TestLongRules(t *testing.T) {
	want := shuffled(100_000)
	for _, l := range layouts {
		if r, err := l.format.NewParser(false).Parse(l.write(want, noWords)); r == nil || !slices.Equal(r.Perm, want) {
			t.Errorf("%s: wrong permutation; error %v", l.name, err)
		}
	}
}

func TestMaxRank(t *testing.T) {
	atLimit := AppendPermutation(nil, shuffled(MaxRank))
	if r, err := permutation.NewParser(false).Parse(atLimit); r == nil || len(r.Perm) != MaxRank {
		t.Errorf("a permutation of rank MaxRank: error %v", err)
	}
	many := func(token string) string { return strings.Repeat(token+" ", MaxRank+1) }
	for f, line := range map[*Format]string{
		permutation: many("1"),
		hiero:       "[X] ||| " + many("[X]") + "||| a ||| 1",
		cdec:        "[X] ||| a ||| " + many("[1]") + "||| 1",
		moses:       many("[X][X]") + "[X] ||| " + many("[X][X]") + "[X] ||| 1 ||| 0-0",
		isi:         "A(" + many("x0:B") + ") -> x0 ###",
		tiburon:     "s.A(" + many("x:") + ") -> s.x",
		niutrans:    many("#A") + "||| #1 ||| S ||| 1",
	} {
		_, err := f.NewParser(false).Parse([]byte(line))
		if err == nil || !strings.Contains(err.Error(), fmt.Sprint("more than ", MaxRank)) {
			t.Errorf("%s: got error %v", f.Name, err)
		}
	}
}

func TestDeepTrees(t *testing.T) {
	nest := func(open, leaf, closing string) string {
		const depth = 200_000
		return strings.Repeat(open, depth) + leaf + strings.Repeat(closing, depth)
	}
	for f, line := range map[*Format]string{
		cicada:   "[x]([x,1]) ||| " + nest("[A](", "[B,1]", ")"),
		travatar: nest("A ( ", "x0:B", " )") + " ||| x0 ||| ",
		galley:   nest("A(", "x0:B", ")") + " -> x0 ||| 1",
		tiburon:  "s." + nest("A(", "x:", ")") + " -> " + nest("A(", "s.x", ")"),
	} {
		if r, err := f.NewParser(false).Parse([]byte(line)); r == nil || len(r.Perm) != 1 {
			t.Errorf("%s: error %v", f.Name, err)
		}
	}
}

// Above maxScanned, linking uses a hash table, and must report the same errors.
func TestLongRuleFlaws(t *testing.T) {
	var tokens strings.Builder
	for i := range 2 * maxScanned {
		fmt.Fprintf(&tokens, "[X,%d] ", i+1)
	}
	all := tokens.String()
	testLines(t, hiero, []lineTest{
		{"[X] ||| " + all + "[Y,7] ||| " + all, `error: the source repeats index 7, in "[Y,7]"`},
		{"[X] ||| " + all + "||| " + all + "[X,7]", "error: the target repeats index 7"},
		{"[X] ||| " + all + "||| " + all + "[X,99]", "error: the source has no nonterminal with index 99"},
		{"[X] ||| " + all + "||| " + strings.Replace(all, "[X,7]", "", 1), "error: the target has no nonterminal with index 7"},
	})
}

func TestClip(t *testing.T) {
	if got, want := scan.Clip([]byte(strings.Repeat("猫", 50))), strings.Repeat("猫", 13)+"..."; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}
