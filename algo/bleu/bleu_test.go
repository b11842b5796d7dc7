package bleu_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/rulefold/rulefold/algo/bleu"
)

func Example() {
	var total bleu.Counts
	total.Merge(bleu.Count(strings.Fields("the cat sat on the mat"), strings.Fields("the cat sat on a mat")))
	total.Merge(bleu.Count(strings.Fields("it rains"), strings.Fields("it is raining")))
	fmt.Printf("%v of %v, BLEU %.2f\n", total.Matches, total.Totals, total.Score())
	// Output: [6 3 2 1] of [8 6 4 3], BLEU 44.12
}

func TestCount(t *testing.T) {
	for _, c := range []struct {
		translation, references string
		want                    bleu.Counts
		score                   float64
	}{
		// Example 2 of Papineni et al. (2002): a word matches at most as often as one reference has it.
		{
			"the the the the the the the", "the cat is on the mat|there is a cat on the mat",
			bleu.Counts{Matches: [4]int64{2}, Totals: [4]int64{7, 6, 5, 4}, ReferenceWords: 7}, 100 * math.Pow(2./7*(0.5/6)*(0.25/5)*(0.125/4), 0.25),
		},
		{"a b c d", "a b c d e|a b c", bleu.Counts{Matches: [4]int64{4, 3, 2, 1}, Totals: [4]int64{4, 3, 2, 1}, ReferenceWords: 3}, 100},
		{"a b c d", "a b c d e f", bleu.Counts{Matches: [4]int64{4, 3, 2, 1}, Totals: [4]int64{4, 3, 2, 1}, ReferenceWords: 6}, 100 * math.Exp(-0.5)},
		{"a b c", "a b c", bleu.Counts{Matches: [4]int64{3, 2, 1}, Totals: [4]int64{3, 2, 1}, ReferenceWords: 3}, 0},
		{"a b c d", "e", bleu.Counts{Totals: [4]int64{4, 3, 2, 1}, ReferenceWords: 1}, 0},
		{"", "a", bleu.Counts{ReferenceWords: 1}, 0},
	} {
		var references [][]string
		for text := range strings.SplitSeq(c.references, "|") {
			references = append(references, strings.Fields(text))
		}
		if got := bleu.Count(strings.Fields(c.translation), references...); got != c.want || math.Abs(got.Score()-c.score) > 1e-9 {
			t.Errorf("%q against %q: got %v and %v, want %v and %v", c.translation, c.references, got, got.Score(), c.want, c.score)
		}
	}
}
