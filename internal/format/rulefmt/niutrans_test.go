package rulefmt

import "testing"

func TestNiuTrans(t *testing.T) {
	testLines(t, niutrans, []lineTest{
		{"# #: #, ||| #2 # #1 ||| : ||| -1 ||| 0-1", "2 1"},
		{"#A #B ||| #1 #0 ||| -LRB- ||| -1", "2 1"},
		{"wa ||| <NULL> ||| . ||| -1 ||| ", "()"},
		{"#A ||| #1 ||| S ||| not numbers", `error: "not" in the scores`},
		{"#2 #1 ||| NP9:12 ||| NN #JJ", "skip"},
		{"#1 #2 ||| SBAR ||| SBAR10:02 #VP", "skip"},
		{"#A 10:30 ||| #1 10:30 ||| S", "error: before its score field"},
		{"NP ||| #CD ||| #CD ||| 0 0 ||| #1 ||| 0-0 ||| NULL ||| NP (CD)", "error: "},

		{"<null>", "skip"},
		{"#A #B ||| #2 #1 ||| S31:01", "skip"},
		{"#S31:01 #C ||| #1 #2 ||| S", "skip"},
		{"S31:01 ||| #A #B ||| #2 #1", "skip"},
		{"S ||| #S31:01 #C ||| #1 #2", "skip"},

		{"#A #: ||| #2 #1 ||| S", "error: before its score field"},
		{"#A #B ||| #2 #2 ||| S ||| -1", "error: the target repeats index 2"},
		{"#A #tag ||| #1 ||| S ||| -1", `error: the target has no nonterminal with index 2 to match "#tag"`},
		{"a ||| #tag ||| S ||| -1", `error: target token "#tag"`},
		{"#A ||| #99999999999 ||| S ||| -1", "error: too large"},
		{"#A ||| #1 ||| -1 ||| 0-0", "error: expected a label"},
	})
}
