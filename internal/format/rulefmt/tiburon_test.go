package rulefmt

import "testing"

func TestTiburon(t *testing.T) {
	testLines(t, tiburon, []lineTest{
		{"% TYPE XRS", "skip"},
		{"  % s.a -> b", "skip"},
		{"s.a -> *e*", "()"},
		{"s.a->b#1@2", "()"},
		{"s.x:NN -> t.x # 1.5E-7", "1"},
		{"s.A(left: B(right:C)) -> D(E(t.right) t.left) @ 4", "2 1"},
		{`"a b"."#"("%": """:"(") -> "->" t.""" "a""b" it's 4:5 "c d"."%" % t.x`, "2 1"},
		{`s.A("v":) -> t.v`, "1"},
		{"s.\xc7\xad -> \"\xa4\xcd\xa4\xb3\"", "()"},

		{"s.A(v: w:) -> t.v t.w u.v", `error: variable "v" appears twice on the right side; rules that copy`},
		{"s.A(v: w:) -> t.v # 1", `error: variable "w" is missing from the right side; rules that delete`},
		{"s.A(v: v:) -> t.v", `error: variable "v" appears twice on the left side`},
		{"s.A(v:) -> t.w", `error: variable "w" appears on the right side but not on the left`},
		{"s.A(v:(a)) -> t.v", `error: variable "v" has children`},
		{"s.A(v:) -> t.v(a)", `error: variable "v" has children`},
		{"s.A(v:) -> t.", `error: found "t."`},
		{`s.a -> "b`, `error: expected a symbol`},
		{"s.a -> B(c", "error: lacks a closing"},
		{"s.a ->", "error: found nothing"},
		{"s.a b -> c", `error: expected "->"`},
		{"s -> A(t t)", "error: expected a state"},
	})
}

func TestTiburonStartState(t *testing.T) {
	for _, atStart := range []bool{true, false} {
		p := tiburon.NewParser(atStart)
		for i, line := range []string{"% TYPE XRS", "", "s % the start", "s"} {
			r, err := p.Parse([]byte(line))
			if wantSkip := i < 2 || i == 2 && atStart; r != nil || (err == nil) != wantSkip {
				t.Errorf("atStart %v, line %d: got %v, %v", atStart, i+1, r, err)
			}
		}
	}
}
