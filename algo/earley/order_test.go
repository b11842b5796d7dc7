package earley_test

import (
	"encoding/json"
	"fmt"
	"hash/crc32"
	"math/rand/v2"
	"testing"

	"github.com/rulefold/rulefold/algo/earley"
)

// The order of the inferences shows in the results: in the last digits of the weights, in which of
// two equal trees is best, and in the size at which a chart is abandoned. With all weights 1, every
// tree is equal, and no rounding is involved. The checksums come from a plain parser that advanced
// one item at a time, and must not change.
func TestOrderOfInferences(t *testing.T) {
	flat := earley.FlatParser{Weight: func(earley.Choice) float64 { return 1 }}
	var rules earley.RuleParser
	var sums [2]uint32
	add := func(sum *uint32, p earley.Parse) {
		text := fmt.Append(must(json.Marshal(p.Tree))(t), p.Items, p.TooLarge, p.Reached)
		*sum = crc32.Update(*sum, crc32.IEEETable, text)
	}
	for seed := range uint64(300) {
		r := rand.New(rand.NewPCG(seed, 4))
		p := nearlyDiagonal(r, 2+r.Int32N(20))
		for range r.IntN(3) {
			if len(p.Links) > 0 {
				p.Links[r.IntN(len(p.Links))].Target = r.Int32N(int32(len(p.Words[1])))
			}
		}
		given := randomRules(r)
		for i := range given {
			given[i].Weight = 1
		}
		rules.Options, rules.Grammar = randomOptions(r), must(earley.NewGrammar(given, []int{0, 1}))(t)
		rules.MaxChart = 1 + r.IntN(8000)
		add(&sums[0], must(rules.Parse(t.Context(), p))(t))

		for _, words := range p.Words {
			for i := range words {
				words[i] = r.Int32N(int32(1 + seed%3))
			}
		}
		flat.Options = rules.Options
		add(&sums[1], must(flat.Parse(t.Context(), p))(t))
	}
	if want := [2]uint32{0x52304f10, 0x71b1ffe6}; sums != want {
		t.Errorf("got %#x, want %#x", sums, want)
	}
}
