// Package decoding connects the search of package decoder with rulefold's records.
//
// A job first reads the whole grammar. For each split, a [Selector] keeps the rules that the
// sentences can use, as a [Selection], and notes in a [Survey] what the grammar contains. [Weigh]
// matches the weights with the surveyed features. Each worker then builds one [System] from the
// selections, and translates its sentences with it.
package decoding

import (
	"encoding/binary"
	"math"
	"slices"
	"strings"

	"github.com/rulefold/rulefold/algo/decoder"
	"github.com/rulefold/rulefold/algo/ngram"
	"github.com/rulefold/rulefold/algo/scfg"
	"github.com/rulefold/rulefold/internal/format/rulefmt"
	"github.com/rulefold/rulefold/internal/kernel/weighted"
	"github.com/rulefold/rulefold/internal/record"
)

// A Selection contains decoded rules in a compact form.
type Selection struct {
	// Strings contains the words, the labels and the names of the features. Respelled maps the
	// index of a target word to its [rulefmt.Format.OtherSpelling], if that differs.
	Strings   []string
	Respelled map[int32]string
	// For each rule, Rules has the left-hand side, the two sides and the features. Strings are
	// indices, and each list begins with its length. A symbol is its text and then its Index if it
	// is a nonterminal, or else 0. A feature's value is eight bytes, and all else is varints.
	Rules []byte
}

// A Selector selects the rules of one split.
type Selector struct {
	Selection Selection
	Survey    Survey

	sentences *scfg.SentenceIndex
	sought    map[string]bool
	decoder   record.Decoder
	numbers   map[string]int32 // of Selection.Strings
	features  []decoder.Feature
	flat      scfg.Rule
}

// NewSelector returns a selector of the rules that fit the sentences. Its survey looks for the
// sought features and labels.
func NewSelector(sentences *scfg.SentenceIndex, sought map[string]bool) *Selector {
	return &Selector{
		Selection: Selection{Respelled: map[int32]string{}}, Survey: Survey{Features: map[string]bool{}, Labels: map[string]bool{}},
		sentences: sentences, sought: sought, numbers: map[string]int32{},
	}
}

// Add surveys a rule, and selects it if a sentence can use it.
func (s *Selector) Add(r *record.Rule) error {
	e, err := s.decoder.Decode(r)
	if err != nil {
		return err
	}
	e.Normalize()
	s.features = s.features[:0]
	if err := e.EachFeature(func(name string, value float64) {
		s.features = append(s.features, decoder.Feature{Name: name, Value: value})
	}); err != nil {
		return record.Refuse(err)
	}
	s.flat = scfg.Rule{LHS: e.LHS, Source: weighted.AppendString(s.flat.Source[:0], e.Source), Target: weighted.AppendString(s.flat.Target[:0], e.Target)}
	s.Survey.add(&s.flat, s.features, s.sought)
	if len(s.flat.Source) > 0 && s.sentences.Fits(s.flat.Source) {
		format, _ := rulefmt.Lookup(r.Format) // Decode has found it.
		s.keep(format)
	}
	return nil
}

func (s *Selector) keep(format *rulefmt.Format) {
	out := &s.Selection
	put := func(n int) { out.Rules = binary.AppendUvarint(out.Rules, uint64(n)) }
	putString := func(text string) int32 {
		n, known := s.numbers[text]
		if !known {
			n, text = int32(len(out.Strings)), strings.Clone(text)
			s.numbers[text], out.Strings = n, append(out.Strings, text)
		}
		put(int(n))
		return n
	}
	putString(s.flat.LHS)
	for i, side := range []scfg.Side{s.flat.Source, s.flat.Target} {
		put(len(side))
		for _, symbol := range side {
			index := 0
			switch {
			case symbol.Kind == scfg.Nonterminal:
				putString(symbol.Text)
				index = int(symbol.Index)
			case i == 0:
				putString(rulefmt.Unescape(symbol.Text))
			default:
				if n, other := putString(symbol.Text), format.OtherSpelling(symbol.Text); other != symbol.Text {
					out.Respelled[n] = strings.Clone(other)
				}
			}
			put(index)
		}
	}
	s.features = slices.DeleteFunc(s.features, func(f decoder.Feature) bool { return f.Value == 0 })
	put(len(s.features))
	for _, f := range s.features {
		putString(f.Name)
		out.Rules = binary.LittleEndian.AppendUint64(out.Rules, math.Float64bits(f.Value))
	}
	s.Survey.Selected++
}

// addTo adds the rules to b. A target word is respelled if the language model lm, which may be nil,
// has only its other spelling.
func (s *Selection) addTo(b *decoder.Builder, lm *ngram.Model) {
	spelled := slices.Clone(s.Strings)
	for n, other := range s.Respelled {
		if lm != nil && !knows(lm, spelled[n]) && knows(lm, other) {
			spelled[n] = other
		}
	}
	rest := s.Rules
	next := func() int {
		n, size := binary.Uvarint(rest)
		rest = rest[size:]
		return int(n)
	}
	side := func(dst scfg.Side, words []string) scfg.Side {
		for range next() {
			if n, index := next(), next(); index > 0 {
				dst = append(dst, scfg.Symbol{Kind: scfg.Nonterminal, Index: int32(index), Text: s.Strings[n]})
			} else {
				dst = append(dst, scfg.Symbol{Text: words[n]})
			}
		}
		return dst
	}
	var r scfg.Rule
	var features []decoder.Feature
	for len(rest) > 0 {
		r = scfg.Rule{LHS: s.Strings[next()], Source: side(r.Source[:0], s.Strings), Target: side(r.Target[:0], spelled)}
		features = features[:0]
		for range next() {
			name := s.Strings[next()]
			features, rest = append(features, decoder.Feature{Name: name, Value: math.Float64frombits(binary.LittleEndian.Uint64(rest))}), rest[8:]
		}
		b.Add(&r, features)
	}
}

func knows(lm *ngram.Model, word string) bool {
	_, known := lm.Word(word)
	return known
}
