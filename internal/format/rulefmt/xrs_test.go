package rulefmt

import "testing"

func TestXRS(t *testing.T) {
	for f, tail := range map[*Format]string{isi: " ### id=1", galley: " ||| 0.5"} {
		testLines(t, f, []lineTest{
			{`S(x0:A x1:B x2:C) -> x1 x2 x0` + tail, "3 1 2"},
			{`S(x7:, x3::) -> x3 x7` + tail, "2 1"},
			{`S(A("(") B(")") C(""") D("->") x0:E) -> "###" "|||" """ "x1" "a b" "a"b" x0` + tail, "1"},
			{`.(".")->"."` + tail, "()"},

			{`S(x0:A) -> x0 x0` + tail, `error: variable "x0" appears twice on the right side; rules that copy`},
			{`S(x0:A x1:B) -> x0` + tail, `error: variable "x1" is missing from the right side; rules that delete`},
			{`S(x0:A x0:B) -> x0` + tail, `error: variable "x0" appears twice on the left side`},
			{`S(x0:A) -> x1` + tail, `error: variable "x1" appears on the right side but not on the left`},
			{`S(x99999999999:A) -> x99999999998` + tail, `error: "x99999999999" is too large`},
			{`S("") -> "a"` + tail, `error: found "\"\""`},
			{`S(cat) -> "a"` + tail, `error: found "cat"`},
			{`S(x0:) -> x0` + tail, `error: found "x0:"`},
			{`S("cat") -> neko` + tail, `error: found "neko"`},
			{`S("cat") "neko"` + tail, `error: expected "->"`},
			{`"cat" -> "neko"` + tail, "error: expected a tree"},
			{`S(N("cat")`, "error: lacks a closing"},
			{`S("cat") -> "neko"`, "error: found nothing"},
		})
	}
	testLines(t, isi, []lineTest{
		{"$$$ filetype=rule", "skip"},
		{"%%% a remark", "skip"},
		{"BRF version 2", "skip"},
		{"V: V[a_b] -> A B ### id=1", "skip"},
		{"X: S(x0:A x1:B) -> x1 x0 ###", "2 1"},
		{`DT("the") -> ### id=1`, `error: the source string after "->" is empty`},
	})
	testLines(t, galley, []lineTest{{`DT("the") -> ||| 0.5`, "()"}})
}
