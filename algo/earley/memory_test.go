package earley_test

import (
	"context"
	"runtime"
	"testing"

	"github.com/rulefold/rulefold/algo/alignment"
	"github.com/rulefold/rulefold/algo/earley"
)

// monotone returns a pair whose words are linked in order, and use the given number of tags.
func monotone(length, tags int32) *earley.Pair {
	p := &earley.Pair{}
	for i := range length {
		p.Words[0], p.Words[1] = append(p.Words[0], i%tags), append(p.Words[1], i%tags)
		p.Links = append(p.Links, alignment.Link{Source: i, Target: i})
	}
	return p
}

// looseWords returns a grammar in which a rule's words may be far apart, as in the rules that are
// extracted from a corpus. Its items have long keys, because they remember each loose word.
func looseWords(t *testing.T) *earley.Grammar {
	t.Helper()
	return must(earley.NewGrammar([]earley.Rule{
		{Weight: 0.1, Daughters: []earley.Daughter{category(none, 1, 1)}},
		{Weight: 0.1, Daughters: []earley.Daughter{category(0, 1, 1), category(0, 2, 2)}},
		{Weight: 0.1, Loose: true, Daughters: []earley.Daughter{
			category(none, 1, 0), category(none, 0, 1), category(0, 2, 2), category(none, 0, 3), category(0, 3, 4), category(none, 0, 5),
		}},
	}, []int{0}))(t)
}

// The measure is everything that a pair allocates, whether or not it is garbage by the end.
func TestAllocationsStayWithinTheLimit(t *testing.T) {
	const maxChart = 200_000
	type parse func(context.Context, *earley.Pair) (earley.Parse, error)
	flat := func(o earley.Options) parse {
		o.MaxChart = maxChart
		parser := &earley.FlatParser{Options: o, Weight: func(earley.Choice) float64 { return 0.1 }}
		return func(ctx context.Context, p *earley.Pair) (earley.Parse, error) {
			return parser.Expect(ctx, p, func(earley.Choice, float64) {})
		}
	}
	rules := func(o earley.Options) parse {
		o.MaxChart = maxChart
		parser := &earley.RuleParser{Options: o, Grammar: looseWords(t)}
		return func(ctx context.Context, p *earley.Pair) (earley.Parse, error) {
			return parser.Expect(ctx, p, func(int, float64) {})
		}
	}
	for _, c := range []struct {
		name     string
		parse    parse
		pair     *earley.Pair
		tooLarge bool
	}{
		{"loose words", rules(earley.Options{Discontinuous: true}), monotone(70, 1), true},
		{"loose words that fit", rules(earley.Options{}), monotone(60, 1), false},
		{"rules on a long pair", rules(earley.Options{}), monotone(3000, 1), true},
		{"monotone", flat(earley.Options{}), monotone(200, 1), true},
		{"monotone that fits", flat(earley.Options{}), monotone(50, 1), false},
		{"many tags", flat(earley.Options{}), monotone(3000, 3000), true},
		{"unguided", flat(earley.Options{Unguided: true}), monotone(20, 1), true},
		{"unguided with many tags", flat(earley.Options{Unguided: true}), monotone(300, 300), true},
		{"gaps", flat(earley.Options{Unguided: true, Discontinuous: true}), monotone(30, 1), true},
	} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		got := must(c.parse(t.Context(), c.pair))(t)
		runtime.ReadMemStats(&after)
		// The second megabyte is for what grows only with the length of the pair.
		const limit = 50*maxChart + 2<<20
		if bytes := after.TotalAlloc - before.TotalAlloc; bytes > limit || got.TooLarge != c.tooLarge {
			t.Errorf("%s: allocated %d bytes, and TooLarge is %v; want at most %d, and %v", c.name, bytes, got.TooLarge, limit, c.tooLarge)
		}
	}
}
