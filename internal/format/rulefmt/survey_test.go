package rulefmt

import (
	"bytes"
	"fmt"
	"strings"
	"testing"
)

func numbered(n int, pattern string) string {
	var lines strings.Builder
	for i := range n {
		fmt.Fprintf(&lines, pattern+"\n", i)
	}
	return lines.String()
}

func TestUnmetLimits(t *testing.T) {
	const virtualPair = "[X][A] [X][B] [X] ||| [X][A] [X][B] [V_%d] ||| 1 ||| 0-0 1-1"
	for _, test := range []struct {
		format     *Format
		text, want string
	}{
		{moses, numbered(20, virtualPair), ""},
		{moses, numbered(21, virtualPair), "set table-limit=0, or at least 21"},
		{moses, numbered(21, "a [X] ||| b%d [X] ||| 1") + numbered(1, virtualPair), ""},
		{moses, numbered(maxSurveySides+1, "a%d [X] ||| b [X] ||| 1") + numbered(1, virtualPair), "set table-limit=0"},
		{moses, numbered(9000, "a [X] ||| b [A%d] ||| 1"), ""},
		{moses, numbered(10000, "a [X] ||| b [A%d] ||| 1"), "this grammar has 10001; compile the decoder with moses_MaxNumNonterminals=10017"},
		{moses, "[X][A] [X] ||| the [X][A] [B] ||| 1 ||| 0-1", "never applies a unary rule, whose source is one nonterminal (affects 1 rule)"},
		{moses, "[X][A] a [X] ||| [X][A] [B] ||| 1 ||| 0-0\na ||| b ||| 1 1", "from 1 to 2"},
		{moses, "[X] ||| b [X] ||| 1", "empty source"},
		{joshua, numbered(21, "[V_%d] ||| [A,1] a ||| [A,1]"), "set num_translation_options=0, or at least 21"},
		{joshua, numbered(21, "[V_%d] ||| [A,1] ||| [A,1]"), ""},
		{joshua, "[A] ||| [,,1] a ||| [,,1]", "cannot read some of the labels"},
		{cdec, "[NP=2] ||| a ||| b", "cannot read some of the labels"},
		{cdec, "[A] ||| [A] ||| [1]", "each cycle of unary rules, and this grammar has such a cycle"},
		{cdec, "[A] ||| [B] ||| [1]\n[B] ||| [C] ||| [1]\n[A] ||| [C] ||| [1]", ""},
		{cdec, "[A] ||| [B] ||| [1]\n[B] ||| [C] ||| [1]\n[C] ||| [A] ||| [1]", "this grammar has such a cycle"},
		{cdec, numbered(maxSurveyUnary, "[A%d] ||| [B] ||| [1]"), "too many unary rules"},
		{joshua, "[A] ||| a |||  ||| 0", "empty target"},
		{niutrans, "a ||| b ||| S ||| 0 0 0 0 0 0 0 0 0 0 0 0", "freefeature=1"},
		{cdec, "[ROOT] ||| [S,1] ||| [S,1]", "--goal"},
		{travatar, `"b" @ X ||| "a" @ X ||| ` + "\n" + `"a" @ X ||| "a" @ X ||| ` + "\n" + `"b" @ X ||| "c" @ X ||| `, ""},
		{travatar, `B ( "b" ) ||| "a" ||| ` + "\n" + `B ( "b" ) ||| "c" ||| ` + "\n" + `A ( "a" ) ||| "a" ||| ` + "\n" + `C ( "a" ) ||| "a" ||| `, ""},
		{travatar, numbered(2*maxSurveySides, `A ( "%05d" ) ||| "a" ||| `), ""},
		{travatar, numbered(2*maxSurveySides, `A ( "%d" ) ||| "a" ||| `), "sort the file"},
		{travatar, `B ( "b" ) ||| "a" ||| ` + "\n" + `A ( "a" ) ||| "a" ||| ` + "\n" + `B ( "b" ) ||| "c" ||| `, "-tm_storage hash"},
		{travatar, `A ( B ( x0:C x1:D x2:E ) ) ||| x0 x1 x2 ||| `, "-binarize none"},
		{travatar, `A ( B ( x0:C x1:D ) x2:E ) ||| x0 x1 x2 ||| `, ""},
		{travatar, `x0:A @ A ||| x0:A "a" @ A ||| `, "cycle"},
		{cicada, "[x] ||| [x,1] [x,2] ||| [x,2] [x,1]", "assumes 1, 2, 3"},
		{cicada, "[x] ||| [x,2] [x,1] ||| [x,1] [x,2]", ""},
		{cicada, "[x] ||| a ||| b\n[x](a) ||| [A](b)", "separate files"},
		{niutrans, "#A #B ||| #2 #1 ||| S ||| 0\na #A b c #B d ||| #1 #2 ||| S ||| 0", ""},
		{niutrans, "#A #B a ||| #2 #1 ||| S ||| 0", "adjacent"},
		{niutrans, "a ||| b ||| V_1 ||| 0\na ||| b ||| V_2: ||| 0", "without a colon as an ordinary label (affects 1 rule)"},
		{niutrans, "a b c d e ||| f ||| S ||| 0", "maxrulewordNum"},
		{niutrans, "( a ||| b ||| S ||| 0", "notablefiltering=1"},
		{niutrans, "#A ||| #1 ||| S ||| 0", "unary"},
		{niutrans, "a ||| b b b b b b b b b ||| S ||| 0", "more than 8"},
		{tiburon, `q.A(a) -> b % a remark`, ""},
		{tiburon, `q.A(a) -> "5%"`, "start of a comment"},
		{tiburon, `q.A(a) -> "->"`, "last arrow"},
		{isi, `A("é" B(""")) -> "é" ### n={{{é}}}`, ""},
		{isi, `É("a") -> "b" ###` + "\n" + `A("a"b") -> "b" ###` + "\n" + `%28("a") -> "b" ###`, "(affects 3 rules)"},
	} {
		// The lines are divided between two surveys, so a problem may appear only after merging.
		var whole Survey
		lines := split(test.text)
		for _, part := range [][][]byte{lines[:len(lines)/2], lines[len(lines)/2:]} {
			s := test.format.NewSurveyor(func(label []byte) bool { return bytes.HasPrefix(label, []byte("V_")) })
			for _, line := range part {
				s.Add(line)
			}
			whole.Merge(s.Survey)
		}
		got := test.format.Unmet(whole, Layout{Scale: test.format.Scale, Blocks: true})
		if len(got) != min(len(test.want), 1) || !strings.Contains(strings.Join(got, ""), test.want) {
			t.Errorf("%s: %.100s\n got %q\nwant %q", test.format, test.text, got, test.want)
		}
	}
}
