// This file implements the flat model: the head-and-sisters model of Kuhn (2005), section 5. The
// model generates tags, not words. A word has the tag that the input gives it, or otherwise the tag
// that it had most often in training.
//
// The key of a parameter is its line in the model's file without the probability, for example "more
// both N/N 1 no". The last field of the key is the event, and the other fields are the context. The
// first two fields determine how many events are possible in that context.
//
// The only smoothing is a floor below which no probability may fall. The floor is the same in every
// iteration. The M step therefore maximizes exactly over a set of models that includes the previous
// model, so the likelihood cannot decrease.

package guided

import (
	"context"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/rulefold/rulefold/algo/earley"
	"github.com/rulefold/rulefold/internal/format/multitree"
	"github.com/rulefold/rulefold/internal/kernel/weighted"
	"github.com/rulefold/rulefold/internal/record"
)

// leastShare sets the floor: every event keeps at least this fraction of its uniform probability.
const leastShare = 0.05

// untagged is the tag of a word for which no tag was ever given.
const untagged = "X"

type flatModel struct {
	options earley.Options
	// tags numbers the tags of each side. Tag 0 is weighted.Unknown, and tag 1 is the default for
	// words that are not in the dictionary. There are no tags until the model has been estimated.
	tags       [2]weighted.Numbering
	dictionary [2]map[string]string
	labels     map[string]string // maps the tags of a head to the labels of its phrase
	// tables maps a context and an event to a probability. It omits events that are at the floor.
	tables map[string]map[string]float64
}

func (m *flatModel) estimated() bool { return len(m.tags[0].Names) > 0 }

// The shape of a word or phrase says in which languages it appears: "source", "target" or both.
const both = "both"

func shape(hasSource, hasTarget bool) string {
	switch {
	case !hasTarget:
		return sides[0]
	case !hasSource:
		return sides[1]
	}
	return both
}

// events returns the number of possible events in context, or 0 if context is not valid.
func (m *flatModel) events(context string) int {
	f := strings.Split(context+" ", " ")
	tags := [2]int{max(len(m.tags[0].Names), 1), max(len(m.tags[1].Names), 1)}
	sizes, known := map[string][3]int{both: {tags[0] * tags[1], 6, 4}, sides[0]: {tags[0], 2, 2}, sides[1]: {tags[1], 2, 2}}[f[1]]
	switch fields := len(f) - 1; {
	case !known:
	case f[0] == "head" && fields == 2, f[0] == "word" && fields == 3:
		return sizes[0]
	case f[0] == "sister" && fields == 3:
		return sizes[1]
	case f[0] == "place" && fields == 4:
		return sizes[2]
	case f[0] == "more" && fields == 4:
		return 2
	}
	return 0
}

func (m *flatModel) floor(context string) float64 { return leastShare / float64(m.events(context)) }

func splitKey(key string) (context, event string) {
	i := strings.LastIndexByte(key, ' ')
	return key[:max(i, 0)], key[i+1:]
}

func (m *flatModel) probability(key string) float64 {
	context, event := splitKey(key)
	if table, known := m.tables[context]; known {
		return max(table[event], m.floor(context))
	}
	return 1 / float64(m.events(context))
}

// A flatEngine implements both engine and [weighted.Learner] for the flat model.
type flatEngine struct {
	*flatModel
	parser  earley.FlatParser
	pair    earley.Pair
	given   [2][]string // the pair's tags, including any that the model does not know
	numbers *[2]weighted.Numbering
	weights map[earley.Choice]float64

	chosen []earley.Choice // the keys of counts, in the order first counted
	counts map[earley.Choice]float64
	facts  map[string]float64 // counts of the tags of words and the labels of phrases
}

func (m *flatModel) newEngine() engine {
	e := &flatEngine{flatModel: m, numbers: &m.tags, weights: map[earley.Choice]float64{}, counts: map[earley.Choice]float64{}, facts: map[string]float64{}}
	if e.parser = (earley.FlatParser{Options: m.options, Weight: e.weight}); !m.estimated() {
		e.numbers = new([2]weighted.Numbering)
	}
	return e
}

// number returns the number of a tag. Before the model has been estimated, a new tag gets a new
// number. Afterwards it gets the number of weighted.Unknown.
func (e *flatEngine) number(side int, tag string) int32 {
	if !e.estimated() {
		return e.numbers[side].Add(tag)
	}
	number, _ := e.numbers[side].Find(tag)
	return number
}

func (e *flatEngine) name(tags [2]int32) (name, itsShape string) {
	var labels multitree.Labels
	for side, tag := range tags {
		if tag != earley.None {
			labels[side] = e.numbers[side].Names[tag]
		}
	}
	return labels.String(), shape(tags[0] != earley.None, tags[1] != earley.None)
}

