package rulefmt

import "testing"

func TestMoses(t *testing.T) {
	const sides = "[X][A] mo [X][B] [X] ||| [X][B] too [X][A] [S] ||| 0.5 ||| "
	testLines(t, moses, []lineTest{
		{sides + "0-2 2-0", "2 1"},
		{sides + "0-0 2-2", "1 2"},
		{sides + "2-0 1-1 0-1 0-2 0-2 ||| 1 1 ||| ||| {{Tree [S [B] too [A]]}}", "2 1"},
		{"[X][,] [X][:] [X]|||[X][:] [X][,] [,]|||0.5|||0-1 1-0", "2 1"},
		{"a \t b  [X][A] c[X][B] [X] ||| c\t\t[X][A] [X] ||| 0.5 ||| 2-1", "1"},
		{"a|DT b|NN ||| &#91;sic&#93; [ ] ||| 0.5", "()"},
		{"# 7 ||| ( ||| .5", "()"},
		{"# 7 ||| ( ||| .5 ||| (0)", `error: "(0)" in the alignment`},
		{"a b ||| c d ||| 0-1 1-0 ||| -14.2", "error: a sentence pair"},
		{"[X] ||| too [X] ||| 0.5 ||| ", "()"},
		{"neko [X] ||| cat [X] ||| not numbers", `error: "not" in the scores`},
		{"neko ||| cat ||| nan", "()"},
		{"neko ||| cat ||| 0-0 ||| 0.5", "()"},

		{sides + "0-2", `error: lacks a link for target nonterminal "[X][B]", token 0`},
		{sides + "0-2 0-0", `error: two links for source nonterminal "[X][A]", token 0`},
		{sides + "0-2 2-2 2-0", "error: links the nonterminal at target token 2 twice"},
		{sides + "0-2 1-0", "error: to source token 1, which is not a nonterminal"},
		{sides + "0-2 2000000000-0", "error: to source token 2000000000"},
		{sides + "0-2 2-2000000000", "error: lacks a link"},
		{sides + "0-2 2-4294967296", `error: "2-4294967296" in the alignment is not a link`},
		{sides + "0-2 2-", `error: "2-" in the alignment is not a link`},
		{"[X][A] mo [X] ||| too [S] ||| 0.5 ||| 1-0", `error: lacks a link for source nonterminal "[X][A]", token 0`},
		{"[sic] a [X] ||| b [X] ||| 0.5", `error: "[sic]" is in brackets`},
		{"a ||| [sic] b ||| 0.5", `error: "[sic]" is in brackets`},
		{"a [X] ||| b ||| 0.5", "error: both sides must end in a label"},
		{"[X][A] ||| [X][A] ||| 0.5 ||| 0-0", "error: both sides must end in a label"},
		{"neko [X] ||| cat [X]", "error: before its score field"},
		{"neko [X] ||| cat [X] ||| 0-0", "error: before its score field"},
		{"neko ||| cat ||| (0) ||| (0)", "error: before its score field"},
		{"neko ||| cat ||| 1p1 2-2", `error: "1p1" in the scores`},
		{"[X] ||| [X] ||| [1] ||| 0.5", `error: "[1]" in the scores`},
	})
}
