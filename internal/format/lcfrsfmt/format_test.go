package lcfrsfmt

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/rulefold/rulefold/algo/lcfrs"
)

// inNotation parses line, and returns its productions in the lcfrs format, or the error message.
func inNotation(f *Format, line string) string {
	entries, err := f.NewParser().Parse([]byte(line))
	if err != nil {
		return err.Error()
	}
	var lines []string
	for i := range entries {
		text, _ := Notation.Append(nil, &entries[i])
		lines = append(lines, string(text))
	}
	return strings.Join(lines, "; ")
}

var examples = []struct {
	format     *Format
	line, want string
}{
	{discodop, "A_2\tB_2\tC_2\t01,10\t3", "A_2 -> B_2 C_2 : <x1.1 x2.1, x2.2 x1.2> 3"},
	{discodop, "A B C D 0120 2/3 ", "A -> B_2 C D : <x1.1 x2.1 x3.1 x1.2> 2/3"},
	{discodop, "#\tA|<B,C>\t0\t0x1p-2", "# -> A|<B,C> : <x1.1> 0x1p-2"},
	{discodop, "A\ta\tb\tc\td\te\tf\tg\th\ti\tj\tk\t(10)0123456789\t1", "A -> a b c d e f g h i j k : <x11.1 x1.1 x2.1 x3.1 x4.1 x5.1 x6.1 x7.1 x8.1 x9.1 x10.1> 1"},
	{discodop, "A_2\tB\tC\t01\t1", `the label "A_2" declares fan-out 2, but has fan-out 1 in this production`},
	{discodop, "A\tB\tC\t00\t1", `child 2, "C", is never used`},
	{discodop, "A\tB\t01\t1", `the yield function "01" refers to child 1, but the children are numbered 0 to 0`},
	{discodop, "A\tB\t0x\t1", `"0x" is not a yield function such as 01,10`},
	{discodop, "A\tB\t0\tnan", `the weight "nan" is not a non-negative number or a fraction such as 2/3`},
	{RCG, "C:3 A2([0][1],[2][3]) --> B2([0],[3]) C2([1],[2])", "A_2 -> B_2 C_2 : <x1.1 x2.1, x2.2 x1.2> 3"},
	{RCG, "O:[a b] C:3 S:0.5 N11([1][0][2]) --> $(2([0],[1]) ''1'([2])", "N1 -> $(_2 '' : <x1.2 x1.1 x2.1> 3"},
	{RCG, "C:1 A1([0][0]) --> B1([0])", "the variable [0] is used twice"},
	{RCG, "C:1 A1([0]) --> B1([0]) C1([0])", "the variable [0] is used twice"},
	{RCG, "C:1 A1([0]) --> B2([0],[1])", "the variable [1] does not appear on the left-hand side"},
	{RCG, "C:1 A1([0][7]) --> B1([0])", "the variable [7] does not appear in any child"},
	{RCG, "C:1 A2([0]) --> B1([0])", `the label "A2" declares fan-out 2, but has fan-out 1 in this production`},
	{RCG, "3 A1([0]) --> B1([0])", `expected a count such as C:3, not "3"`},
	{Lexicon, "saw\tVBD 4\tNN 1/2", `VBD -> : <"saw"> 4; NN -> : <"saw"> 1/2`},
	{Lexicon, "New York\tNNP 4 X_2 1", `NNP -> : <"New York"> 4; X%5F2 -> : <"New York"> 1`},
	{Lexicon, "saw\tVBD 4 NN", `the tag "NN" has no count`},
	{discodop, "A\tB\tC\t01\t3A\tB\tC\t01\t3", errJoined.Error()},
	{discodop, "A\tB\t0,\t1", `the yield function "0," has an empty component`},
	{discodop, "A\tB\t0\t1e-400", `the weight "1e-400" is not a non-negative number or a fraction such as 2/3`},
	{discodop, "A\tB\t0\t0x1_0p0", `the weight "0x1_0p0" is not a non-negative number or a fraction such as 2/3`},
	{discodop, "A\tB\t0\t0.0e-15", "A -> B : <x1.1> 0.0e-15"},
	{RCG, "C:1 A1([0]) --> B1([0])C:1 A1([0]) --> B1([0])", errJoined.Error()},
	{RCG, "% C:1 A1([0]) --> B1([0])", ""},
	{RCG, "H:0 O:[1,2] G:[] C:2 S:0.5 A1([0]) --> a:b1'([0])", "A -> a:b : <x1.1> 2"},
	{RCG, "B1([0]) C:1 A1([0]) --> B1([0])", `expected a count such as C:3, not "B1([0])"`},
	{RCG, "C:1 S:high A1([0]) --> B1([0])", `expected a count such as C:3, not "S:high"`},
	{rparseBinary, "3:A2 --> B2 C2 [[[false, true], [true, false]]]", "A_2 -> B_2 C_2 : <x1.1 x2.1, x2.2 x1.2> 3"},
	{rparseBinary, "3 0.5:a:b1 --> B1  [[[false]]]", "a:b -> B : <x1.1> 3"},
	{rparseBinary, "3:A1 --> B1 C1 [[[false, yes]]]", `expected true or false, not "yes"`},
	{rparseBinary, "3:A1 --> B1 [[[false, true]]]", "the variable x2.1 refers to child 2, but the production has rank 1"},
	{rparseBinary, "1:A1 --> B1 [[[false]]]1:A1 --> B1 [[[false]]]", errJoined.Error()},
	{Lexicon, "saw\tVBD 4the\tDT 3", errJoined.Error()},
	{TagList, "saw\tVBD1 .1 N1%1 NN ", `VBD -> : <"saw">; . -> : <"saw">; N1 -> : <"saw">; NN -> : <"saw">`},
	{Lexicon, "saw\tN1 .1", `N1 -> : <"saw"> .1`},
	{TagList, "saw\tNN .1", "expected a word, a tab, and its tags without counts, as the lexicon's other lines have"},
	{TagList, "saw\tVBD1the\tDT1", errJoined.Error()},
	{TagList, "saw\tVBD 4", "expected a word, a tab, and its tags without counts, as the lexicon's other lines have"},
	{Notation, `A -> : <"a"> 2A -> : <"b">`, errJoined.Error()},
	{Notation, `R -> : <,>`, `R_2 -> : <,>`},
	{Notation, `: -> : R : <x2.2"a\"\\"x1.1,x2.1> 2 a=b=-1`, `:_2 -> : R_2 : <x2.2 "a\"\\" x1.1, x2.1> 2 a=b=-1`},
	{Notation, `# a comment`, ``},
	{Notation, `A -> B_2 : <x1.1>`, `the label "B_2" declares fan-out 2, but has fan-out 1 in this production`},
	{Notation, `A -> B : <x1.1 x1.1>`, "the variable x1.1 is used twice"},
	{Notation, `A -> B : <x1.1 a>`, `"a" is neither a variable such as x1.2 nor a word in quotes`},
	{Notation, `A -> : <"a`, "a word has no closing quote"},
	{Notation, `A -> : <""> 1`, "a word is empty"},
	{Notation, `A -> : <"a"> 1 2`, `expected a score such as lex=-1.5, not "2"`},
}

