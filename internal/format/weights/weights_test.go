package weights_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/rulefold/rulefold/internal/format/weights"
)

func parse(text string) ([]weights.Entry, error) {
	var p weights.Parser
	for i, line := range strings.Split(text, "\n") {
		if err := p.Line([]byte(line)); err != nil {
			return nil, fmt.Errorf("%d: %w", i+1, err)
		}
	}
	return p.Entries, p.End()
}

func TestParser(t *testing.T) {
	for text, want := range map[string]string{
		"# tuned\n\n  Words\t-1e-1 \nGlue 2":      "[{Words [-0.1] false 3} {Glue [2] false 4}] <nil>",
		"[weight]\nTM0= 0.2\nLM0= 1\nTM0= 0.3 .4": "[{TM0 [0.2 0.3 0.4] true 2} {LM0 [1] true 3}] <nil>",
		"a=b 1":                     "[{a=b [1] false 1}] <nil>",
		"# nothing":                 "the file has no weights",
		"Glue 1\nWords":             `2: expected a name, a space and a weight, found "Words"`,
		"TM0=":                      "1: expected a name, a space and a weight",
		"= 1":                       "1: expected a name, a space and a weight",
		"TM0 0.2 0.3":               "1: expected a name and one weight",
		"Words 1e":                  `1: expected a finite number as the weight of "Words", found "1e"`,
		"Words nan":                 "1: expected a finite number",
		"TM0= 1 -inf":               "1: expected a finite number",
		"Words 1\nGlue 1\nWords= 2": `3: "Words" already has a weight, on line 1`,
	} {
		if entries, err := parse(text); !strings.Contains(fmt.Sprint(entries, " ", err), want) {
			t.Errorf("%q: got %v and %v, want %s", text, entries, err, want)
		}
	}
}

func FuzzParser(f *testing.F) {
	f.Add("[weight]\nTM0= 0.2\n# and\nTM0= 0.3 4\nGlue -1")
	f.Fuzz(func(t *testing.T, text string) {
		entries, _ := parse(text)
		seen := map[string]bool{"": true}
		for _, e := range entries {
			if seen[e.Name] || len(e.Values) == 0 || len(e.Values) > 1 && !e.IsVector || math.IsNaN(e.Values[0]*0) {
				t.Errorf("bad entry %+v", e)
			}
			seen[e.Name] = true
		}
	})
}
