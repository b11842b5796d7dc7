package rulefmt

import (
	"fmt"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/rulefold/rulefold/algo/scfg"
	"github.com/rulefold/rulefold/internal/format/scan"
)

// makeRule reads sides whose tokens are "(label", ")", "label:index" and words.
func makeRule(lhs, source, target string) *scfg.Rule {
	read := func(text string) (s scfg.Side) {
		for token := range strings.FieldsSeq(text) {
			label, number, _ := strings.Cut(token, ":")
			index, err := strconv.Atoi(number)
			switch {
			case err == nil:
				s = append(s, scfg.Symbol{Kind: scfg.Nonterminal, Index: int32(index), Text: label})
			case token == ")":
				s = append(s, scfg.Symbol{Kind: scfg.Close})
			case token[0] == '(':
				s = append(s, scfg.Symbol{Kind: scfg.Open, Text: token[1:]})
			default:
				s = append(s, scfg.Symbol{Kind: scfg.Word, Text: token})
			}
		}
		return s
	}
	return &scfg.Rule{LHS: lhs, Source: read(source), Target: read(target)}
}

// sampleRules have a permutation that is not its own inverse.
var sampleRules = []*scfg.Rule{
	Strings:    makeRule("S", "A:1 mo B:2 C:3", "B:2 C:3 too A:1"),
	SourceTree: makeRule("S", "(S A:1 (P mo ) B:2 C:3 )", "B:2 C:3 too A:1"),
	TargetTree: makeRule("S", "A:1 mo B:2 C:3", "(S B:2 C:3 (R too ) A:1 )"),
}

// sampleCounts make p(target|source) 1, p(source|target) 1/2 and p(rule|LHS) 1/4.
var sampleCounts = Counts{Count: 3, Source: 3, Target: 6, LHS: 12}

func TestWrittenLines(t *testing.T) {
	const hieroLine = "[S] ||| [A,1] mo [B,2] [C,3] ||| [B,2] [C,3] too [A,1]"
	const mosesLine = "[X][A] mo [X][B] [X][C] [X] ||| [X][B] [X][C] too [X][A] [S] ||| "
	const mosesProperty = " ||| ||| {{Tree [S [B] [C] [R too] [A]]}}"
	logs := strings.NewReplacer("LN2", "0.6931471805599453", "LN4", "1.3862943611198906")
	for _, test := range []struct {
		format                  *Format
		shape                   Shape
		sides, unscored, scored string
	}{
		{hiero, Strings, hieroLine, "", " ||| 0 LN2 LN4 Count=3"},
		{joshua, TargetTree, hieroLine, "", " ||| 0 LN2 LN4 Count=3"},
		{cdec, SourceTree, hieroLine, "", " ||| EgivenF=0 FgivenE=LN2 RuleGivenLHS=LN4 Count=3"},
		{cicada, Strings, "[S] ||| [A,3] mo [B,1] [C,2] ||| [B,1] [C,2] too [A,3]", "", " ||| 0 -LN2 -LN4 ||| count=3"},
		{cicada, SourceTree, "[S]([A,1] [P](mo) [B,2] [C,3]) ||| [x]([x,2] [x,3] too [x,1])", "", " ||| 0 -LN2 -LN4 ||| count=3"},
		{cicada, TargetTree, "[x]([x,1] mo [x,2] [x,3]) ||| [S]([B,2] [C,3] [R](too) [A,1])", "", " ||| 0 -LN2 -LN4 ||| count=3"},
		{moses, Strings, mosesLine, "1 ||| 0-3 2-0 3-1", "0.5 1 0.25 ||| 0-3 2-0 3-1 ||| 6 3 3"},
		{moses, TargetTree, mosesLine, "1 ||| 0-3 2-0 3-1 |||" + mosesProperty, "0.5 1 0.25 ||| 0-3 2-0 3-1 ||| 6 3 3" + mosesProperty},
		{
			moses, SourceTree, "[A][X] mo [B][X] [C][X] [S] ||| [B][X] [C][X] too [A][X] [X] ||| ",
			"1 ||| 0-3 2-0 3-1", "0.5 1 0.25 ||| 0-3 2-0 3-1 ||| 6 3 3",
		},
		{travatar, Strings, `x0:A "mo" x1:B x2:C @ S ||| x1:B x2:C "too" x0:A @ S ||| `, "", "egfp=0 fgep=-LN2 rglp=-LN4 ||| 3 3 6"},
		{travatar, SourceTree, `S ( x0:A P ( "mo" ) x1:B x2:C ) ||| x1 x2 "too" x0 ||| `, "", "egfp=0 fgep=-LN2 rglp=-LN4 ||| 3 3 6"},
		{isi, TargetTree, `S(x0:B x1:C R("too") x2:A) -> x2 "mo" x0 x1 ###`, "", " egivenf=e^0 fgivene=e^-LN2 rulegivenlhs=e^-LN4 count=3"},
		{galley, TargetTree, `S(x0:B x1:C R("too") x2:A) -> x2 "mo" x0 x1 ||| `, "1 1", "0.25 0.5"},
		{tiburon, SourceTree, "q.S(x0:A P(mo) x1:B x2:C) -> q.x1 q.x2 too q.x0", "", " # 1"},
		{niutrans, TargetTree, "#A mo #B #C ||| #2 #3 too #1 ||| S ||| ", "0 ||| 0-3 2-0 3-1", "0 0 -LN2 0 0 -LN4 ||| 0-3 2-0 3-1"},
		{permutation, TargetTree, "2 3 1", "", ""},
	} {
		for c, scores := range map[Counts]string{{}: test.unscored, sampleCounts: logs.Replace(test.scored)} {
			got, err := test.format.AppendRule([]byte("before\n"), sampleRules[test.shape], c)
			if want := "before\n" + test.sides + scores; string(got) != want {
				t.Errorf("%s, %v: %v\n got %q\nwant %q", test.format.Name, test.shape, err, got, want)
			}
		}
	}
}

