package earley

import "context"

// MaxSisters is the number of sisters from which on a [Choice] does not tell them apart.
const MaxSisters = 3

// A Decision is a kind of [Choice].
type Decision uint8

// A phrase chooses its head, which is a pair of words or one word. It adds any number of
// sisters, and stops. If its head is NIL on one side, so are all its sisters.
const (
	ChooseHead Decision = iota
	AddWord
	AddPhrase
	Stop
)

// A Place is where a sister is on one side.
type Place uint8

// The places.
const (
	Absent Place = iota
	Left         // of the head
	Right
)

// A Choice is one step in generating a flat phrase. What does not apply to it is zero.
type Choice struct {
	Decision Decision
	// Sisters counts those added before, up to [MaxSisters].
	Sisters uint8
	Places  [2]Place
	// Head and Word are tags, of the head and of a sister that is no phrase.
	Head, Word [2]int32
}

// A FlatParser parses with the head-and-sisters model. It reuses its memory, and is not
// for concurrent use.
type FlatParser struct {
	Options
	// Weight is called once in a parse for each choice that arises.
	Weight func(Choice) float64

	syntax flatSyntax
}

// Parse returns the best derivation of a pair, and the weight of all. There is one
// whenever the pair has a link, and no weight is 0.
func (p *FlatParser) Parse(ctx context.Context, pair *Pair) (Parse, error) {
	f := &p.syntax
	if err := f.init(f, p.Options, pair); err != nil {
		return Parse{}, err
	}
	f.weight, f.choices, f.made = p.Weight, f.choices[:0], f.made[:0]
	f.heads, f.tags, f.numbers = f.heads[:0], map[[2]int32]int32{}, map[uint64]int32{}
	return f.parse(ctx, []int32{0}, f.node)
}

// Expect is Parse, and also tells count how often each choice is expected in a derivation.
func (p *FlatParser) Expect(ctx context.Context, pair *Pair, count func(c Choice, n float64)) (Parse, error) {
	parse, err := p.Parse(ctx, pair)
	if err != nil {
		return parse, err
	}
	counts := make([]float64, len(p.syntax.made))
	p.syntax.outside(func(choice int32, n float64) { counts[choice] += n })
	for i, n := range counts {
		if n > 0 {
			count(p.syntax.made[i], n)
		}
	}
	return parse, nil
}
