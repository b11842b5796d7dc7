package rulefmt

import (
	"strings"
	"testing"
)

// cat puts two rules on one line when the first file lacks its final line break.
func TestTwoRulesOnOneLineAreRejected(t *testing.T) {
	for _, first := range examples {
		for _, second := range examples {
			if first.format != second.format || first.format == permutation || first.format == tiburon && strings.Contains(first.line, "%") {
				continue // A comment goes on to the end of the line.
			}
			for _, space := range []string{"", " "} {
				line := first.line + space + second.line
				if r, _ := first.format.NewParser(false).Parse([]byte(line)); r != nil {
					t.Errorf("%s accepts %s", first.format, line)
				}
			}
		}
	}
}

func TestFieldsHaveTheirForms(t *testing.T) {
	const joined = "; two rules may have run together"
	for f, tests := range map[*Format][]lineTest{
		hiero: {
			{"[X] ||| a ||| b ||| 0.5[X] ||| c ||| d ||| 0.7", `error: "0.5[X]" in the scores is not a number or name=number` + joined},
			{"[X] ||| a||| b ||| 0.5", "error: only if it has a space on both sides"},
			{"[X] ||| a ||| b |||0.5", "error: only if it has a space on both sides"},
			{"[X] ||| a ||| b ||| 0,5", `error: "0,5" in the scores`},
			{"[X] ||| a ||| b ||| F=", `error: "F=" in the scores`},
			{"[X] ||| a ||| b ||| 1e", `error: "1e" in the scores`},
			{"[X] ||| a ||| b ||| 1 ||| 0-", `error: "0-" in the fifth field`},
			{"[X] ||| a ||| b ||| 1 ||| 0-0 ||| (X a) ||| 1", `error: "1" follows the tree fragment`},
			{`[X] ||| a ||| b ||| -Infinity NaN 1.0E-4 F=.5;G=+1 ||| n="a \" b" 3 ||| |||`, "()"},
		},
		cdec:   {{"[X] ||| a ||| b ||| 1 ||| n=3", `error: "n=3" in the alignment`}},
		cicada: {{"[x] ||| a ||| b ||| 1 ||| 0-0", `error: "0-0" in the attributes`}, {`[x] ||| a ||| b ||| 1 ||| n="a`, "error: in the attributes"}},
		moses: {
			{"a [X][X] [X] ||| [X][X] b [X] ||| 1 ||| 0-1", "error: would fit if they were reversed"},
			{"Values|||||||||", "error: expected scores"},
			{"a ||| b ||| 0.5 F=1", `error: "F=1" in the scores`},
			{"a ||| b ||| 1 ||| 0-0 ||| many", `error: "many" in the counts`},
			{"a ||| b ||| 1 ||| ||| ||| F 1 G", `error: "G" in the sparse features`},
			{"a ||| b ||| 1 ||| ||| ||| ||| {{Tree [A", "error: in the properties"},
		},
		travatar: {{`A ( "a" ) ||| "b" ||| 1 2`, `error: "1" in the features`}, {`A ( "a" ) ||| "b" ||| p=1 ||| 0-0`, "error: in the counts"}},
		niutrans: {{"#A ||| #1 ||| S ||| -1 ||| 0-0 ||| 2", "error: follows the alignment"}},
		galley:   {{`A("a") -> "b" ||| p=1`, "error: in the scores"}, {`A("a") -> "b" |||`, "()"}},
		isi: {
			{`A("a") -> "b" ### id=1 stray`, `error: "stray" in the attributes`},
			{`A("a") -> "b" ### n={{{open`, "error: in the attributes"},
			{`A(x0:B "a") -> x0 ### id=4 count=3 align={{{[#s=2 #t=2 0,0 1,1]}}} % a remark`, "1"},
			{"% a remark", "skip"},
			{"SOURCE-IMPOSSIBLE ### id=5", "skip"},
		},
		tiburon: {{"q.a -> b # 0.5 0.5", "error: in the weight"}, {"q.a -> b # e^-1 @ one", "error: in the tie"}},
	} {
		testLines(t, f, tests)
	}
}

// With this many features in one token, a quadratic algorithm would take minutes.
func TestManyFeaturesBetweenSemicolons(t *testing.T) {
	line := "[X] ||| a ||| b ||| " + strings.Repeat("F=1;", 1<<20)
	if r, err := cdec.NewParser(false).Parse([]byte(line)); r == nil {
		t.Fatal(err)
	}
}
