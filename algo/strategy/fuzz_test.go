package strategy

import (
	"strings"
	"testing"
)

// Any text that is accepted as a strategy must print as the same text again.
func FuzzUnmarshalJSON(f *testing.F) {
	for _, seed := range []string{"[[[2,4],1],3]", " [1, 2] ", "1", "[]", "[1,1]", "[[1,2]"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		var s Strategy
		compact := strings.Join(strings.Fields(text), "")
		if s.UnmarshalJSON([]byte(text)) == nil && compact != "null" && s.String() != compact {
			t.Errorf("%q reads as %v", text, s)
		}
	})
}

// Each objective must have only one accepted name.
func FuzzParseObjective(f *testing.F) {
	for _, seed := range []string{"parse", "3gram-target", "32gram-source", "03gram-target"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, name string) {
		if o, err := ParseObjective(name); err == nil && o.String() != name {
			t.Errorf("%q reads as %v", name, o)
		}
	})
}
