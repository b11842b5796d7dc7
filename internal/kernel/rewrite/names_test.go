package rewrite

import (
	"crypto/sha256"
	"fmt"
	"strings"
	"testing"

	"github.com/rulefold/rulefold/internal/record"
)

// virtualRules binarizes a Joshua rule of rank 3 and returns its virtual rules.
func virtualRules(t *testing.T, line string) []Virtual {
	t.Helper()
	w, err := New(Options{Format: "joshua", Scale: "cost", Method: Synchronous, Prefix: "V_"}, new(record.Account))
	if err != nil {
		t.Fatal(err)
	}
	r := record.Rule{Text: []byte(line), Notation: record.Notation{Format: "joshua", Scale: "cost"}}
	r.Perm = []int32{1, 2, 3}
	result, err := w.Rewrite(&r)
	if err != nil {
		t.Fatal(err)
	}
	return result.Virtual
}

const line = "[S] ||| [A,1] [B,2] [C,3] ||| [A,1] [B,2] [C,3] ||| 1"

// Users combine grammars from different runs, so the name of a virtual rule must never change.
func TestNameIsHashOfContent(t *testing.T) {
	const side = "\x04" + "\x05A\x05B" // the side's length, then each symbol's header and text
	sum := sha256.Sum256([]byte(side + side + "\x00" + "\x01\x02"))
	got, err := lineOf(virtualRules(t, line)[0].Value)
	if want := fmt.Sprintf("[V_%x] ||| [A,1] [B,2] ||| [A,1] [B,2] ||| 0", sum[:12]); err != nil || string(got) != want {
		t.Errorf("got %q, %v\nwant %q", got, err, want)
	}
}

func TestClashIsAnError(t *testing.T) {
	a, again := virtualRules(t, line)[0], virtualRules(t, line)[0]
	other := virtualRules(t, strings.ReplaceAll(line, "B", "D"))[0]
	if _, err := lineOf(Combine(a.Value, again.Value)); err != nil {
		t.Errorf("a repeat: %v", err)
	}
	// The clash flag survives further merging, whichever argument carries it.
	if _, err := lineOf(Combine(again.Value, Combine(a.Value, other.Value))); err == nil {
		t.Error("different rules under one name are accepted")
	}
}