// keys returns the keys of the parameters whose product is the probability of the choice c.
func (e *flatEngine) keys(c earley.Choice) []string {
	key := func(fields ...string) string { return strings.Join(fields, " ") }
	head, headShape := e.name(c.Head)
	more := key("more", headShape, head, strconv.Itoa(int(c.Sisters)))
	sisterShape := shape(c.Places[0] != earley.Absent, c.Places[1] != earley.Absent)
	names := [...]string{earley.Absent: multitree.NIL, earley.Left: "left", earley.Right: "right"}
	places := names[c.Places[0]] + "/" + names[c.Places[1]]
	switch c.Decision {
	case earley.ChooseHead:
		return []string{key("head", headShape, head)}
	case earley.Stop:
		return []string{key(more, "no")}
	case earley.AddPhrase:
		return []string{key(more, "yes"), key("sister", headShape, head, "phrase-"+sisterShape), key("place", sisterShape, head, "phrase", places)}
	}
	word, _ := e.name(c.Word)
	return []string{key(more, "yes"), key("sister", headShape, head, "word-"+sisterShape), key("word", sisterShape, head, word), key("place", sisterShape, head, word, places)}
}

// maxCachedWeights keeps the cache of weights to about 20 MB. The number of choices grows with the
// fourth power of the number of tags.
const maxCachedWeights = 1 << 18

func (e *flatEngine) weight(c earley.Choice) float64 {
	weight, known := e.weights[c]
	if !known {
		weight = 1
		for _, key := range e.keys(c) {
			weight *= e.probability(key)
		}
		if len(e.weights) == maxCachedWeights {
			clear(e.weights)
		}
		e.weights[c] = weight
	}
	return weight
}

// headword returns the spelling of word that is used in the dictionary, with accents composed
// (Unicode NFC).
func headword(word string) string { return multitree.Spell(norm.NFC.String(word)) }

// spellTag returns the spelling of tag that is used in the model. The tag NIL is renamed, because
// NIL means that there is no word.
func spellTag(tag string) string {
	if tag == multitree.NIL {
		return "-NIL-"
	}
	return multitree.Spell(tag)
}

// tagsOf returns the tags that the input gives for p. The result is nil for a side without tags.
func tagsOf(p *record.Pair) [2][]string {
	tags := p.Tags
	if p.Multitree != nil {
		tags = bankTags(p.Multitree, [2]int{len(p.Source), len(p.Target)})
	}
	return tags
}

func (e *flatEngine) tag(p *record.Pair) {
	e.pair.Links = p.Links
	for side, given := range tagsOf(p) {
		e.given[side], e.pair.Words[side] = e.given[side][:0], e.pair.Words[side][:0]
		for i, word := range sentences(p)[side] {
			tag, known := e.dictionary[side][headword(word)]
			if given != nil {
				tag = spellTag(given[i])
			} else if !known && e.estimated() {
				tag = e.tags[side].Names[1]
			}
			e.given[side], e.pair.Words[side] = append(e.given[side], tag), append(e.pair.Words[side], e.number(side, tag))
		}
	}
}

func (e *flatEngine) parse(ctx context.Context, p *record.Pair) (earley.Parse, unknownWords, error) {
	e.tag(p)
	parse, err := e.parser.Parse(ctx, &e.pair)
	return parse, unknownWords{}, err
}

// tagsAt returns the names and numbers of the tags of the leaf whose words are at the positions
// first.
func (e *flatEngine) tagsAt(first [2]int) (names multitree.Labels, numbers [2]int32) {
	for side, position := range first {
		if numbers[side] = earley.None; position != earley.None {
			names[side], numbers[side] = e.given[side][position], e.pair.Words[side][position]
		}
	}
	return names, numbers
}

// project returns the default labels for a phrase whose head has the given tags. It appends a P to
// each tag, so that N gives NP.
func project(tags multitree.Labels) multitree.Labels {
	for side, tag := range tags {
		if tag != "" {
			tags[side] += "P"
		}
	}
	return tags
}

func (e *flatEngine) label(p *record.Pair, n *earley.Node) *multitree.Node {
	node := &multitree.Node{First: n.First}
	if n.Category == earley.None {
		node.Labels, _ = e.tagsAt(n.First)
		node.Daughters = []*multitree.Node{leaf(p, n)}
	}
	for _, d := range n.Daughters {
		daughter := e.label(p, d)
		if node.Daughters = append(node.Daughters, daughter); !d.Head {
			continue
		}
		var err error
		if node.Labels, err = multitree.ParseLabels(e.labels[daughter.Labels.String()]); err != nil {
			node.Labels = project(daughter.Labels)
		}
	}
	return node
}
