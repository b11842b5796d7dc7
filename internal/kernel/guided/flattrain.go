package guided

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/rulefold/rulefold/algo/earley"
	"github.com/rulefold/rulefold/internal/kernel/tally"
	"github.com/rulefold/rulefold/internal/kernel/weighted"
	"github.com/rulefold/rulefold/internal/record"
)

// These words begin the keys and lines that are not probabilities.
const (
	tagsKey  = "tags"  // followed by a side and all its tags
	tagKey   = "tag"   // followed by a side, a word and the word's tag
	labelKey = "label" // followed by the tags of a head and the labels of its phrase
)

func (m *flatModel) NewLearner() weighted.Learner { return m.newEngine().(*flatEngine) }

func (e *flatEngine) count(c earley.Choice, n float64) {
	if _, known := e.counts[c]; !known {
		e.chosen = append(e.chosen, c)
	}
	e.counts[c] += n
}

// Learn implements [weighted.Learner]. It counts the tags of every pair in every iteration, so that
// the dictionary, the tag sets and therefore the floors are the same in all iterations.
func (e *flatEngine) Learn(ctx context.Context, p *record.Pair, t *tally.Parses) error {
	if err := checkWords(p); err != nil {
		return err
	}
	given := tagsOf(p)
	for side, tags := range given {
		for _, tag := range tags {
			if _, known := e.tags[side].Find(spellTag(tag)); !known && e.estimated() {
				return record.Refuse(fmt.Errorf("the model has no %s tag %q; to add tags, train a new model without --grammar", sides[side], tag))
			}
		}
	}
	for side, tags := range given {
		for i, tag := range tags {
			e.facts[strings.Join([]string{tagKey, sides[side], headword(sentences(p)[side][i]), spellTag(tag)}, " ")]++
		}
	}
	v := tally.Verdict{Parsed: true, Words: len(p.Source) + len(p.Target)}
	switch e.tag(p); {
	case p.Multitree != nil:
		if v.Parsed = hasLink(p.Multitree); v.Parsed {
			v.LogWeight = e.observe(p.Multitree)
		}
	case e.estimated():
		parse, err := e.parser.Expect(ctx, &e.pair, e.count)
		if err != nil {
			return err
		}
		v = verdict(p, parse, unknownWords{})
	}
	t.Add(v)
	return nil
}

func (e *flatEngine) Counts(yield func(key []byte, count float64) bool) {
	all := maps.Clone(e.facts)
	all[tagsKey] = 0 // Always yield at least one count.
	for _, c := range e.chosen {
		for _, key := range e.keys(c) {
			all[key] += e.counts[c]
		}
	}
	for _, key := range slices.Sorted(maps.Keys(all)) {
		if !yield([]byte(key), all[key]) {
			return
		}
	}
}

// reestimate performs the M step. A model that was read from a file keeps its tags and its
// dictionary.
func (m *flatModel) reestimate(counts record.Groups) error {
	totals := map[string]map[string]float64{}
	if err := weighted.EachCount(counts, 0, func(key []byte, total float64) error {
		setEntry(totals, string(key), total)
		return nil
	}); err != nil {
		return err
	}
	if !m.estimated() {
		m.findTags(totals)
	}
	for context, table := range totals {
		if head, isLabel := strings.CutPrefix(context, labelKey+" "); isLabel {
			m.labels[head] = commonest(table)
		} else if m.events(context) > 0 {
			m.tables[context] = m.normalize(context, table)
		}
	}
	return nil
}

func setEntry(tables map[string]map[string]float64, key string, value float64) {
	context, event := splitKey(key)
	if tables[context] == nil {
		tables[context] = map[string]float64{}
	}
	tables[context][event] = value
}

func commonest(counts map[string]float64) (best string) {
	for _, name := range slices.Sorted(maps.Keys(counts)) {
		if best == "" || counts[name] > counts[best] {
			best = name
		}
	}
	return best
}

// findTags builds the tag sets and the dictionary from totals. The tag that occurs with the most
// distinct words becomes the default, and the dictionary omits the words that have the default tag.
func (m *flatModel) findTags(totals map[string]map[string]float64) {
	for side, dictionary := range m.dictionary {
		words := map[string]float64{} // the number of distinct words seen with each tag
		for context, tags := range totals {
			if word, found := strings.CutPrefix(context, tagKey+" "+sides[side]+" "); found {
				dictionary[word] = commonest(tags)
				for tag := range tags {
					words[tag]++
				}
			}
		}
		delete(words, weighted.Unknown)
		if len(words) == 0 {
			words[untagged] = 1
		}
		usual := commonest(words)
		maps.DeleteFunc(dictionary, func(_, tag string) bool { return tag == usual })
		for _, tag := range append([]string{weighted.Unknown, usual}, slices.Sorted(maps.Keys(words))...) {
			m.tags[side].Add(tag)
		}
	}
}

// normalize converts the counts of one context into probabilities, in place. It deletes the events
// whose probability is at the floor.
func (m *flatModel) normalize(context string, counts map[string]float64) map[string]float64 {
	events, floor := slices.Sorted(maps.Keys(counts)), m.floor(context)
	unseen := float64(m.events(context)-len(events)) * floor
	divisor := weighted.Divisors([]float64{unseen}, func(visit func(int, *float64, float64)) {
		for _, event := range events {
			visit(0, new(counts[event]), floor)
		}
	})[0]
	if divisor == 0 {
		divisor = 1 // The counts were so small that they rounded to zero.
	}
	for _, event := range events {
		if counts[event] /= divisor; counts[event] <= floor {
			delete(counts, event)
		}
	}
	return counts
}
