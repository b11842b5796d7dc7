package rulefmt

import "testing"

func TestCicada(t *testing.T) {
	testLines(t, cicada, []lineTest{
		{"[x,1] ||| [x,1] too ||| -1", "1"},
		{"[x,1] mo ||| [x,1] ||| anything", `error: "anything" in the scores`},
		{"neko ||| cat ||| -1", "()"},
		{`[x](\( [x,1] \) \\) ||| [A](\\ [B,1] a\(b) ||| -1`, "1"},
		{"[x]([x,2] [y]([x,1])) ||| [A]( [B,1] [C,2] )", "2 1"},
		{"[x]([x] [x]) ||| [A]([B,2] [C,1])", "2 1"},
		{"[x]([x,1] mo) ||| [A,1] ||| -1", "1"},

		{"[x,1] mo ||| too ||| -1", "error: the target has no nonterminal with index 1"},
		{"[x]([x,1]) ||| [A]([B,1] [B,1]) ||| -1", "error: the target repeats index 1"},
		{"[x](a) ||| [A]([sic]) ||| -1", `error: "[sic]"`},
		{"[x]([x,1]) ||| [A,1](a) ||| -1", `error: "[A,1]" has children`},
		{"[x](a(b)) ||| [A](a) ||| -1", `error: "a" has children`},
		{"[x](a ||| [A](a) ||| -1", "error: lacks a closing"},
		{"[x](a)) ||| [A](a) ||| -1", `error: expected the end of the tree, found ")"`},
		{"[x]() ||| [A](a) ||| -1", "error: expected a symbol"},
		{"[x](a) ||| cat ||| -1", "error: expected a tree"},
		{"[x](a)", "error: before its target field"},
	})
}
