package penn

import (
	"bytes"
	"testing"
)

func TestDepth(t *testing.T) {
	for line, want := range map[string]int{
		"": 0, "null": 0, "(())": 0, "(ROOT ())": 0, "( (S": 2, "  (V go)) )": -2,
		"(NP (-LRB- ()": 1, "(-RRB- )))": -1, "(( () () ))": 0,
	} {
		if got := Depth([]byte(line)); got != want {
			t.Errorf("%q: got %d, want %d", line, got, want)
		}
	}
}

func TestOnePerLine(t *testing.T) {
	const tree = "(S (V go))\n"
	for file, want := range map[string]bool{
		"":                              true,
		tree + "\n(())\nnull\n" + tree:  true,
		"(S (VP (V go":                  true,
		"(S (VP (V go\n" + tree + tree:  true,
		"(S (V go)))\n" + tree:          true,
		"(S (P ())\n(S (P )))\n":        true,
		" " + tree + " (S\n " + tree:    true,
		"(S (V go)\n(S (V go\n" + tree:  true,
		tree + "(S\n(V go))\n" + tree:   true,
		"( (S\n    (V go)))":            false,
		"(S\n\n\t(V go)":                false,
		tree + tree + "(S\n  (V go))\n": false,
		"(S\n(N we)\n(V go))\n" + tree:  false,
		"(\n" + tree + ")\n":            false,
	} {
		if OnePerLine(bytes.Split([]byte(file), []byte("\n"))) != want {
			t.Errorf("%q: want %v", file, want)
		}
	}
}