func TestWrittenEscapes(t *testing.T) {
	for _, test := range []struct {
		format *Format
		rule   *scfg.Rule
		want   string
	}{
		{joshua, makeRule("X", "[sic] |||", "a|b"), "[X] ||| -lsb-sic-rsb- -pipe--pipe--pipe- ||| a-pipe-b"},
		{cdec, makeRule(",", "# ,:1", ",:1 ["), "[%2C] ||| # [%2C,1] ||| [%2C,1] ["},
		{hiero, makeRule("X", "a", ""), "[X] ||| a |||  ||| "},
		{hiero, makeRule("X", "a", "||"), "[X] ||| a ||| || ||| "},
		{moses, makeRule("X", `[sic] |<>'"`, "R&D"), "&#91;sic&#93; &#124;&lt;&gt;&apos;&quot; [X] ||| R&amp;D [X] ||| 1 ||| "},
		{moses, makeRule("X", "&#91;sic&#93; &bar;", "R&amp;D &amp"), "&#91;sic&#93; &bar; [X] ||| R&amp;D &amp;amp [X] ||| 1 ||| "},
		{cicada, makeRule("A", `a(b) \`, "(A c )"), `[x](a\(b\) \\) ||| [A](c)`},
		{travatar, makeRule("X", `" |||`, ""), `""" "|||" @ X ||| @ X ||| `},
		{tiburon, makeRule(".", `(. " a->b *e* ,:1 )`, ",:1 5#"), `q."."(""" "a->b" "*e*" x0:,) -> q.x0 "5#" # 1`},
		{tiburon, makeRule("A", "(A a )", "5%"), `q.A(a) -> "5%"`},
		{tiburon, makeRule("A", "(A a )", ""), "q.A(a) -> *e*"},
		{niutrans, makeRule("X", "a", ""), "a ||| <NULL> ||| X ||| 0 ||| "},
		{niutrans, makeRule("X", "", "#"), "<NULL> ||| # ||| X ||| 0 ||| "},
		{cdec, makeRule("NP=2", "NP=2:1 a", "NP=2:1"), "[NP%3D2] ||| [NP%3D2,1] a ||| [NP%3D2,1]"},
		{isi, makeRule("A", "a", "(A (B->x a ) )"), `A(B%2D>x("a")) -> "a" ###`},
		{permutation, makeRule("X", "", ""), "()"},
	} {
		if got, err := test.format.AppendRule(nil, test.rule, Counts{}); string(got) != test.want {
			t.Errorf("%s: %v: %v\n got %q\nwant %q", test.format.Name, test.rule, err, got, test.want)
		}
	}
}

// wideRule returns a rule of the shape that has only nonterminals, shuffled.
func wideRule(shape Shape, rank int) *scfg.Rule {
	var source, target strings.Builder
	for i, position := range shuffled(rank) {
		fmt.Fprintf(&source, " A:%d ", i+1)
		fmt.Fprintf(&target, " A:%d ", position)
	}
	return shapedRule(shape, source.String(), target.String())
}

func shapedRule(shape Shape, source, target string) *scfg.Rule {
	switch shape {
	case SourceTree:
		source = "(S " + source + " )"
	case TargetTree:
		target = "(S " + target + " )"
	}
	return makeRule("S", source, target)
}

func TestRefusedRules(t *testing.T) {
	for _, test := range []struct {
		format *Format
		rule   *scfg.Rule
		counts Counts
		want   string
	}{
		{format: cdec, rule: makeRule("X", "a", "[sic]"), want: `the cdec format cannot represent the word "[sic]": it would be read as a nonterminal`},
		{format: hiero, rule: makeRule("X", "||| [a]", "b"), want: `"|||": it would be read as the end of a field`},
		{format: cicada, rule: makeRule("A", "[a(b]", "(A c )"), want: `"[a(b]"`},
		{format: niutrans, rule: makeRule("X", "#tag", "b"), want: `"#tag"`},
		{format: niutrans, rule: makeRule("X", "C#", "b"), want: `"C#"`},
		{format: niutrans, rule: makeRule("X", "a", "<NULL>"), want: `"<NULL>"`},
		{format: niutrans, rule: makeRule("X", "[a]", "b"), want: `"[a]"`},
		{format: moses, rule: makeRule("A", "a", "(A {{b )"), want: `"{{b"`},
		{format: galley, rule: makeRule("A", `a")`, "(A b )"), want: "no escapes"},
		{format: isi, rule: makeRule("A", "a", "(A b c )"), want: `"b": in a tree, a word must be the only child`},
		{format: tiburon, rule: makeRule("A", "(A a )", `5"`), want: "a quotation mark"},

		{format: hiero, rule: makeRule("X", "", ""), want: "both sides empty"},
		{format: moses, rule: makeRule("X", "", ""), want: "both sides empty"},
		{format: travatar, rule: makeRule("X", "", "b"), want: "empty source"},
		{format: niutrans, rule: makeRule("X", "", ""), want: "both sides empty"},
		{format: niutrans, rule: makeRule("X", "#", "b"), want: "in its source"},
		{format: isi, rule: makeRule("A", "", "(A b )"), want: "empty source"},
		{format: cicada, rule: makeRule("A", "(A a )", ""), want: "empty side"},
		{format: galley, rule: makeRule("A", "a", "(A (B ) b )"), want: `"B", which has no children`},
		{format: joshua, rule: makeRule("", "a", "b"), want: "empty label"},
		{format: joshua, rule: &scfg.Rule{LHS: "X", Source: scfg.Side{{}}}, want: "empty word"},

		{format: cdec, rule: wideRule(Strings, cdecTool.maxRank+1), want: "rank 100"},
		{format: cdec, rule: makeRule("X", "a", strings.Repeat("b ", cdecTool.maxLeaves+1)), want: "201 symbols"},
		{format: travatar, rule: makeRule("A", "(A a )", "(A b )"), want: "target tree"},

		{format: hiero, rule: makeRule("X", "A:2 A:1", "A:1 A:2"), want: "pair up"},
		{format: hiero, rule: makeRule("X", "A:1 A:2", "A:1 A:1"), want: "pair up"},
		{format: hiero, rule: makeRule("X", "A:1 A:2", "A:2"), want: "pair up"},
		{format: permutation, rule: makeRule("X", "A:1", "A:2"), want: "pair up"},
		{format: hiero, rule: sampleRules[Strings], counts: Counts{Count: 1}, want: "the count 1"},
		{format: hiero, rule: sampleRules[Strings], counts: Counts{Source: 1, Target: 1, LHS: 1}, want: "the count 0"},
	} {
		got, err := test.format.AppendRule([]byte("kept"), test.rule, test.counts)
		if err == nil || !strings.Contains(err.Error(), test.want) || string(got) != "kept" {
			t.Errorf("%s: %v gave %q, %v; want an error with %q", test.format.Name, test.rule, got, err, test.want)
		}
	}
}

// Pieces of words and of labels that are syntax in some format.
var (
	unsafeWords = append([]string{
		"|||", "[sic]", "[X,1]", "[X][X]", "[1]", "#tag", "#1", "###", `")`, "<NULL>", "{{", "}}", "&", "&amp;", ".", ":", ",", "-", "=",
	}, awkwardWords...)
	awkwardLabels = []string{
		"NP", "X", "x", "x0", "GOAL", "V", ",", ":", ".", "$", "$$$", "#", "%", "%2C", "@", "^", "=", "|", "|||", "[", "]", "(", ")",
		"{", "}", `"`, `\`, "1", "-1", "nan", "->", "-LRB-", "*e*", " ", "\t", "\xff",
	}
)

// drawText joins a few of the pieces.
func drawText(t *rapid.T, pieces []string) string {
	return strings.Join(rapid.SliceOfN(rapid.SampledFrom(pieces), 1, 2).Draw(t, "pieces"), "")
}

// drawRule draws a rule of the shape, with awkward words and labels.
func drawRule(t *rapid.T, shape Shape) *scfg.Rule {
	r := &scfg.Rule{LHS: drawText(t, awkwardLabels)}
	labels := make([]string, rapid.IntRange(0, 5).Draw(t, "rank"))
	for i := range labels {
		labels[i] = drawText(t, awkwardLabels)
	}
	node := func(label string, children ...scfg.Symbol) scfg.Side {
		return slices.Concat(scfg.Side{{Kind: scfg.Open, Text: label}}, children, scfg.Side{{Kind: scfg.Close}})
	}
	drawSide := func(order []int32, isTree bool) (s scfg.Side) {
		for _, index := range order {
			s = append(s, scfg.Symbol{Kind: scfg.Nonterminal, Index: index, Text: labels[index-1]})
		}
		for range rapid.IntRange(0, 3).Draw(t, "words") {
			word := scfg.Side{{Kind: scfg.Word, Text: drawText(t, unsafeWords)}}
			if isTree && rapid.IntRange(0, 5).Draw(t, "untagged") < 5 {
				word = node(drawText(t, awkwardLabels), word...)
			}
			s = slices.Insert(s, rapid.IntRange(0, len(s)).Draw(t, "place"), word...)
		}
		if isTree {
			return node(r.LHS, s...)
		}
		return s
	}
	r.Source = drawSide(identity(len(labels)), shape == SourceTree)
	r.Target = drawSide(rapid.Permutation(identity(len(labels))).Draw(t, "permutation"), shape == TargetTree)
	return r
}

func drawCounts(t *rapid.T) Counts {
	n := rapid.Int64Range(0, 3).Draw(t, "count")
	if n == 0 {
		return Counts{}
	}
	total := rapid.Int64Range(n, 1<<40)
	return Counts{n, total.Draw(t, "source"), total.Draw(t, "target"), total.Draw(t, "LHS")}
}

// eachWriter calls do for each format and each shape that the format can write.
func eachWriter(do func(name string, f *Format, shape Shape)) {
	for _, f := range formats {
		for _, shape := range shapes {
			if _, err := f.Holds(shape); err == nil {
				do(f.Name+"/"+shape.String(), f, shape)
			}
		}
	}
}

// keepsLHS reports whether parsing a written rule returns the rule's own left-hand side, rather
// than a state or the default label of a string side.
func keepsLHS(f *Format, shape Shape) bool {
	return f != permutation && f != tiburon && (shape != SourceTree || f != moses && f != cicada)
}

func TestAppendedRulesAreReadBack(t *testing.T) {
	seedRapid(t)
	eachWriter(func(name string, f *Format, shape Shape) {
		t.Run(name, rapid.MakeCheck(func(t *rapid.T) {
			var lines [][]byte
			if header := f.Header(); header != "" {
				lines = split(strings.TrimSuffix(header, "\n"))
			}
			p := f.NewParser(true)
			for _, line := range lines {
				if r, err := p.Parse(line); r != nil || err != nil {
					t.Fatalf("the header %q reads as %v, %v", line, r, err)
				}
			}
			for rules := 0; rules < 5; {
				r := drawRule(t, shape)
				line, err := f.AppendRule(nil, r, drawCounts(t))
				if err != nil {
					continue // TestRefusedRules covers each cause.
				}
				got, err := p.Parse(line)
				if got == nil || !slices.Equal(got.Perm, r.AppendPermutation(nil)) {
					t.Fatalf("%v is written %q, and read as %v, %v", r, line, got, err)
				}
				if lhs, _ := url.PathUnescape(string(got.LHS)); lhs != r.LHS && keepsLHS(f, shape) {
					t.Fatalf("%v is written %q, and read with the label %q", r, line, lhs)
				}
				lines = append(lines, line)
				rules++
			}
			found, err := Detect(lines)
			dialects := []*Format{hiero, joshua, cdec, cicada}
			if found != f && (!slices.Contains(dialects, f) || !slices.Contains(dialects, found)) {
				t.Fatalf("Detect(%q) = %v, %v", lines, found, err)
			}
			own, other := f.NewParser(true), found.NewParser(true)
			for _, line := range lines {
				want, _ := own.Parse(line)
				if got, err := other.Parse(line); want != nil && (got == nil || !slices.Equal(got.Perm, want.Perm)) {
					t.Fatalf("%s, which was detected, reads %q as %v, %v", found.Name, line, got, err)
				}
			}
		}))
	})
}

func TestAppendRuleDoesNotAllocate(t *testing.T) {
	eachWriter(func(name string, f *Format, shape Shape) {
		long := strings.Repeat("w", 100)
		escaped := shapedRule(shape, long+":1 ,:2 %:3", "%:3 "+long+":1 ,:2")
		words := shapedRule(shape, `a&amp;[b.\`, long)
		for _, r := range []*scfg.Rule{sampleRules[shape], wideRule(shape, cdecTool.maxRank), escaped, words} {
			var line []byte
			var err error
			n := testing.AllocsPerRun(100, func() { line, err = f.AppendRule(line[:0], r, sampleCounts) })
			if n > 0 || err != nil {
				t.Errorf("%s: %s: %v allocations, %v", name, scan.Clip(line), n, err)
			}
		}
	})
}

func TestAppendDeepTree(t *testing.T) {
	const depth = 100_000
	eachWriter(func(name string, f *Format, shape Shape) {
		if shape == Strings {
			return
		}
		sides := []string{"A:1", "A:1"}
		sides[shape-SourceTree] = strings.Repeat("(B ", depth) + "A:1" + strings.Repeat(" )", depth)
		line, err := f.AppendRule(nil, shapedRule(shape, sides[0], sides[1]), Counts{})
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		if r, err := f.NewParser(false).Parse(line); r == nil || len(r.Perm) != 1 {
			t.Errorf("%s: %s: %v", name, scan.Clip(line), err)
		}
	})
}

func BenchmarkAppendRule(b *testing.B) {
	eachWriter(func(name string, f *Format, shape Shape) {
		for _, c := range []Counts{{}, sampleCounts} {
			b.Run(fmt.Sprintf("%s/count=%d", name, c.Count), func(b *testing.B) {
				var line []byte
				var err error
				for b.Loop() {
					if line, err = f.AppendRule(line[:0], sampleRules[shape], c); err != nil {
						b.Fatal(err)
					}
				}
			})
		}
	})
}
