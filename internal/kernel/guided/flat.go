// The head-and-sisters model of Kuhn (2005), section 5. It generates tags, not words. A
// word has the tag that it is given, or else the one that it had most often in training.
//
// A parameter's key is its line in the model's file, without the probability. All fields
// but the last are the context, and the first two say how many events that has. No event
// falls below a floor, which is all the smoothing there is. The floor never moves, so the
// M step is an exact maximum over a set that holds the old model, and the likelihood
// cannot fall.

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

// leastShare is the part of its uniform probability that every event keeps.
const leastShare = 0.05

// untagged is the tag of a word that was never given one.
const untagged = "X"

type flatModel struct {
	options earley.Options
	// tags begin with weighted.Unknown, and then the one for a word that is not in the
	// dictionary. There are none until the model has been estimated.
	tags       [2]weighted.Numbering
	dictionary [2]map[string]string
	labels     map[string]string // of phrases, by the tags of their heads
	// tables has the probabilities above the floor, by context and event.
	tables map[string]map[string]float64
}

func (m *flatModel) estimated() bool { return len(m.tags[0].Names) > 0 }

// The shapes of a word or a phrase, by the sides that it has.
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

// events returns how many a context has, or 0 if there is no such context.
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

// A flatEngine parses, and learns.
type flatEngine struct {
	*flatModel
	parser  earley.FlatParser
	pair    earley.Pair
	given   [2][]string // the pair's tags, even those that the model lacks
	numbers *[2]weighted.Numbering
	weights map[earley.Choice]float64

	chosen []earley.Choice // in the order of their first counts
	counts map[earley.Choice]float64
	facts  map[string]float64 // counts of words' tags and phrases' labels
}

func (m *flatModel) newEngine() engine {
	e := &flatEngine{flatModel: m, numbers: &m.tags, weights: map[earley.Choice]float64{}, counts: map[earley.Choice]float64{}, facts: map[string]float64{}}
	if e.parser = (earley.FlatParser{Options: m.options, Weight: e.weight}); !m.estimated() {
		e.numbers = new([2]weighted.Numbering)
	}
	return e
}

// number returns that of a tag. While the model is only counting, any tag is new.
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

// keys returns the parameters that a choice is the product of.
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

func (e *flatEngine) weight(c earley.Choice) float64 {
	weight, known := e.weights[c]
	if !known {
		weight = 1
		for _, key := range e.keys(c) {
			weight *= e.probability(key)
		}
		e.weights[c] = weight
	}
	return weight
}

// headword returns a word as the dictionary has it, which is with its accents composed.
func headword(word string) string { return multitree.Spell(norm.NFC.String(word)) }

// spellTag keeps a tag apart from the lack of one.
func spellTag(tag string) string {
	if tag == multitree.NIL {
		return "-NIL-"
	}
	return multitree.Spell(tag)
}

// tagsOf returns the tags that a pair comes with. A side may have none.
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

func (e *flatEngine) parse(ctx context.Context, p *record.Pair) (earley.Parse, string, error) {
	e.tag(p)
	parse, err := e.parser.Parse(ctx, &e.pair)
	return parse, "", err
}

// tagsAt returns the tags of a leaf, by name and by number.
func (e *flatEngine) tagsAt(first [2]int) (names multitree.Labels, numbers [2]int32) {
	for side, position := range first {
		if numbers[side] = earley.None; position != earley.None {
			names[side], numbers[side] = e.given[side][position], e.pair.Words[side][position]
		}
	}
	return names, numbers
}

// project returns the usual labels of a head's phrase: NP for N.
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
