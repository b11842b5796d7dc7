package main

import (
	"math"
	"strings"
	"testing"

	"github.com/rulefold/rulefold/scripts/internal/tuning"
)

func TestBootstrapAgreesWithTheNormalInterval(t *testing.T) {
	const n = 900
	e := bootstrap(n, func(sentences []int) (mean float64) {
		for _, i := range sentences {
			mean += float64(i%2) / n
		}
		return mean
	})
	if margin := 1.96 * 0.5 / math.Sqrt(n); math.Abs(e.value-0.5) > 1e-9 || math.Abs(e.low-(0.5-margin)) > 0.004 || math.Abs(e.high-(0.5+margin)) > 0.004 {
		t.Errorf("got %v, want 0.5 within %v", e, margin)
	}
}

func TestDecodingTables(t *testing.T) {
	// Each trial gets the first of four sentences right, and the others wrong.
	rightFor := func(sentences int, edges int64) *trial {
		made := &trial{Edges: edges}
		for i := range 4 {
			o := outcome{Translation: "a b c d e", Score: 1}
			if i >= sentences {
				o = outcome{Translation: "a b x d e"}
			}
			o.Counts = tuning.Count(o.Translation, [][]string{strings.Fields("a b c d e")})
			made.Sentences = append(made.Sentences, o)
		}
		return made
	}
	x := &study{language: languages[0], composed: map[string][]*trial{}, dropped: rightFor(3, 400), hiero: rightFor(0, 4), phrases: rightFor(0, 4)}
	for _, beam := range beams {
		x.composed[synchronous] = append(x.composed[synchronous], rightFor(4, int64(4*beam)))
		x.composed[sourceSide] = append(x.composed[sourceSide], rightFor(1, int64(8*beam)))
	}
	var got strings.Builder
	all := []*study{x}
	for _, c := range []*comparison{qualityByEffort(all), qualityBySystem(all), costOfDropping(all)} {
		c.write(&got)
	}
	got.WriteString(drawQuality(all).SVG())
	for _, want := range []string{
		"| French | 5 | 5 / 10 | 0.0% / 75.0% | 100.00 / 42.69 | +57.31 (", "synchronous binarization | 38.44 | 100.00 (100.00 to 100.00) |  |",
		"| French | 1 of 4 | -50.0% | -", "source-side binarization, with 95% intervals",
	} {
		if !strings.Contains(got.String(), want) {
			t.Errorf("%q is not in\n%.3000s", want, &got)
		}
	}
}
