package rulefmt

import "testing"

func TestHieroFamily(t *testing.T) {
	for _, f := range []*Format{hiero, joshua, cdec, cicada} {
		testLines(t, f, []lineTest{
			{"[X] ||| # 7 [X,1] ||| [X,1] ||| 1", "1"},
			{"[,] ||| [,,1] [$+CC,2] [S/NP,3] ||| [S/NP,3] [,,1] [$+CC,2] ||| 1", "3 1 2"},
			{`[S[dcl]] ||| [S[dcl]\NP,1] ||| [S[dcl]\NP,1] ||| 1`, "1"},
			{"[X] ||| [ ] [] a[X,1] [X,1]b | || |||| a|||b ||| 2 ||| 1", "()"},
			{"[X] ||| \u3000 [X,1]\u00a0[X,2]x a\u3000[X,1] ||| \xff\xfe ||| 1", "()"},
			{"[X] ||| [X,1] wa |||  ||| 1", "error: the target has no nonterminal with index 1"},
			{"[X] ||| wa |||  ||| 1", "()"},
			{"[X] ||| wa ||| <eps> ||| not a [number]", `error: "not" in the scores`},
			{"[X] ||| [X] [Y] ||| [Y,2] [X,1]", "2 1"},

			{"[X] ||| [sic] ||| [sic] ||| F=1", `error: target token "[sic]" is in brackets`},
			{"[X] ||| a ||| b [sic] ||| F=1", `error: "[sic]"`},
			{"[X] ||| a [sic] ||| b ||| F=1", `error: "[sic]"`},
			{"[X] ||| [X,1] [X,2] ||| [X,2] [X,2] ||| 1", "error: the target repeats index 2"},
			{"[X] ||| [X,1] [X,2] ||| [X,1] ||| 1", "error: the target has no nonterminal with index 2"},
			{"[X] ||| [X,1] ||| [X,1] [X,3] ||| 1", "error: the source has no nonterminal with index 3"},
			{"[X] ||| [X,1] ||| [X,4294967297] ||| 1", `error: the index of "[X,4294967297]" is too large`},
			{"[X] ||| [X,18446744073709551617] ||| [X,18446744073709551617]", `error: "[X,18446744073709551617]"`},
			{"[X] ||| [X,0] ||| [X,0] ||| 1", `error: "[X,0]"`},
			{"[X] ||| [X,1] [X,3] ||| [X,3] [X,1] ||| 1", `error: "[X,3]"`},
			{"[X] ||| [X,1] ||| [X,-1] ||| 1", `error: "[X,-1]"`},
			{"[X]", "error: before its source field"},
			{"[X] ||| neko", "error: before its target field"},
			{"[X] ||| neko |||", "error: cut short"},
			{"[X] ||| neko ||| cat ||", "error: cut short"},
			{"[X] |||  |||  ||| 1", "error: both sides are empty"},
		})
	}
}

func TestHieroDialects(t *testing.T) {
	const (
		outOfOrder = "[X] ||| [A,2] [B,3] [C,1] ||| [C,1] [A,2] [B,3] ||| 1"
		bareIndex  = "[X] ||| [A] [B] ||| [2] [1] ||| 1"
		relabelled = "[X] ||| [A,1] ||| [B,1] ||| 1"
	)
	testLines(t, hiero, []lineTest{
		{outOfOrder, "3 1 2"},
		{bareIndex, "2 1"},
		{relabelled, "1"},
		{"[X] ||| [A,1] [B,1] ||| [A,1] [B,1] ||| 1", "error: the source repeats index 1"},
		{"X ||| neko ||| cat ||| 1", `error: a label like [X], not "X"`},
		{"[X,1] ||| neko ||| cat ||| 1", `error: not "[X,1]"`},
	})
	testLines(t, joshua, []lineTest{
		{outOfOrder, `error: "[A,2]" should have index 1, because Joshua numbers the source's nonterminals`},
		{bareIndex, `error: "[2]"`},
		{relabelled, "1"},
	})
	testLines(t, cdec, []lineTest{
		{outOfOrder, `error: "[A,2]" should have index 1, because cdec numbers the source's nonterminals`},
		{bareIndex, "2 1"},
		{relabelled, `error: "[B,1]" is linked to "[A,1]"`},
	})
	testLines(t, cicada, []lineTest{
		{outOfOrder, "3 1 2"},
		{bareIndex, `error: "[2]"`},
		{relabelled, "1"},
	})
}
