package alignfmt

import (
	"fmt"
	"testing"
)

func TestGIZA(t *testing.T) {
	header := func(source, target int) string {
		return fmt.Sprintf("# Sentence pair (9) source length %d target length %d alignment score : 3e-08\n", source, target)
	}
	testRecords(t, giza.NewParser(Keys{}), []recordTest{
		{header(2, 3) + "x y z \nNULL ({ 2 }) a ({ }) b ({ 3 1 }) ", "#9 [a b] [x y z] 1-2 1-0"},
		{header(3, 2) + "NULL })\nNULL ({ }) NULL ({ 1 }) ({ ({ }) }) ({ 2 })\n\n", "#9 [NULL ({ })] [NULL })] 0-0 2-1"},
		{header(0, 0) + "\nNULL ({ })", "#9 [] []"},
		{"\n", "skip"},
		{"x\nNULL ({ 1 })", "error: expected a header like"},
		{"# Sentence pair (9) source length 1\nx\nNULL ({ 1 })", "error: expected a header like"},
		{header(1, 1) + "x", "error: ends before its third line"},
		{header(0, 1) + "x\nNULL ({ 1 })\ny", `error: expected a header after the third line, found "y"`},
		{header(0, 131073) + "x\nNULL ({ 1 })", "error: past the limit"},
		{header(1, 2) + "x\nNULL ({ }) a ({ 1 })", "error: target length 2, but the sentence has 1"},
		{header(2, 1) + "x\nNULL ({ }) a ({ 1 })", "error: source length 2, but the sentence has 1"},
		{header(1, 1) + "x\na ({ 1 })", `error: expected "NULL"`},
		{header(1, 1) + "x\nNULL ({ }) a b ({ 1 })", `error: expected "({" after "a", found "b"`},
		{header(1, 1) + "x\nNULL ({ }) a ({ 1", `error: or "})", found nothing`},
		{header(1, 1) + "x\nNULL ({ }) a ({ 0 })", "error: position 0 is outside"},
		{header(1, 1) + "x\nNULL ({ }) a ({ 2 })", "error: position 2 is outside"},
		{header(1, 1) + "x\nNULL ({ 1 }) a ({ 1 })", "error: position 1 is listed twice"},
		{header(1, 2) + "x y\nNULL ({ }) a ({ 1 })", "error: position 2 is not listed after NULL or after any source word"},
	})
}

func TestIsHeader(t *testing.T) {
	for line, want := range map[string]bool{examples[giza]: true, "# Sentence pair (1": true, "# Sentence pairs": false, "": false} {
		if IsHeader([]byte(line)) != want {
			t.Errorf("%q: want %v", line, want)
		}
	}
}
