package decoder

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/rulefold/rulefold/algo/ngram"
)

const (
	// MaxWords is the length of the longest sentence. The time grows with the cube of the length,
	// and few real sentences have more than 100 words.
	MaxWords = 250
	// MaxPops is how many proposals may be popped for one sentence, which bounds the memory at about
	// 2 GB. A sentence of 50 words needs an eighth as many with a Beam of 1,000.
	MaxPops = 10_000_000
)

// These are the errors for a sentence that cannot be decoded.
var (
	ErrTooLong  = fmt.Errorf("the sentence is longer than the limit of %d words", MaxWords)
	ErrTooLarge = fmt.Errorf("the search exceeded the limit of %d items", MaxPops)
	ErrOverflow = errors.New("the score is too large to represent")
)

// Options control the search. With the zero value, it is exact and finds one translation.
type Options struct {
	// Beam is the pop limit of cube pruning: how many proposals each span keeps. If it is 0, nothing
	// is pruned.
	Beam int
	// MaxSpan, if it is not 0, is the greatest number of words that a rule may cover. It does not
	// apply to glue.
	MaxSpan int
	// NBest is how many distinct translations to list. Values below 1 mean 1.
	NBest int
	// Starts turns off glue and pass-through, if it is not empty. A translation is then a single
	// derivation from one of these labels. Otherwise it is a sequence of derivations from any real
	// labels, and a word that is no rule's whole source side translates as itself.
	Starts []string
	// PassLabels are the labels of a word that translates as itself, which decide the rules that it
	// can be part of. The default is X.
	PassLabels []string
	// Fold, if set, is applied to the words of a sentence before they are compared with those of the
	// rules. A word that passes through keeps its spelling.
	Fold func(string) string
}

// A Translation is a translation of a sentence, with the features of its best derivation.
type Translation struct {
	Words []string
	// Features lists the features that are not 0, sorted by name. Score is their weighted sum.
	Features []Feature
	Score    float64
}

// A Result is the outcome of decoding one sentence.
type Result struct {
	// Translations has the best first. It is empty only if [Options.Starts] is set and the search
	// found no derivation.
	Translations []Translation
	// Edges is the number of items that were proposed, which measures the effort of the search.
	Edges int64
}

// A Decoder translates one sentence at a time. It reuses its memory, and is not safe for concurrent
// use.
type Decoder struct {
	g                  *Grammar
	options            Options
	starts, passLabels []int32
	// These rules are not part of the grammar, and are recognized by their addresses. The order of
	// a rule for pass-through is the position of its word.
	glueRule  [1]rule
	emptyRule rule
	passRules []rule

	// These fields describe the current sentence.
	sentence         []string
	words            []symbol
	outlook          outlook
	cells            []cell
	items            slab[item]
	edges            slab[edge]
	sequences        map[signature]int32 // see numberStates
	rankings         map[*item]*ranking
	proposed, popped int64

	// These fields describe the current span.
	matches    []match
	queue      queue
	cubes      slab[cube]
	bin, spare bin
	kept       []ranked // the negated priorities of the best proposals, with the worst first
	ending     bool     // glue is joining the last piece

	// These are scratch space. The first two are indexed by label, and are empty between uses.
	itemsOf [][]*item
	sizes   []int32
	states  []ngram.State
}

// NewDecoder returns a decoder for g.
func (g *Grammar) NewDecoder(o Options) *Decoder {
	if len(o.PassLabels) == 0 {
		o.PassLabels = []string{"X"}
	}
	d := &Decoder{
		g: g, options: o, starts: g.labelsNamed(o.Starts), passLabels: g.labelsNamed(o.PassLabels),
		outlook:   outlook{g: g, best: make([]use, len(g.labels)), reached: map[node]bool{}, parts: map[node][]rule{}},
		sequences: map[signature]int32{}, rankings: map[*item]*ranking{},
		itemsOf: make([][]*item, len(g.labels)), sizes: make([]int32, len(g.labels)),
	}
	d.glueRule[0], d.emptyRule = rule{lhs: otherLabel, estimate: g.weights[glueFeature]}, rule{lhs: otherLabel}
	for position := range int32(MaxWords) {
		d.passRules = append(d.passRules, rule{lhs: otherLabel, order: position})
	}
	return d
}

// Decode translates a sentence. The translation of an empty sentence is empty. If ctx is cancelled,
// Decode returns its error.
//
// With a beam of b, a sentence of n words takes O(n³) steps to match the rules, and pops O(bn²)
// proposals.
func (d *Decoder) Decode(ctx context.Context, sentence []string) (Result, error) {
	if len(sentence) > MaxWords {
		return Result{}, ErrTooLong
	}
	if len(sentence) == 0 {
		return Result{Translations: []Translation{d.translation(nil, map[int32]float64{})}}, nil
	}
	d.reset(sentence)
	for width := 1; width <= min(len(sentence), cmp.Or(d.options.MaxSpan, MaxWords)); width++ {
		for start := 0; start+width <= len(sentence) && d.popped <= MaxPops; start++ {
			if err := ctx.Err(); err != nil {
				return Result{}, err
			}
			d.fill(start, start+width)
		}
	}
	goal := d.glue()
	if d.popped > MaxPops {
		return Result{}, ErrTooLarge
	}
	result := Result{Edges: d.proposed}
	for rank := 0; goal != nil && rank < max(d.options.NBest, 1); rank++ {
		v := d.nth(goal, rank)
		if err := ctx.Err(); v == nil || err != nil {
			return result, err
		}
		totals := map[int32]float64{}
		d.addFeatures(totals, v)
		t := d.translation(v.yields[0], totals)
		if math.IsNaN(t.Score) || math.IsInf(t.Score, 0) {
			return Result{}, ErrOverflow
		}
		result.Translations = append(result.Translations, t)
	}
	return result, nil
}

// unknown is the symbol of a word that no rule has.
const unknown symbol = math.MaxInt32

func (d *Decoder) reset(sentence []string) {
	d.sentence, d.words, d.proposed, d.popped = sentence, d.words[:0], 0, 0
	for _, word := range sentence {
		if d.options.Fold != nil {
			word = d.options.Fold(word)
		}
		s, known := d.g.words.numbers[word]
		if !known {
			s = unknown
		}
		d.words = append(d.words, s)
	}
	d.outlook.reset(d.words)
	d.cells = make([]cell, len(sentence)*(len(sentence)+1))
	d.items.reset()
	d.edges.reset()
	clear(d.sequences)
	clear(d.rankings)
}

// translation adds the features that depend only on the words to totals, and weighs them all.
func (d *Decoder) translation(words []string, totals map[int32]float64) Translation {
	g, t := d.g, Translation{Words: words}
	if totals[wordsFeature] += float64(len(words)); g.hasLM {
		totals[lmFeature] += g.lm.Sentence(words)
	}
	for feature, total := range totals {
		if total != 0 {
			t.Features = append(t.Features, Feature{g.features.names[feature], total})
		}
	}
	slices.SortFunc(t.Features, func(a, b Feature) int { return cmp.Compare(a.Name, b.Name) })
	for _, f := range t.Features {
		t.Score += g.weights[g.features.numbers[f.Name]] * f.Value
	}
	return t
}
