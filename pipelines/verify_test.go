package pipelines_test

import (
	"fmt"
	"maps"
	"os"
	"strings"
	"testing"

	"github.com/rulefold/rulefold/pipelines"
)

func TestVerifyRefusesExponentialExpansion(t *testing.T) {
	var bomb strings.Builder
	bomb.WriteString("[X] ||| [V0,1] ||| [V0,1]\n")
	for i := range 80 {
		fmt.Fprintf(&bomb, "[V%d] ||| [V%d,1] [V%[2]d,2] ||| [V%[2]d,1] [V%[2]d,2]\n", i, i+1)
	}
	bomb.WriteString("[V80] ||| a ||| b\n")
	t.Chdir(t.TempDir())
	write(t, "a", "[X] ||| a ||| b\n")
	write(t, "b", bomb.String())
	if _, err := pipelines.Verify(t.Context(), pipelines.VerifyOptions{Original: from("a"), Rewritten: from("b")}); err == nil || !strings.HasPrefix(err.Error(), "b:1: the rule expands to more than") {
		t.Errorf("got error %v", err)
	}
}

// writeSplitGrammars writes two grammars that differ in one rule of every
// thousand, and returns the options that compare them.
func writeSplitGrammars(t *testing.T, rules int) pipelines.VerifyOptions {
	t.Helper()
	var original, top, virtual strings.Builder
	padding := strings.Repeat("x", 200)
	for i := range rules {
		fmt.Fprintf(&original, "[X] ||| [A,1] w%d [B,2] [C,3] ||| [C,3] [A,1] %s [B,2] ||| %[1]d\n", i, padding)
		fmt.Fprintf(&top, "[X] ||| [V%d,1] [C,2] ||| [C,2] [V%[1]d,1] ||| %[1]d\n", i)
		if i%1000 != 999 {
			fmt.Fprintf(&virtual, "[V%d] ||| [A,1] w%[1]d [B,2] ||| [A,1] %s [B,2] ||| 0\n", i, padding)
		}
	}
	dir := t.TempDir()
	write(t, dir+"/a", original.String())
	write(t, dir+"/b", top.String()+virtual.String())
	return pipelines.VerifyOptions{Original: from(dir + "/a"), Rewritten: from(dir + "/b")}
}

func TestVerifyManyItems(t *testing.T) {
	o := writeSplitGrammars(t, 80_000) // large enough for several splits, and to spill to disk
	o.Run.TempLocation = t.TempDir()
	v := must(pipelines.Verify(t.Context(), o))(t)
	if v.Matched != 79_920 || !maps.Equal(v.Differences, map[string]int64{"undefined": 80, "missing": 80}) || len(v.FirstDifferences) != 10 {
		t.Fatalf("got %s", asJSON(t, v))
	}
	for i, d := range v.FirstDifferences {
		if line := 1000 * (i + 1); d.Line != int64(line) || d.Subject != fmt.Sprint("V", line-1) {
			t.Errorf("difference %d is %+v", i, d)
		}
	}
	if left := must(os.ReadDir(o.Run.TempLocation))(t); len(left) > 0 {
		t.Errorf("temporary files are left: %v", left)
	}
}
