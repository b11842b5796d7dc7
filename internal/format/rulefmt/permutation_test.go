package rulefmt

import "testing"

func TestPermutation(t *testing.T) {
	testLines(t, permutation, []lineTest{
		{"1", "1"},
		{"2,3,1", "2 3 1"},
		{" 2\t3 ; 1 ", "2 3 1"},
		{"( 2 , 1 )", "2 1"},
		{"(1,)", "1"},
		{"[ ]", "()"},

		{"1 0", "error: position 0 is not between 1 and the rank, 2"},
		{"1 2000000000", "error: position 2000000000 is not between"},
		{"2 4294967297", `error: "4294967297" is too large`},
		{"2 1 2", "error: position 2 is repeated"},
		{"1 -2", `error: found "-2"`},
		{"1 2.0", `error: found "2.0"`},
		{"1,,2", `error: found ",2"`},
		{"2,1,", "error: after the last separator"},
		{"(2 1", `error: does not end with ")"`},
		{"[2 1)", `error: does not end with "]"`},
		{"2 1)", `error: found "1)"`},
		{"(,)", `error: found ","`},
	})
}
