package rulefmt

import "testing"

func TestTravatar(t *testing.T) {
	testLines(t, travatar, []lineTest{
		{`S ( $( ( "(" ) x0:, A ( """ ) x1:: ) ||| x1 "|||" "x0" "@" x0:B ||| p=1`, "2 1"},
		{`DT ( "the" ) |||  ||| p=1`, "()"},
		{`S ( x0:A x1:B ) ||| x1 x0 @ S |COL| x0 x1 @ T ||| p=1`, "2 1"},

		{`S ( x0:A x1:B ) ||| x1 x1 x0 ||| p=1`, `error: variable "x1" appears twice on the right side; rules that copy`},
		{`S ( x0:A x1:B ) ||| x1 ||| p=1`, `error: variable "x0" is missing from the right side; rules that delete`},
		{`S ( x0:A ) ||| x0 x1 ||| p=1`, `error: variable "x1" appears on the right side but not on the left`},
		{`S ( x1:A x0:B ) ||| x0 x1 ||| p=1`, `error: "x1" should have index 0`},
		{`x1:A x0:B @ X ||| x0:B x1:A @ X ||| p=1`, `error: "x1" should have index 0`},
		{`x0 @ X ||| x0 @ X ||| p=1`, `error: found "x0"`},
		{`S ( cat ) ||| "neko" ||| p=1`, `error: found "cat"`},
		{`S ( "cat" ) ||| "" ||| p=1`, `error: found "\"\""`},
		{`S ( "cat" ||| "neko" ||| p=1`, "error: lacks a closing"},
		{`S ( "cat" ) ||| "neko"`, "error: before its feature field"},
		{`"cat" ||| "neko" ||| p=1`, "error: neither a tree"},
		{`@ X ||| "neko" @ X ||| p=1`, "error: neither a tree"},
		{`"cat" @ ||| "neko" ||| p=1`, `error: expected a label after "@"`},
		{`"cat" @ X "dog" ||| "neko" ||| p=1`, "error: expected nothing after the label"},
	})
}
