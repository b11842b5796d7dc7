package alignment

import (
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/rulefold/rulefold/algo/scfg"
)

// flatMonotone returns n words that are linked in order, each under its own node directly below the
// root. There are 2^n composed rules with the root at their top.
func flatMonotone(n int, prefix string) (c extractionCase) {
	c.words, _ = numberedSentence(prefix, n)
	open, closing := scfg.Symbol{Kind: scfg.Open, Text: "A"}, scfg.Symbol{Kind: scfg.Close}
	c.tree = scfg.Side{open}
	for i, word := range c.words {
		c.tree = append(c.tree, open, scfg.Symbol{Kind: scfg.Word, Text: word}, closing)
		c.links = append(c.links, Link{Source: int32(i), Target: int32(i)})
	}
	c.tree = append(c.tree, closing)
	return c
}

func TestPairsPastALimit(t *testing.T) {
	var e Extractor
	composed := func(c extractionCase, maxComposed int) error {
		_, err := e.ComposedTargetTreeRules(c.words, c.tree, c.links, maxComposed)
		return err
	}
	hiero := func(c extractionCase, limits HieroLimits) error {
		_, err := e.HieroRules(c.words, c.words, c.links, limits)
		return err
	}
	longWord := strings.Repeat("w", 1<<20)
	for _, test := range []struct {
		name string
		err  error
		want string
	}{
		{"2^22 composed rules", composed(flatMonotone(22, "w"), math.MaxInt), ""},
		{"2^23 composed rules", composed(flatMonotone(23, "w"), math.MaxInt), "limit of 5000000"},
		{"the longest pair, composed", composed(flatMonotone(MaxWords, "w"), math.MaxInt), "limit of 2 GiB"},
		// On both sides, each word occurs in one minimal rule and in half of the root's rules.
		{"0.89 GiB of long words", composed(flatMonotone(7, longWord), math.MaxInt), ""},
		{"2.02 GiB of long words", composed(flatMonotone(8, longWord), math.MaxInt), "limit of 2 GiB"},
		{"Hiero rules of any size", hiero(flatMonotone(60, "w"), unlimited), "limit of 5000000"},
		{"too many phrase pairs", hiero(flatMonotone(MaxWords, "w"), HieroLimits{math.MaxInt, 0, 1}), "steps"},
		{"half a million phrase pairs", hiero(flatMonotone(1000, "w"), HieroLimits{math.MaxInt, 2, 2}), ""},
	} {
		refused := errors.Is(test.err, ErrTooManyRules) && strings.Contains(test.err.Error(), test.want)
		if test.want == "" && test.err != nil || test.want != "" && !refused {
			t.Errorf("%s: got the error %v, want %q", test.name, test.err, test.want)
		}
	}
	// The failures above must leave no state behind that affects the next pair.
	checkHieroRules(t, &e, 6, 6, pairwiseSwapped(6).links, unlimited)
	checkGHKM(t, &e, 6, pairwiseSwapped(6).tree, pairwiseSwapped(6).links, 3)
}

func TestHieroSearchPastItsSteps(t *testing.T) {
	// The first and last words are exchanged, so the only long phrase pair that starts at the first
	// word is the whole pair. No source side of 19 symbols can get past the unlinked words to the
	// end of that pair, but the search starts a huge number of them.
	c := flatMonotone(100, "w")
	c.links = append(c.links[1:80], Link{Source: 0, Target: 99}, Link{Source: 99, Target: 0})
	if _, err := new(Extractor).HieroRules(c.words, c.words, c.links, HieroLimits{100, 9, 19}); !errors.Is(err, ErrTooManyRules) || !strings.Contains(err.Error(), "steps") {
		t.Errorf("got the error %v", err)
	}
}