func TestParse(t *testing.T) {
	for _, e := range examples {
		if got := inNotation(e.format, e.line); got != e.want {
			t.Errorf("%s: %s\n got %s\nwant %s", e.format.Name, e.line, got, e.want)
		}
	}
}

func TestDetect(t *testing.T) {
	for text, want := range map[string]*Format{
		"A\tB\tC\t01\t3\nA\tB\t0\t0.5\nbroken":           discodop,
		"C:1 A1([0][0]) --> B1([0])":                     RCG,
		"# one\n# two\nA -> : <\"a\">":                   Notation,
		"saw\tVBD 4\tNN 1\n1\tCD 2\n#\t# 1":              Lexicon,
		"1:A1 --> B1 [[[false]]]":                        rparseBinary,
		"2\t1\t0\t3":                                     nil,
		"a b\tx y\t0-0 1-1":                              nil,
		"[X] ||| a ||| b ||| 1":                          nil,
		"NP(x0:NN) -> x0 \": <\"\nS(x0:A) -> x0\nA -> b": nil,
		"the\tcat\t1":                                    nil,
	} {
		var lines [][]byte
		for line := range strings.SplitSeq(text, "\n") {
			lines = append(lines, []byte(line))
		}
		if got := Detect(lines); got != want {
			t.Errorf("%q: got %v", text, got)
		}
	}
}

