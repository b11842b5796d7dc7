package verify

import (
	"testing"

	"pgregory.net/rapid"
)

func TestLabelsKeepTheirNames(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		name := rapid.StringMatching(`.{0,3}[0-9a-f]{11,13}[0-9a-gA]?[0-9a-f]{11,13}`).Draw(t, "name")
		if got := labelName(appendLabel(nil, name, rapid.IntRange(0, 200).Draw(t, "fan-out"))); got != name {
			t.Fatalf("got %q", got)
		}
	})
}
