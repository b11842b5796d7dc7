package strategy

import (
	"strings"
	"testing"
)

// Whatever text is accepted as a strategy prints as that text again.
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
