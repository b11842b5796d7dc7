package extraction

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/rulefold/rulefold/algo/alignment"
	"github.com/rulefold/rulefold/internal/format/rulefmt"
	"github.com/rulefold/rulefold/internal/record"
	"github.com/rulefold/rulefold/schemas"
)

func monotonePair(words int) *record.Pair {
	var p record.Pair
	for i := range int32(words) {
		p.Source, p.Target = append(p.Source, fmt.Sprint("f", i)), append(p.Target, fmt.Sprint("e", i))
		p.Links = append(p.Links, alignment.Link{Source: i, Target: i})
	}
	return &p
}

func newHieroExtractor(t *testing.T) *Extractor {
	t.Helper()
	cdec, err := rulefmt.Lookup("cdec")
	if err != nil {
		t.Fatal(err)
	}
	return &Extractor{Format: cdec, Method: Method{Rules: schemas.HieroRules, Hiero: alignment.HieroLimits{MaxPhrase: 10, MaxRank: 2, MaxSymbols: 5}}}
}

func TestLinesAreTheSameHeldOrNot(t *testing.T) {
	e := newHieroExtractor(t)
	for _, c := range []struct {
		words int
		held  bool
	}{{5, true}, {1500, false}, {6, true}} {
		n, err := e.Accept(monotonePair(c.words))
		if err != nil || e.held != c.held {
			t.Fatalf("%d words: the error is %v, and held is %v", c.words, err, e.held)
		}
		var got, want []string
		out := record.Table{Format: "cdec"}.Build([]int{0}, func(b *record.RuleBatch) error {
			for r := range b.All() {
				got = append(got, string(r.Text))
			}
			return nil
		})
		if err := cmp.Or(e.Write(out), out.Close()); err != nil {
			t.Fatal(err)
		}
		for rule := range e.Rules {
			line, _ := e.Format.AppendRule(nil, rule, rulefmt.Counts{})
			want = append(want, string(line))
		}
		if !slices.Equal(got, want) || int(n) != len(want) || int(e.Bytes) != len(strings.Join(want, "")) || cap(e.text) > 2*heldBytes {
			t.Errorf("%d words: %d lines for %d rules, counted as %d, in %d bytes", c.words, len(got), len(want), n, cap(e.text))
		}
	}
}

func TestAWordPastWhatIsHeldRefusesThePair(t *testing.T) {
	p := monotonePair(1500)
	p.Target[1499] = "[sic]"
	if n, err := newHieroExtractor(t).Accept(p); err == nil {
		t.Errorf("%d rules were accepted", n)
	}
}