func TestRefusals(t *testing.T) {
	for _, c := range []struct {
		format     *Format
		line, want string
	}{
		{discodop, `A -> B : <x1.1 "a">`, "a terminal outside the lexicon"},
		{discodop, `A -> B : <x1.2 x1.1>`, "out of order"},
		{discodop, `A -> B : <x1.1> a=1`, "scores other than a count"},
		{discodop, `A -> B : <x1.1> 0`, "a weight of 0"},
		{discodop, `A -> : <"a"> 0`, "a weight of 0"},
		{Rparse, `A -> B : <x1.1> 2147483648`, "not a whole count up to 2147483647"},
		{Rparse, `A -> : <"a"> 16777217`, "repeats the line for each occurrence"},
		{rparseBinary, `A -> B C D : <x1.1 x2.1 x3.1>`, "of rank 3"},
		{rparseBinary, `A -> B : <x1.2, x1.1>`, "out of order"},
		{RCG, "A -> : <\"10\u00a0000\">", "read as several"},
		{RCG, `A -> B : <x1.1,>`, "an empty component"},
		{RCG, `A -> B : <,x1.1>`, "an empty component"},
		{RCG, `A -> B : <x1.1> 0.5`, "not a whole count"},
		{RCG, `A -> : <"a b">`, "read as several"},
	} {
		entries, _ := Notation.NewParser().Parse([]byte(c.line))
		if _, _, err := write(c.format, &entries[0]); !strings.Contains(fmt.Sprint(err), c.want) {
			t.Errorf("%s: %s: got %v", c.format.Name, c.line, err)
		}
	}
}

// write returns an entry's line, and the format that reads it.
func write(f *Format, e *Entry) ([]byte, *Format, error) {
	if f.HasLexicon() && e.IsLexical() {
		line, err := f.AppendTag(nil, e)
		return line, LexiconForm([][]byte{line}), err
	}
	line, err := f.Append(nil, e)
	return line, f, err
}

// checkRoundTrips checks that each format either refuses e, or writes it so that it parses back to
// e.
func checkRoundTrips(fail func(string, ...any), e *Entry) {
	count, _ := ParseCount(e.Count)
	for _, f := range []*Format{Notation, discodop, RCG, Rparse, rparseBinary} {
		line, reader, err := write(f, e)
		if err != nil && f != Notation {
			continue
		}
		back, err := reader.NewParser().Parse(line)
		if len(back) != 1 {
			fail("%s: %q does not read back: %v", f.Name, line, err)
			continue
		}
		got := &back[0]
		if reader == TagList {
			got.Count = fmt.Sprint(f.Copies(e))
		}
		if n, _ := ParseCount(got.Count); got.LHS != e.LHS || !slices.Equal(got.RHS, e.RHS) || !slices.Equal(got.Symbols, e.Symbols) || n != count || got.Scores != e.Scores {
			fail("%s: %q reads back as %+v, not %+v", f.Name, line, got, e)
		}
	}
}

func TestAnyLabelsAndWordsRoundTrip(t *testing.T) {
	text := rapid.Custom(func(t *rapid.T) string {
		return strings.Join(rapid.SliceOfN(rapid.SampledFrom(strings.Split(`a|_|2|1|0|%|25|(|)|'|<|>|:|->|-->|#|"|\|,|[|]| |C:|é|e|.|-|Epsilon`, "|")), 1, 4).Draw(t, "parts"), "")
	})
	rapid.Check(t, func(t *rapid.T) {
		e := &Entry{Production: lcfrs.Production{LHS: text.Draw(t, "lhs"), RHS: rapid.SliceOfN(text, 0, 12).Draw(t, "rhs")}, Count: "7"}
		for child := range int32(len(e.RHS)) {
			for component := range rapid.Int32Range(1, 3).Draw(t, "fan-out") {
				e.Symbols = append(e.Symbols, lcfrs.Symbol{Child: child + 1, Component: component + 1})
			}
		}
		for range rapid.IntRange(0, 1).Draw(t, "extras") {
			extra := lcfrs.Symbol{Word: rapid.OneOf(rapid.Just(""), text).Draw(t, "word")}
			e.Symbols = slices.Insert(e.Symbols, rapid.IntRange(0, len(e.Symbols)).Draw(t, "place"), extra)
		}
		checkRoundTrips(t.Fatalf, e)
	})
}

func FuzzParse(f *testing.F) {
	for _, e := range examples {
		f.Add(e.line)
	}
	f.Fuzz(func(t *testing.T, line string) {
		if strings.ContainsAny(line, "\r\n") {
			return
		}
		Detect([][]byte{[]byte(line)})
		if e, err := FromYield(line); err == nil {
			checkRoundTrips(t.Errorf, e)
		}
		for _, format := range append(slices.Clone(formats), TagList) {
			entries, _ := format.NewParser().Parse([]byte(line))
			for i := range entries {
				checkRoundTrips(t.Errorf, &entries[i])
			}
		}
	})
}
