package earley

import "context"

// MaxSisters is the cap on [Choice.Sisters]. The model does not distinguish between phrases that
// already have this many sisters or more.
const MaxSisters = 3

// A Decision is the kind of a [Choice].
type Decision uint8

// The decisions that generate a phrase. A phrase first chooses its head, which is a pair of words
// or a single word. It then adds any number of sisters, each of which is a leaf (AddWord) or a
// phrase (AddPhrase), and finally it stops. If the head is NIL on one side, all its sisters are NIL
// on that side too.
const (
	ChooseHead Decision = iota
	AddWord
	AddPhrase
	Stop
)

// A Place is the position of a sister relative to its head, in one of the two sentences.
type Place uint8

// The places of a sister.
const (
	// Absent means that the sister has no words in the sentence.
	Absent Place = iota
	// Left means that the sister comes before the head.
	Left
	// Right means that the sister comes after the head.
	Right
)

// A Choice is one step in generating a phrase under the head-and-sisters model. Fields that do not
// apply to its Decision are zero.
type Choice struct {
	Decision Decision
	// Sisters is the number of sisters that were added before this step, capped at [MaxSisters].
	Sisters uint8
	// Places is the position of the new sister in the source and in the target.
	Places [2]Place
	// Head contains the source and target tag of the head. For AddWord, Word contains the tags of
	// the new sister. The tag of a side that is NIL is None.
	Head, Word [2]int32
}

// A FlatParser parses sentence pairs with the head-and-sisters model of the paper's section 5. The
// model has no list of rules. It generates each phrase by a sequence of [Choice] values, and the
// weight of a derivation is the product of the weights of its choices.
//
// A FlatParser reuses its memory from one call to the next, and is not safe for concurrent use.
type FlatParser struct {
	Options
	// Weight returns the weight of a choice, and must be set. During one parse, it is called at
	// most once for each distinct choice that arises.
	Weight func(Choice) float64

	syntax flatSyntax
}

// Parse returns the best derivation of pair, and the total weight of all its derivations. A
// derivation always exists if the pair has at least one link and no choice has weight 0. The errors
// are the same as for [RuleParser.Parse].
func (p *FlatParser) Parse(ctx context.Context, pair *Pair) (Parse, error) {
	f := &p.syntax
	if f.hoards() {
		*f = flatSyntax{}
	}
	if err := f.init(p.Options, pair); err != nil {
		return Parse{}, err
	}
	f.weight = p.Weight
	return f.parse(ctx, f)
}

// Expect is like [FlatParser.Parse], but also computes the expected number of uses of each choice
// in a derivation of pair. It calls count once for each choice whose expected number n is positive.
func (p *FlatParser) Expect(ctx context.Context, pair *Pair, count func(c Choice, n float64)) (Parse, error) {
	parse, err := p.Parse(ctx, pair)
	if err != nil {
		return parse, err
	}
	f := &p.syntax
	counts := make([]float64, len(f.isMade))
	f.outside(func(choice int32, n float64) { counts[choice] += n })
	for i := range f.made.len {
		if choice := *f.made.at(i); counts[choice] > 0 {
			count(f.decode(choice), counts[choice])
		}
	}
	return parse, nil
}
